"""The nine 4×4 intra predictors of H.264, on each quarter of an 8×8 block in turn (Chao et al., 2015)."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.coefficients.levels import code_tree
from cython.cimports.graphcodec.coders.papers.engine.block import BOTH_SIDES, LEFT, UP, Block
from cython.cimports.graphcodec.coders.papers.predictors.predictor import Predictor
from cython.cimports.graphcodec.core.range_coder import Coder, Context

DC = cython.declare(cython.int, 2)
MODE_COUNT = cython.declare(cython.int, 9)
NEW_MODE_BITS = cython.declare(cython.double, 5.0)


def border_place(mode: int, x: int, y: int) -> tuple[int, int]:
    """Where a pixel's value comes from: a filter of 1, 2 or 3 taps, and its place on the border.

    The border runs from the bottom of the left column (1) by the corner (5) to the end of the upper row (13), with
    each end repeated once. Two taps are those at the place and after it; three are centred on it.
    """
    if mode in (0, 1):
        return 1, 4 - y if mode else 6 + x
    if mode in (3, 4):
        return 3, 7 + x + y if mode == 3 else 5 + x - y
    if mode == 5:
        return (3, 6 - y) if 2 * x - y < -1 else (2 + y % 2, 5 + x - y // 2)
    if mode == 6:
        return (3, 4 + x) if 2 * y - x < -1 else (2 + x % 2, 4 - y + (x + 1) // 2)
    if mode == 7:
        return 2 + y % 2, 6 + x + (y + 1) // 2
    return (1, 1) if x + 2 * y > 5 else (2 + x % 2, 3 - y - x // 2)


SOURCES = cython.declare(cython.uchar[144])  # indices into a 3×16 table of filtered borders
for entry in range(MODE_COUNT * 16):
    taps, place = border_place(entry // 16, entry % 4, entry // 4 % 4)
    SOURCES[entry] = 16 * (taps - 1) + place


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def sample_at(block: cython.pointer[Block], predicted: cython.p_int, x: cython.int, y: cython.int) -> cython.int:
    if y < 0:
        return block.corner if x < 0 else block.borders[UP][x]
    return block.borders[LEFT][y] if x < 0 else predicted[y * block.size + min(x, block.size - 1)]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def filter_border(
    block: cython.pointer[Block], predicted: cython.p_int, quarter: cython.int, table: cython.p_int
) -> cython.void:
    """Inside the block, earlier quarters' predictions stand in for decoded samples."""
    left: cython.int = 4 * (quarter & 1)
    top: cython.int = 4 * (quarter >> 1)
    place: cython.int
    for place in range(15):
        if place < 5:
            table[place] = sample_at(block, predicted, left - 1, top + min(4 - place, 3))
        else:
            table[place] = sample_at(block, predicted, left + min(place - 6, 7), top - 1)
    for place in range(1, 14):
        table[16 + place] = (table[place] + table[place + 1] + 1) >> 1
        table[32 + place] = (table[place - 1] + 2 * table[place] + table[place + 1] + 2) >> 2
    table[15] = (table[1] + table[2] + table[3] + table[4] + table[6] + table[7] + table[8] + table[9] + 4) >> 3


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def fill_quarter(
    block: cython.pointer[Block], table: cython.p_int, quarter: cython.int, mode: cython.int, out: cython.p_int
) -> cython.double:
    """Returns the squared error, which means something to the encoder alone."""
    first: cython.int = 4 * (quarter & 1) + 4 * (quarter >> 1) * block.size
    error: cython.double = 0.0
    index: cython.int
    for index in range(16):
        pixel: cython.int = first + (index >> 2) * block.size + (index & 3)
        out[pixel] = table[15 if mode == DC else SOURCES[16 * mode + index]]
        difference: cython.double = block.source[pixel] - out[pixel]
        error += difference * difference
    return error


@cython.final
@cython.cclass
class H264Modes(Predictor):
    """A variant holds a mode for each quarter, four bits each. A 4×4 block has only the first."""

    quarters: cython.int
    by_error: cython.bint
    as_expected = cython.declare(Context[24])  # activity, quarter, whether the one before was
    others = cython.declare(Context[8])

    def __init__(self, settings: Mapping) -> None:
        self.sides = BOTH_SIDES
        self.quarters = settings["block"] ** 2 // 16
        self.by_error = settings["prediction-choice"] == "error"

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def expected_mode(self, block: cython.pointer[Block], variant: cython.int, quarter: cython.int) -> cython.int:
        """The lower of the modes to the left and above."""
        last: cython.int = self.quarters - 1
        left: cython.int = variant if quarter & 1 else self.variant_beside(block, LEFT)
        upper: cython.int = variant if quarter & 2 else self.variant_beside(block, UP)
        if left < 0 or upper < 0:
            return DC
        return min(left >> 4 * ((quarter ^ 1) & last) & 15, upper >> 4 * ((quarter ^ 2) & last) & 15)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def least_error(self, block: cython.pointer[Block], new_mode_cost: cython.double) -> cython.int:
        predicted = cython.declare(cython.int[64])
        table = cython.declare(cython.int[48])
        variant: cython.int = 0
        quarter: cython.int
        mode: cython.int
        for quarter in range(self.quarters):
            filter_border(block, predicted, quarter, table)
            best: cython.int = self.expected_mode(block, variant, quarter)
            least: cython.double = fill_quarter(block, table, quarter, best, predicted) - new_mode_cost
            for mode in range(MODE_COUNT):
                error: cython.double = fill_quarter(block, table, quarter, mode, predicted)
                if error < least:
                    best, least = mode, error
            fill_quarter(block, table, quarter, best, predicted)
            variant |= best << 4 * quarter
        return variant

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def shortlist(self, block: cython.pointer[Block]) -> cython.int:
        """The expected modes, the modes of least error at two prices, and each mode for the whole block."""
        if self.by_error:
            self.variants[0] = self.least_error(block, 0.0)
            return 1
        count: cython.int = 0
        index: cython.int
        for index in range(3 + MODE_COUNT):
            if index < 3:
                bits: cython.double = 1e30 if index == 0 else NEW_MODE_BITS * (1 if index == 1 else 8)
                self.variants[count] = self.least_error(block, bits * block.bit_price)
            else:
                self.variants[count] = (index - 3) * (0x1111 if self.quarters == 4 else 1)
            first: cython.int = 0
            while self.variants[first] != self.variants[count]:
                first += 1
            count += first == count
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, block: cython.pointer[Block], variant: cython.int) -> cython.int:
        coded: cython.int = 0
        hit: cython.bint = True
        quarter: cython.int
        for quarter in range(self.quarters):
            expected: cython.int = self.expected_mode(block, coded, quarter)
            mode: cython.int = variant >> 4 * quarter & 15
            hit = coder.flag(self.as_expected + 8 * (block.activity // 2) + 2 * quarter + hit, mode == expected)
            if hit:
                mode = expected
            else:
                mode = code_tree(coder, self.others, 3, mode - (mode > expected))
                mode += mode >= expected
            coded |= mode << 4 * quarter
        return coded

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict(self, block: cython.pointer[Block], variant: cython.int, out: cython.p_int) -> cython.int:
        table = cython.declare(cython.int[48])
        quarter: cython.int
        for quarter in range(self.quarters):
            filter_border(block, out, quarter, table)
            fill_quarter(block, table, quarter, variant >> 4 * quarter & 15, out)
        return variant != (variant & 15) * (0x1111 if self.quarters == 4 else 1)
