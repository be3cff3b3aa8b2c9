# cython: infer_types=True
"""The syntax of the regions that are 0 throughout: a flag each, in the context of its size and thickness."""

import cython
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, HOLE, OPEN, ZERO, Lattice
from cython.cimports.graphcodec.core.memory import Arena, int_address
from cython.cimports.graphcodec.core.range_coder import Coder, Context

# The largest area of each class but the last.
SIZE_CLASSES = cython.declare(cython.int[3], [3, 24, 400])
CONTEXTS = cython.declare(cython.int, 8)
Region = cython.struct(area=cython.int, left_cuts=cython.int, kind=cython.int)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def survey(lattice: Lattice, labels: cython.p_int, regions: cython.pointer[Region]) -> cython.void:
    """Fill in the regions, a run of joined pixels at a time."""
    for y in range(lattice.height):
        left_links, x = lattice.cells + lattice.pixel(0, y) - 1, 0
        while x < lattice.width:
            start = x
            x += 1
            # The link beyond the last pixel is never open.
            while left_links[2 * x] == OPEN:
                x += 1
            region = regions + labels[y * lattice.width + start]
            region.area += x - start
            region.left_cuts += left_links[2 * start] == CUT
            region.kind = left_links[2 * x - 1]


def code_zero_regions(coder: Coder, lattice: Lattice) -> None:
    if not coder.raw(not coder.reading and (lattice.pixels() == int(ZERO)).any(), 1):
        return
    label_array, count = lattice.regions()
    labels = int_address(label_array)
    arena: Arena = Arena()
    contexts = cython.cast(cython.pointer[Context], arena.take(CONTEXTS, cython.sizeof(Context)))
    # Holes have the label -1.
    holes = cython.cast(cython.pointer[Region], arena.take(count + 1, cython.sizeof(Region)))
    regions = holes + 1
    survey(lattice, labels, regions)
    holes.kind = HOLE
    label: cython.int
    for label in range(count):
        region = regions + label
        context: cython.int = 3 * region.left_cuts > region.area
        for size_class in range(3):
            context += 2 * (region.area > SIZE_CLASSES[size_class])
        region.kind = ZERO * coder.flag(contexts + context, region.kind == ZERO)
    width = lattice.width
    for y in range(lattice.height):
        row = lattice.cells + lattice.pixel(0, y)
        for x in range(width):
            row[2 * x] = regions[labels[y * width + x]].kind
