"""The 35 intra predictors of HEVC: planar, DC and 33 directions, with its border filters and likeliest modes."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.coefficients.levels import code_tree, code_unary
from cython.cimports.graphcodec.coders.papers.engine.block import BOTH_SIDES, LEFT, MOST_PIXELS, UP, Block
from cython.cimports.graphcodec.coders.papers.predictors.predictor import MOST_VARIANTS, Predictor
from cython.cimports.graphcodec.core.range_coder import Coder, Context
from cython.cimports.libc.stdlib import abs as magnitude_of

PLANAR = cython.declare(cython.int, 0)
DC = cython.declare(cython.int, 1)
HORIZONTAL = cython.declare(cython.int, 10)
DIAGONAL = cython.declare(cython.int, 18)
VERTICAL = cython.declare(cython.int, 26)
MODE_COUNT = cython.declare(cython.int, 35)
SLOPES = cython.declare(cython.int[9], [0, 2, 5, 9, 13, 17, 21, 26, 32])  # in 32nds, by distance from an axis


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def load_border(block: cython.pointer[Block], mode: cython.int, corner: cython.p_int) -> cython.void:
    """The upper row goes after `corner` and the left column before it. Oblique modes get them smoothed."""
    reach: cython.int = 2 * block.size
    place: cython.int
    corner[0] = block.corner
    for place in range(reach):
        corner[1 + place] = block.borders[UP][place]
        corner[-1 - place] = block.borders[LEFT][place]
    obliqueness: cython.int = min(magnitude_of(mode - HORIZONTAL), magnitude_of(mode - VERTICAL))
    if mode == DC or block.size == 4 or obliqueness <= (7 if block.size == 8 else 1):
        return
    before: cython.int = corner[-reach]
    for place in range(1 - reach, reach):
        before, corner[place] = corner[place], (before + 2 * corner[place] + corner[place + 1] + 2) >> 2


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def predict_planar(size: cython.int, corner: cython.p_int, out: cython.p_int) -> cython.void:
    x: cython.int
    y: cython.int
    for y in range(size):
        for x in range(size):
            across: cython.int = (size - 1 - x) * corner[-1 - y] + (x + 1) * corner[1 + size]
            down: cython.int = (size - 1 - y) * corner[1 + x] + (y + 1) * corner[-1 - size]
            out[y * size + x] = (across + down + size) // (2 * size)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def predict_dc(size: cython.int, corner: cython.p_int, out: cython.p_int) -> cython.void:
    mean: cython.int = size
    place: cython.int
    for place in range(1, size + 1):
        mean += corner[place] + corner[-place]
    mean //= 2 * size
    for place in range(size * size):
        out[place] = mean
    for place in range(1, size):
        out[place] = (corner[1 + place] + 3 * mean + 2) >> 2
        out[place * size] = (corner[-1 - place] + 3 * mean + 2) >> 2
    out[0] = (corner[1] + (corner - 1)[0] + 2 * mean + 2) >> 2


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def predict_angular(
    block: cython.pointer[Block], mode: cython.int, corner: cython.p_int, out: cython.p_int
) -> cython.void:
    """Written for the modes that copy from above; the others are their mirror images."""
    size: cython.int = block.size
    sign: cython.int = 1 if mode >= DIAGONAL else -1
    tilt: cython.int = mode - VERTICAL if sign > 0 else HORIZONTAL - mode
    slope: cython.int = SLOPES[tilt] if tilt >= 0 else -SLOPES[-tilt]
    along: cython.int = 1 if sign > 0 else size
    away: cython.int = size if sign > 0 else 1
    storage = cython.declare(cython.int[50])  # for the largest block
    line: cython.p_int = storage + size
    place: cython.int
    depth: cython.int
    for place in range(2 * size + 2):
        line[place] = corner[sign * min(place, 2 * size)]
    if slope < 0:
        inverse_slope: cython.int = (8192 - slope // 2) // -slope
        for place in range(1, -(size * slope >> 5)):
            line[-place] = corner[-sign * ((place * inverse_slope + 128) >> 8)]
    for depth in range(size):
        start: cython.p_int = line + 1 + ((depth + 1) * slope >> 5)
        share: cython.int = (depth + 1) * slope & 31
        for place in range(size):
            out[depth * away + place * along] = ((32 - share) * start[place] + share * start[place + 1] + 16) >> 5
        if not slope:
            out[depth * away] = min(max(line[1] + ((corner[-sign * (depth + 1)] - line[0]) >> 1), 0), block.peak)


@cython.final
@cython.cclass
class HevcModes(Predictor):
    by_error: cython.bint
    is_likely = cython.declare(Context[3])
    which_likely = cython.declare(Context[2][2])
    others = cython.declare(Context[32])

    def __init__(self, settings: Mapping) -> None:
        self.sides = BOTH_SIDES
        self.by_error = settings["prediction-choice"] == "error"

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def shortlist(self, block: cython.pointer[Block]) -> cython.int:
        """All modes, by the sum of their absolute errors, or the best alone."""
        predicted = cython.declare(cython.int[MOST_PIXELS])
        errors = cython.declare(cython.int[MOST_VARIANTS])
        mode: cython.int
        pixel: cython.int
        for mode in range(MODE_COUNT):
            self.predict(block, mode, predicted)
            error: cython.int = 0
            for pixel in range(block.area):
                error += magnitude_of(block.source[pixel] - predicted[pixel])
            place: cython.int = mode
            while place and errors[place - 1] > error:
                errors[place], self.variants[place] = errors[place - 1], self.variants[place - 1]
                place -= 1
            errors[place], self.variants[place] = error, mode
        return 1 if self.by_error else MODE_COUNT

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def list_likely(self, block: cython.pointer[Block], likely: cython.p_int) -> cython.bint:
        """Three modes. Returns whether the two neighbours agree."""
        left: cython.int = self.variant_beside(block, LEFT)
        upper: cython.int = self.variant_beside(block, UP)
        left, upper = DC if left < 0 else left, DC if upper < 0 else upper
        if left != upper:
            likely[0], likely[1] = left, upper
            likely[2] = PLANAR if min(left, upper) != PLANAR else DC if max(left, upper) != DC else VERTICAL
        elif left <= DC:
            likely[0], likely[1], likely[2] = PLANAR, DC, VERTICAL
        else:
            likely[0], likely[1], likely[2] = left, 2 + (left + 29) % 32, 2 + (left - 1) % 32
        return left == upper

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, block: cython.pointer[Block], variant: cython.int) -> cython.int:
        likely = cython.declare(cython.int[3])
        agree: cython.bint = self.list_likely(block, likely)
        place: cython.int = 0
        while place < 3 and likely[place] != variant:
            place += 1
        if coder.flag(self.is_likely + block.activity // 2, place < 3):
            return likely[code_unary(coder, self.which_likely[agree], 2, place, 2)]
        rank: cython.int = variant - (likely[0] < variant) - (likely[1] < variant) - (likely[2] < variant)
        rank = code_tree(coder, self.others, 5, rank)
        mode: cython.int = -1
        while rank >= 0:
            mode += 1
            rank -= mode != likely[0] and mode != likely[1] and mode != likely[2]
        return mode

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict(self, block: cython.pointer[Block], variant: cython.int, out: cython.p_int) -> cython.int:
        border = cython.declare(cython.int[65])  # for the largest block
        corner: cython.p_int = border + 2 * block.size
        load_border(block, variant, corner)
        if variant == PLANAR:
            predict_planar(block.size, corner, out)
        elif variant == DC:
            predict_dc(block.size, corner, out)
        else:
            predict_angular(block, variant, corner, out)
        return 0
