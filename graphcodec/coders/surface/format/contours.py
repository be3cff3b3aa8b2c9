# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The syntax of the cuts: where each net of contours starts, then at every corner which ways it goes on."""

import cython
from cython.cimports.graphcodec.coders.surface.format.contour_map import AT_A_WALL, FREE, PASSED, VISITED, ContourMap
from cython.cimports.graphcodec.coders.surface.format.contour_model import WAYS, ContourModel, heading_of
from cython.cimports.graphcodec.coders.surface.format.contour_tip import (
    ON_THE_LEFT,
    ON_THE_RIGHT,
    Tip,
    advance,
    sine,
    start_at,
)
from cython.cimports.graphcodec.coders.surface.format.contours import (
    AT_WALLS,
    CROSSED,
    NEAR_A_START,
    SQUARE,
    START_CONTEXTS,
)
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, Lattice
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import CERTAIN, Coder

# In squares.
NEAR = cython.declare(cython.int, 3)
# By a square's marks: bits 0 to 2 for a contour within NEAR, 1 and 0 squares, and NEAR_A_START.
CONTEXTS = cython.declare(cython.int[16], [0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 6, 6])
FIRST_TRIES = cython.declare(cython.int[8], [6000, 2000, 1000, 700, 400, 150, 130, 150])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def chance_of(part: cython.longlong, whole: cython.int) -> cython.int:
    return 1 + part * (CERTAIN - 2) // whole


