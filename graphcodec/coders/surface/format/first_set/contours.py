# cython: infer_types=True
"""The syntax of the cuts: where each net of contours starts, then at every corner which ways it goes on."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.first_set.contour_features import OUTCOMES, Trail
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, OPEN, UNKNOWN, WALL, Lattice
from cython.cimports.graphcodec.coders.surface.format.tally import Tally, code_rare
from cython.cimports.graphcodec.core.exact import exp2
from cython.cimports.graphcodec.core.learner import Learner
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import Coder

LEARNING_RATE = 0.00003
# The turn, in headings, for each bit of an outcome.
TURNS = cython.declare(cython.int[3], [0, 1, 3])
# The squares are laid from the corner of the lattice's margin, which makes MARGIN part of the format.
MARK_SHIFT = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class FirstContourCoder:
    """`known` gains each link as it is coded; its corners are 1 once visited."""

    coder: Coder
    lattice: Lattice
    known: Lattice
    trail: Trail
    network: Learner
    arena: Arena
    marks: cython.p_uchar  # by 4×4 pixels: whether a contour passes
    starts: Tally[6]

    def __init__(self, coder: Coder, lattice: Lattice, tables: dict) -> None:
        self.coder, self.lattice = coder, lattice
        self.known = lattice.copy()
        for links in (self.known.left_links(), self.known.upper_links()):
            np.copyto(links, int(UNKNOWN), where=links <= CUT)
        self.trail = Trail(self.known)
        self.network = Learner(tables, LEARNING_RATE)
        self.arena = Arena()
        self.marks = self.arena.octets(lattice.array.size >> MARK_SHIFT)
        for context in range(6):
            self.starts[context] = Tally(1, 200 if context == 0 else 8000 if context == 1 else 1000)

    def code(self) -> None:
        """Write the lattice's cuts, or add the cuts read to it."""
        with cython.nogil:
            # Most nets touch the edge of the picture or of a hole, where there are few places to choose from.
            for anywhere in range(2):
                for y in range(self.known.height + 1):
                    for x in range(self.known.width + 1):
                        corner = self.known.corner(x, y)
                        if not self.known.cells[corner] and (anywhere or self.known.links_at(corner, WALL)):
                            self.code_start(corner, anywhere)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def mark(self, corner: cython.int) -> cython.p_uchar:
        stride = self.known.stride
        return self.marks + (corner // stride >> MARK_SHIFT) * stride + (corner % stride >> MARK_SHIFT)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_start(self, corner: cython.int, anywhere: cython.bint) -> cython.void:
        cells, steps = self.known.cells, self.known.steps
        undecided: cython.bint = False
        starts: cython.bint = False
        facing = 0
        for heading in range(4):
            if cells[corner + steps[heading]] == UNKNOWN:
                undecided = True
                starts |= self.lattice.cells[corner + steps[heading]] == CUT
            else:
                facing = heading ^ 2
        if not undecided:
            return
        context: cython.int = 0
        if anywhere:
            mark, stride = self.mark(corner), self.known.stride
            around = (mark - 1)[0] + mark[1] + mark[-stride] + mark[stride] + mark[1 - stride] + mark[-1 - stride]
            context = 4 + (around > 3) if mark[0] else 1 + (around > 0) + (around > 2)
        if not code_rare(self.coder, self.starts + context, starts):
            for heading in range(4):
                if cells[corner + steps[heading]] == UNKNOWN:
                    cells[corner + steps[heading]] = OPEN
            return
        self.trail.start(corner, facing)
        while self.trail.pending_count:
            self.trail.pending_count -= 1
            self.visit(self.trail.pending[self.trail.pending_count])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def visit(self, step: cython.int) -> cython.void:
        corner, heading = self.trail.steps[step].corner, self.trail.steps[step].heading
        undecided: cython.int = 0
        cuts: cython.int = 0
        for way in range(3):
            link = corner + self.known.steps[(heading + TURNS[way]) & 3]
            undecided |= (self.known.cells[link] == UNKNOWN) << way
            cuts |= (self.lattice.cells[link] == CUT) << way
        if undecided:
            cuts = cuts & ~undecided | self.code_outcome(step, cuts & undecided, undecided)
        self.known.cells[corner] = 1
        self.mark(corner)[0] = 1
        for way in range(2, -1, -1):
            if undecided >> way & 1:
                onward = (heading + TURNS[way]) & 3
                link = corner + self.known.steps[onward]
                self.known.cells[link] = CUT if cuts >> way & 1 else OPEN
                if cuts >> way & 1:
                    if self.coder.reading:
                        self.lattice.cells[link] = CUT
                    self.trail.extend(step, way, onward, cuts)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_outcome(self, step: cython.int, outcome: cython.int, undecided: cython.int) -> cython.int:
        """A softmax over the outcomes that are still possible, coded one way at a time."""
        self.trail.describe(step, self.network.inputs)
        logits = self.network.run()
        odds = cython.declare(cython.double[8])
        allowed: cython.int = 0
        total: cython.double = 0.0
        option: cython.int
        for option in range(OUTCOMES):
            is_possible: cython.bint = not option & ~undecided and (option != 0 or self.trail.steps[step].previous >= 0)
            allowed |= is_possible << option
            odds[option] = exp2(1.4426950408889634 * logits[option]) if is_possible else 0
            total += odds[option]
        coded: cython.int = 0
        for way in range(3):
            with_way: cython.double = 0.0
            without: cython.double = 0.0
            for later_ways in range(4 >> way):
                without += odds[coded | later_ways << (way + 1)]
                with_way += odds[coded | later_ways << (way + 1) | 1 << way]
            if without == 0:
                coded |= 1 << way
            elif with_way > 0:
                coded |= self.coder.predicted(outcome >> way & 1, with_way / (with_way + without)) << way
        for option in range(OUTCOMES):
            self.network.errors[option] = (option == coded) - odds[option] / total
        self.network.learn()
        self.trail.note(coded, odds[coded] / total)
        return coded
