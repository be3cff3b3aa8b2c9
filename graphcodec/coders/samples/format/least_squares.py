# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""A linear predictor fitted to the samples already coded, the nearer ones counting for more.

Its weights are those of a Gaussian graph model's conditional mean. The sums of products are kept for blocks of
columns and fade with distance down and across, so a fit costs the same however far it looks.
"""

import cython
from cython.cimports.graphcodec.coders.samples.format.least_squares import MOST_TERMS
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.vector import multiply_add
from cython.cimports.libc.string import memcpy, memset

RIDGE = cython.declare(cython.float, 2.0)
# Added to every fading sum, which would otherwise sink into the slow subnormal numbers.
TRACE = cython.declare(cython.float, 1e-12)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def blend(
    out: cython.p_float, faded: cython.p_float, share: cython.float, added: cython.p_float, count: cython.int
) -> cython.void:
    place: cython.int
    for place in range(count):
        out[place] = faded[place] * share + added[place]


class LeastSquares:
    """Fill the first `size` − 1 of `terms`, `predict`, then `learn`. Weights are fitted once in `span` columns.

    `size` is a multiple of 8. A sample's weight falls by `down` with each row and `across` with each block.
    """

    def __init__(
        self, width: cython.int, size: cython.int, span: cython.int, down: cython.float, across: cython.float
    ) -> None:
        self.arena = Arena()
        self.size, self.span, self.down, self.across = size, span, down, across
        self.blocks = (width + span - 1) // span
        self.columns = self.arena.floats(self.blocks * size * size)
        self.from_right = self.arena.floats((self.blocks + 1) * size * size)
        self.from_left = self.arena.floats(size * size)
        self.system = self.arena.floats(size * size)
        self.terms = self.examples = self.arena.floats((span + 1) * size)
        self.weighted = self.arena.floats(size * span)
        self.block = -1

    def start_row(self) -> cython.void:
        area: cython.int = self.size * self.size
        down: cython.float = self.down
        across: cython.float = self.across
        trace: cython.float = TRACE
        block: cython.int
        place: cython.int
        if self.block >= 0:
            self.leave_block()
        for block in range(self.blocks - 1, -1, -1):
            column: cython.p_float = self.columns + block * area
            sums: cython.p_float = self.from_right + block * area
            further: cython.p_float = sums + area
            for place in range(area):
                column[place] = column[place] * down + trace
                sums[place] = further[place] * across + column[place]
        memset(self.from_left, 0, area * cython.sizeof(cython.float))
        self.block = -1

    def leave_block(self) -> cython.void:
        size: cython.int = self.size
        column: cython.p_float = self.columns + self.block * size * size
        if self.count:
            multiply_add(column, size, self.weighted, self.span, self.examples, size, size, self.count, size)
            memcpy(self.examples, self.terms, size * cython.sizeof(cython.float))
            self.terms, self.count = self.examples, 0
        blend(self.from_left, self.from_left, self.across, column, size * size)

    def predict(self, x: cython.int) -> cython.float:
        """May be anything, NaN included, when the fit is singular."""
        if x >= (self.block + 1) * self.span:
            while x >= (self.block + 1) * self.span:
                if self.block >= 0:
                    self.leave_block()
                self.block += 1
            self.solve()
        sums = cython.declare(cython.float[4], [0, 0, 0, 0])
        first: cython.int
        lane: cython.int
        for first in range(0, self.size, 4):
            for lane in range(4):
                sums[lane] += self.weights[first + lane] * self.terms[first + lane]
        return (sums[0] + sums[2]) + (sums[1] + sums[3])

    def learn(self, target: cython.float, importance: cython.float) -> cython.void:
        term: cython.int
        self.terms[self.size - 1] = target
        for term in range(self.size):
            self.weighted[term * self.span + self.count] = self.terms[term] * importance
        self.count += 1
        self.terms += self.size

    def solve(self) -> cython.void:
        """Gaussian elimination on the upper triangle, whose last column is the right-hand side."""
        size: cython.int = self.size
        last: cython.int = size - 1
        system: cython.p_float = self.system
        inverses = cython.declare(cython.float[MOST_TERMS])
        factors = cython.declare(cython.float[MOST_TERMS])
        row: cython.int
        other: cython.int
        blend(system, self.from_left, self.across, self.from_right + self.block * size * size, size * size)
        for row in range(last):
            line: cython.p_float = system + row * size
            least: cython.float = RIDGE + line[row] * 0.0001
            for other in range(row):
                factors[other] = system[other * size + row] * inverses[other]
            multiply_add(line, 0, factors, 0, system, size, 1, row, size)
            inverses[row] = -1.0 / (least + max(line[row], cython.cast(cython.float, 0)))
        for row in range(last):
            factors[row] = system[row * size + last]
        for row in range(last - 1, -1, -1):
            weight: cython.float = -factors[row] * inverses[row]
            self.weights[row] = weight
            for other in range(row):
                factors[other] -= system[other * size + row] * weight
