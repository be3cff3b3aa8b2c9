"""Records what the model of contours sees and what then happens."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.contour_model import CONTOUR_INPUTS
from cython.cimports.graphcodec.coders.surface.format.contour_tip import Tip
from cython.cimports.graphcodec.coders.surface.format.contours import ContourCoder
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, Lattice
from cython.cimports.graphcodec.core.memory import octet_address, short_address
from cython.cimports.graphcodec.core.range_coder import COUNT, Coder


@cython.final
@cython.cclass
class ContourRecorder(ContourCoder):
    inputs: cython.p_short
    targets: cython.p_uchar
    count: cython.Py_ssize_t

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_outcome(self, tip: cython.pointer[Tip], outcome: cython.int, undecided: cython.int) -> cython.int:
        self.model.describe(tip, undecided, self.inputs + self.count * CONTOUR_INPUTS)
        target: cython.p_uchar = self.targets + 3 * self.count
        target[0], target[1], target[2] = outcome, undecided, tip.length == 0
        self.count += 1
        self.model.note(tip, outcome)
        return outcome


def contour_examples(lattice: Lattice, tables: dict) -> tuple[np.ndarray, np.ndarray]:
    """A row for each corner: the network's inputs; and the outcome, the undecided ways, and whether it is a start."""
    most = 2 * np.count_nonzero((lattice.left_links() == int(CUT)) | (lattice.upper_links() == int(CUT))) * 2
    inputs, targets = np.empty((most, CONTOUR_INPUTS), np.int16), np.empty((most, 3), np.uint8)
    recorder: ContourRecorder = ContourRecorder(Coder(COUNT), lattice, tables)
    recorder.inputs, recorder.targets = short_address(inputs), octet_address(targets)
    recorder.code()
    return inputs[: recorder.count].copy(), targets[: recorder.count].copy()