class ContourCoder:
    def __init__(self, coder: Coder, lattice: Lattice, tables: dict) -> None:
        self.coder, self.lattice = coder, lattice
        self.map = ContourMap(lattice)
        self.model = ContourModel(self.map, tables)
        self.arena = Arena()
        self.squares_across = lattice.width // SQUARE + 2 * NEAR + 1
        self.squares = self.arena.octets(self.squares_across * (lattice.height // SQUARE + 2 * NEAR + 1))
        self.squares += NEAR * (self.squares_across + 1)
        for context in range(START_CONTEXTS):
            self.starts[context], self.tries[context] = 1, FIRST_TRIES[context]

    def code(self) -> None:
        """Write the lattice's cuts, or add the cuts read to it."""
        x: cython.int
        with cython.nogil:
            # Most nets touch the edge of the picture or of a hole, where there are few places to choose from.
            for y in range(self.lattice.height + 1):
                self.code_wall_starts(y)
            for y in range(1, self.lattice.height):
                first = self.lattice.corner(0, y)
                for x in range((self.lattice.width + SQUARE - 1) // SQUARE):
                    self.code_starts(first + 2 * SQUARE * x, SQUARE * x, y)

    def code_wall_starts(self, y: cython.int) -> cython.void:
        cells, first = self.map.known.cells, self.lattice.corner(0, y)
        for x in range(self.lattice.width + 1):
            corner = first + 2 * x
            if cells[corner] == AT_A_WALL:
                may_start: cython.bint = False
                for heading in range(4):
                    may_start |= self.map.is_undecided(corner, heading)
                if may_start and self.code_flag(AT_WALLS, self.lattice.links_at(corner, CUT) > 0):
                    self.trace_net(x, y)
                else:
                    cells[corner] = PASSED

    def code_starts(self, first: cython.int, x: cython.int, y: cython.int) -> cython.void:
        """The nets that start in one row of a square, from the corner `first` at (x, y)."""
        stride = self.lattice.stride
        places = cython.declare(cython.int[4])
        place: cython.int = 0
        while True:
            count: cython.int = 0
            chosen: cython.int = -1
            for later in range(place, SQUARE):
                corner = first + 2 * later
                if self.map.known.cells[corner] == FREE:
                    is_cut: cython.bint = (
                        self.lattice.cells[corner + 1] == CUT or self.lattice.cells[corner + stride] == CUT
                    )
                    chosen = count if chosen < 0 and is_cut else chosen
                    places[count] = later
                    count += 1
            context = CONTEXTS[self.squares[y // SQUARE * self.squares_across + x // SQUARE]]
            if not count or not self.code_flag(context, chosen >= 0):
                return
            place = places[self.coder.uniform(chosen, count)]
            self.map.frontier, self.map.frontier_row = first + 2 * place, y
            self.mark_squares(x, y, NEAR, NEAR_A_START)
            self.trace_net(x + place, y)
            place += 1

    def code_flag(self, context: cython.int, value: cython.bint) -> cython.bint:
        value = self.coder.bit(value, chance_of(self.starts[context], self.tries[context]))
        self.starts[context] += value
        self.tries[context] += 1
        return value

    def mark_squares(self, x: cython.int, y: cython.int, reach: cython.int, flags: cython.int) -> cython.void:
        for row in range(y // SQUARE - reach, y // SQUARE + reach + 1):
            for column in range(x // SQUARE - reach, x // SQUARE + reach + 1):
                self.squares[row * self.squares_across + column] |= flags

    def trace_net(self, x: cython.int, y: cython.int) -> cython.void:
        """It starts heading away from the last of its ways that is decided."""
        corner = self.lattice.corner(x, y)
        facing: cython.int = 0
        for heading in range(4):
            facing = facing if self.map.is_undecided(corner, heading) else heading ^ 2
        tip = start_at(corner, x, y, facing)
        self.visit(cython.address(tip))
        while self.map.pending_count:
            self.map.pending_count -= 1
            tip = self.map.pending[self.map.pending_count]
            self.visit(cython.address(tip))

    def visit(self, tip: cython.pointer[Tip]) -> cython.void:
        known, steps = self.map.known.cells, self.lattice.steps
        if known[tip.corner] == VISITED:
            return
        undecided = self.model.undecided_ways(tip)
        cuts: cython.int = 0
        for way in range(WAYS):
            cuts |= (self.lattice.cells[tip.corner + steps[heading_of(tip, way)]] == CUT) << way
        outcome: cython.int = self.code_outcome(tip, cuts & undecided, undecided) if undecided else 0
        cuts |= outcome
        known[tip.corner] = VISITED
        if not self.squares[tip.y // SQUARE * self.squares_across + tip.x // SQUARE] & CROSSED:
            for level in range(3):
                self.mark_squares(tip.x, tip.y, NEAR >> level, 1 << level)
        for way in range(WAYS - 1, -1, -1):
            if outcome >> way & 1:
                heading = heading_of(tip, way)
                forks: cython.int = 0
                for other in range(WAYS):
                    side = sine(heading_of(tip, other) - tip.heading) - sine(heading - tip.heading)
                    if cuts >> other & 1 and side:
                        forks |= ON_THE_RIGHT if side > 0 else ON_THE_LEFT
                known[tip.corner + steps[heading]] = CUT
                if self.coder.reading:
                    self.lattice.cells[tip.corner + steps[heading]] = CUT
                self.map.pending[self.map.pending_count] = tip[0]
                advance(self.map.pending + self.map.pending_count, heading, steps[heading], forks)
                self.map.pending_count += 1

    def code_outcome(self, tip: cython.pointer[Tip], outcome: cython.int, undecided: cython.int) -> cython.int:
        """One way at a time, among the outcomes that agree with the ways so far."""
        self.model.weigh(tip, undecided)
        coded: cython.int = 0
        for way in range(WAYS):
            with_way: cython.int = 0
            without: cython.int = 0
            for later_ways in range(4 >> way):
                without += self.model.odds[coded | later_ways << (way + 1)]
                with_way += self.model.odds[coded | later_ways << (way + 1) | 1 << way]
            if not without:
                coded |= 1 << way
            elif with_way:
                coded |= self.coder.bit(outcome >> way & 1, chance_of(with_way, with_way + without)) << way
        self.model.note(tip, coded)
        return coded
