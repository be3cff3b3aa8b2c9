# mypy: disable-error-code="attr-defined, has-type"
"""The encoder's choice of each sample's index, by its error and by the bits that it and its neighbours will cost."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.samples.format.index_chooser import IndexChooser
from cython.cimports.graphcodec.coders.samples.format.mixture import Mixture, mass_beyond
from cython.cimports.graphcodec.coders.samples.format.padded_plane import MARGIN, PaddedPlane
from cython.cimports.graphcodec.core.exact import log2
from cython.cimports.graphcodec.core.memory import int_address

from graphcodec.coders.samples.search.quantiser import Tolerance

FORBIDDEN = cython.declare(cython.double, 1e30)
SWEEPS = cython.declare(cython.int, 3)
# A jump of j indices between neighbours is taken to cost JUMP_BITS × log2(1 + (j / spread)²), and half at a corner.
JUMP_BITS = cython.declare(cython.double, 0.6)
LEAST_SPREAD = cython.declare(cython.double, 0.7)
# Most of what a sample saves by putting off a change, later samples pay back. Only this share of it counts.
OWN_SHARE = cython.declare(cython.double, 0.45)
JITTER = cython.declare(cython.double, 0.3)
FLAG_SAVING = cython.declare(cython.double, 8.0)  # about the bits that the base saves where it is a flag


class IndexSearch(IndexChooser):
    """Changes the indices in a plane, keeping each within the tolerance of its original."""

    def __init__(self, plane: PaddedPlane, originals: np.ndarray, value_set: np.ndarray, tolerance: Tolerance) -> None:
        self.plane = plane
        self.arrays = (
            np.ascontiguousarray(np.pad(originals, MARGIN), np.int32),
            np.ascontiguousarray(value_set, np.int32),
        )
        self.originals = int_address(self.arrays[0]) + MARGIN * (plane.stride + 1)
        self.value_set = int_address(self.arrays[1])
        self.bound, self.price, self.has_floor = tolerance.bound, tolerance.price, tolerance.floor is not None
        stride: cython.int = plane.stride
        self.offsets = [-1, -stride, -stride - 1, -stride + 1, 1, stride, stride - 1, stride + 1]
        for eighths in range(256):
            self.jump_bits[eighths] = JUMP_BITS * log2(1 + (eighths / 8.0) ** 2)

    def error_bits(self, place: cython.int, index: cython.int) -> cython.double:
        """The squared error of an index here, in bits."""
        if not 0 <= index <= self.plane.top:
            return FORBIDDEN
        if self.has_floor and index == 0 and self.originals[place] <= self.value_set[0]:
            return 0
        error: cython.double = abs(self.value_set[index] - self.originals[place])
        # A price that differs a little from place to place keeps like choices from all tipping at the same step.
        jitter: cython.double = (cython.cast(cython.uint, place) * 40503 >> 4 & 255) / 256.0 - 0.5
        return FORBIDDEN if error > self.bound else error * error / (self.price * (1.0 + JITTER * jitter))

    def neighbour_bits(
        self, place: cython.int, index: cython.int, first: cython.int, spread: cython.double
    ) -> cython.double:
        """A guess at the bits for the jumps to the eight neighbours, or from `first` = 4 to the four still to come."""
        bits: cython.double = 0.0
        scale: cython.double = 8.0 / spread
        which: cython.int
        for which in range(first, 8):
            other: cython.int = place + self.offsets[which]
            if self.plane.known[other]:
                jump: cython.int = cython.cast(cython.int, abs(self.plane.values[other] - index) * scale)
                bits += self.jump_bits[min(jump, 255)] * (0.5 if which & 2 else 1.0)
        return bits

    def relax(self) -> None:
        """Before coding: move samples an index at a time towards their neighbours, while that seems to pay."""
        y: cython.int
        x: cython.int
        with cython.nogil:
            for _ in range(SWEEPS):
                moved: cython.int = 0
                for y in range(self.plane.height):
                    for x in range(self.plane.width):
                        moved += self.relax_at(y * self.plane.stride + x)
                if not moved:
                    break

    def relax_at(self, place: cython.int) -> cython.bint:
        if not self.plane.known[place]:
            return False
        present: cython.int = self.plane.values[place]
        least: cython.double = -1.0
        index: cython.int
        for index in range(present - 1, present + 2, 2):
            cost: cython.double = self.error_bits(place, index)
            if cost - self.error_bits(place, present) < 16 * JUMP_BITS:
                if least < 0:
                    least = self.error_bits(place, present) + self.neighbour_bits(place, present, 0, LEAST_SPREAD)
                cost += self.neighbour_bits(place, index, 0, LEAST_SPREAD)
                if cost < least:
                    least, self.plane.values[place] = cost, index
        return self.plane.values[place] != present

    def choose(
        self, place: cython.int, base: cython.int, mixture: cython.pointer[Mixture], spread: cython.double
    ) -> cython.int:
        """While coding: the best of the present index, the two beside it and the base, under the model's mixture."""
        present: cython.int = self.plane.values[place]
        best: cython.int = present
        least: cython.double = FORBIDDEN
        option: cython.int
        for option in range(3 + (abs(present - base) > 1)):
            index: cython.int = base if option == 3 else present + (option + 1) % 3 - 1
            cost: cython.double = self.error_bits(place, index)
            if cost < least:
                change: cython.float = index - base
                mass: cython.double = mass_beyond(mixture, change - 0.5, 1) - mass_beyond(mixture, change + 0.5, 1)
                cost += self.neighbour_bits(place, index, 4, max(spread, LEAST_SPREAD)) - OWN_SHARE * log2(
                    max(mass, 1e-6)
                )
                if cost < least:
                    least, best = cost, index
        return best

    def prefers_base(self, place: cython.int, base: cython.int) -> cython.bint:
        present: cython.int = self.plane.values[place]
        foreseen: cython.double = self.neighbour_bits(place, base, 4, LEAST_SPREAD) - self.neighbour_bits(
            place, present, 4, LEAST_SPREAD
        )
        return self.error_bits(place, base) - self.error_bits(place, present) + foreseen < OWN_SHARE * FLAG_SAVING
