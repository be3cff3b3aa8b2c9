# cython: infer_types=True
"""The syntax of the regions that are 0 throughout: a flag each, in the context of its size and thickness."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, HOLE, ZERO, Lattice
from cython.cimports.graphcodec.core.memory import Arena, int_address, octet_address
from cython.cimports.graphcodec.core.range_coder import Coder, Context

SIZE_CLASSES = (3, 24, 400)


def code_zero_regions(coder: Coder, lattice: Lattice) -> None:
    if not coder.raw((lattice.pixels() == ZERO).any(), 1):
        return
    labels, count = lattice.regions()
    slots = labels.ravel() + 1
    area = np.bincount(slots, minlength=count + 1)
    cuts = np.bincount(slots[(lattice.left_links() == CUT).ravel()], minlength=count + 1)
    classes = (2 * np.searchsorted(SIZE_CLASSES, area) + (3 * cuts > area)).astype(np.int32)
    kinds = np.zeros(count + 1, np.uint8)
    kinds[slots] = lattice.pixels().ravel()
    arena: Arena = Arena()
    contexts = cython.cast(cython.pointer[Context], arena.take(2 * len(SIZE_CLASSES) + 2, cython.sizeof(Context)))
    class_of = int_address(classes)
    kind_of = octet_address(kinds)
    kind_of[0] = HOLE
    region: cython.int
    for region in range(1, count + 1):
        kind_of[region] = ZERO * coder.flag(contexts + class_of[region], kind_of[region] == ZERO)
    lattice.pixels()[...] = kinds[labels + 1]
