# cython: infer_types=True
"""Decides which links to cut.

Cutting a link saves the bits that the pyramid would spend on its jump, which grow with the jump's height. Each corner
costs bits by the shape that the contours make there: little for going on, much for ending or branching. Min-sum message
passing between the corners weighs the two, which bridges gaps in long edges and drops stray fragments.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, OPEN, Lattice
from cython.cimports.graphcodec.coders.surface.search.cut_selection import Shapes
from cython.cimports.graphcodec.core.memory import Arena, float_address
from cython.cimports.libc.math import fabsf, sqrtf

# Bits for a corner with 0 to 4 cuts. Two depend on whether they are in line, and a wall takes any number.
CORNER_BITS = (0, 9, None, 6, 10)
WALL_BITS = 5
# A branch left out is a leak between surfaces, which hurts the more the higher its jump is.
LEAK_PENALTIES = (0, 0, 0, 2, 3)
LINES = (0b0101, 0b1010)
CERTAIN_SAVING = cython.declare(cython.float, 60)
LEAST_SAVING = cython.declare(cython.float, 0.5)
TALL_JUMP_BONUS = cython.declare(cython.float, 2)
LESSER_STEP_SHARE = cython.declare(cython.float, 0.4)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def jump_beyond_slope(
    before: cython.float, across: cython.float, after: cython.float, terrace: cython.float
) -> cython.float:
    """The part of a difference that neither the differences on either side explain, nor the terraces' height."""
    slope = 0.0 if before * after <= 0 else before if fabsf(before) < fabsf(after) else after
    jump = min(fabsf(across), fabsf(across - slope))
    jump = sqrtf(max(jump * jump - terrace * terrace, 0))
    # Of the steps in a blurred edge, mainly the steepest should be cut.
    return jump if max(before * across, after * across) <= across * across else jump * LESSER_STEP_SHARE


@cython.final
@cython.cclass
class CutSelection:
    """Links lie at the odd cells of the lattice, so `link >> 1` numbers them."""

    arena: Arena
    lattice: Lattice
    terraces: cython.p_float
    savings: cython.p_float
    messages: cython.p_float  # two a link: from the corner before it and from the corner after it
    corners: cython.p_int
    corner_count: cython.int
    sweeps: cython.int
    in_the_open: Shapes
    at_a_wall: Shapes

    def __init__(self, lattice: Lattice, straight_bits: float, turn_bits: float, sweeps: int) -> None:
        self.lattice, self.sweeps = lattice, sweeps
        self.arena = Arena()
        self.savings = self.arena.floats(lattice.array.size // 2 + 1)
        self.messages = self.arena.floats(lattice.array.size + 2)
        self.corners = self.arena.ints((lattice.width + 1) * (lattice.height + 1))
        for shape in range(16):
            cuts = int(shape).bit_count()
            passing_bits = straight_bits if shape in LINES else turn_bits
            self.in_the_open.bits[shape] = passing_bits if cuts == 2 else CORNER_BITS[cuts]
            self.in_the_open.leak_penalties[shape] = LEAK_PENALTIES[cuts]
            self.at_a_wall.bits[shape] = WALL_BITS * cuts
            self.at_a_wall.leak_penalties[shape] = LEAK_PENALTIES[3] * cuts

    def run(self, samples: np.ndarray, terraces: np.ndarray, saving_per_unit: cython.float, tall: cython.float) -> None:
        """Cut the lattice, where a jump of 1 in the float32 samples saves `saving_per_unit` bits.

        `terraces` is the height of a terrace at each sample. Jumps above `tall` count double, since blurring one
        would leave samples floating in the gap.
        """
        flat = float_address(samples)
        self.terraces = float_address(terraces)
        with cython.nogil:
            self.measure(flat, saving_per_unit, tall)
            self.list_corners()
            for sweep in range(self.sweeps):
                for turn in range(self.corner_count):
                    self.update(self.corners[self.corner_count - 1 - turn if sweep % 2 else turn])
            for turn in range(self.corner_count):
                for heading in range(2):
                    link = self.corners[turn] + self.lattice.steps[heading]
                    cost = self.messages[link - 1] + self.messages[link]
                    if self.lattice.cells[link] == OPEN and cost < self.savings[link >> 1]:
                        self.lattice.cells[link] = CUT

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure(self, samples: cython.p_float, saving_per_unit: cython.float, tall: cython.float) -> cython.void:
        cells, width = self.lattice.cells, self.lattice.width
        for y in range(self.lattice.height):
            for x in range(width):
                here = samples + y * width + x
                for heading in range(2):
                    step, reach = self.lattice.steps[heading], width if heading else 1
                    link = self.lattice.pixel(x, y) + step
                    if cells[link] != OPEN:
                        continue
                    before = here[0] - here[-reach] if cells[link - 2 * step] == OPEN else 0
                    after = here[2 * reach] - here[reach] if cells[link + 2 * step] == OPEN else 0
                    jump = jump_beyond_slope(before, here[reach] - here[0], after, self.terraces[y * width + x])
                    jump *= TALL_JUMP_BONUS if jump > tall else 1
                    self.savings[link >> 1] = min(jump * saving_per_unit, CERTAIN_SAVING)
                    self.messages[link - 1] = self.messages[link] = self.in_the_open.bits[1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def list_corners(self) -> cython.void:
        """Only corners near a link that might pay take part."""
        savings, steps = self.savings, self.lattice.steps
        for y in range(self.lattice.height + 1):
            for x in range(self.lattice.width + 1):
                corner = self.lattice.corner(x, y)
                best: cython.float = 0
                for heading in range(4):
                    link, side = corner + steps[heading], 2 * steps[(heading + 1) & 3]
                    best = max(best, savings[link >> 1], savings[(link + 2 * steps[heading]) >> 1])
                    best = max(best, savings[(link + side) >> 1], savings[(link - side) >> 1])
                if best > LEAST_SAVING:
                    self.corners[self.corner_count] = corner
                    self.corner_count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update(self, corner: cython.int) -> cython.void:
        """Tell each link what cutting it would cost on this side."""
        costs = cython.declare(cython.float[4])
        totals, weakest = cython.declare(cython.float[16]), cython.declare(cython.float[16])
        shapes = cython.address(self.in_the_open)
        totals[0], weakest[0] = 0, CERTAIN_SAVING
        for heading in range(4):
            link = corner + self.lattice.steps[heading]
            costs[heading] = self.messages[link - (heading >> 1)] - self.savings[link >> 1]
            if self.lattice.cells[link] != OPEN:
                costs[heading], shapes = 1e4, cython.address(self.at_a_wall)
            for shape in range(1 << heading):
                totals[shape + (1 << heading)] = totals[shape] + costs[heading]
                weakest[shape + (1 << heading)] = min(weakest[shape], self.savings[link >> 1])
        for shape in range(16):
            bits = shapes.bits[shape]
            totals[shape] += max(bits - shapes.leak_penalties[shape] * weakest[shape], min(bits, 1))
        for heading in range(4):
            with_cut: cython.float = 1e9
            without: cython.float = 1e9
            for shape in range(16):
                if shape >> heading & 1:
                    with_cut = min(with_cut, totals[shape])
                else:
                    without = min(without, totals[shape])
            link = corner + self.lattice.steps[heading]
            self.messages[link - 1 + (heading >> 1)] = with_cut - costs[heading] - without
