# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Moves contours to where error plus bits is least, a stretch at a time, just before the coder comes to each.

So the prices are those of the real model, in its real state. Branch points and ends stay where they are, and no
contour may touch another, so the regions stay the same.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.contour_tip import Tip
from cython.cimports.graphcodec.coders.surface.format.contours import ContourCoder
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, OPEN
from cython.cimports.graphcodec.coders.surface.search.beam import Beam
from cython.cimports.graphcodec.coders.surface.search.corridor import LONGEST_STRETCH, Corridor
from cython.cimports.graphcodec.core.memory import float_address
from cython.cimports.graphcodec.core.range_coder import COUNT, Coder

# Stretches overlap by this much, so that no point stays pinned.
OVERLAP = cython.declare(cython.int, 16)


class ContourSearch(ContourCoder):
    """`code` moves the lattice's contours, and leaves in `bits` what they cost at each pixel's top left corner."""

    def __init__(self, corridor: Corridor, tables: dict, beam_width: int) -> None:
        ContourCoder.__init__(self, Coder(COUNT), corridor.lattice, tables)
        self.corridor, self.beam = corridor, Beam(corridor, self.model, beam_width)
        self.bits = np.zeros((self.lattice.height + 1, self.lattice.width + 1), np.float32)
        self.bits_at = float_address(self.bits)

    def visit(self, tip: cython.pointer[Tip]) -> cython.void:
        if not self.settled and tip.length and self.beam.width:
            self.settle(tip)
        self.settled = max(self.settled - 1, 0)
        ContourCoder.visit(self, tip)
        self.bits_at[tip.y * (self.lattice.width + 1) + tip.x] += self.coder.counted
        self.coder.counted = 0

    def way_on(self, corner: cython.int, heading: cython.int) -> cython.int:
        """The one heading in which a contour that arrives here goes on by a link not yet coded, or -1."""
        onward = -1
        for way in range(4):
            link = corner + self.lattice.steps[way]
            if way != heading ^ 2 and self.lattice.cells[link] != OPEN:
                if onward >= 0 or self.map.known.cells[link] != OPEN:
                    return -1
                onward = way
        return onward

    def settle(self, tip: cython.pointer[Tip]) -> cython.void:
        old, new = cython.address(self.old), cython.address(self.new)
        old.start, old.length = tip.corner, 0
        end, heading = tip.corner, self.way_on(tip.corner, tip.heading)
        while heading >= 0 and old.length < LONGEST_STRETCH:
            old.headings[old.length] = heading
            old.length += 1
            end += 2 * self.lattice.steps[heading]
            heading = self.way_on(end, heading)
        self.settled = old.length
        if old.length > 1:
            self.corridor.survey(old)
            self.corridor.mark(old, OPEN)
            is_moved: cython.bint = (
                self.corridor.count and self.beam.search(tip, old, new) and self.corridor.move_pixels(old, new)
            )
            self.corridor.mark(new if is_moved else old, CUT)
            self.corridor.clear()
            self.settled = new.length if is_moved else old.length
        if heading >= 0:
            self.settled = max(self.settled - OVERLAP, 1)
