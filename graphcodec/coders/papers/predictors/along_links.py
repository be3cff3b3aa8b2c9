"""Prediction that follows the links of the plane's edge map, and never crosses a cut."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import BOTH_SIDES, CUT, FALL, LEFT, RISE, SMOOTH, UP, Block
from cython.cimports.graphcodec.coders.papers.predictors.predictor import Predictor

UNKNOWN = cython.declare(cython.int, -(2**30))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def label_of(block: cython.pointer[Block], x: cython.int, y: cython.int, axis: cython.int) -> cython.int:
    return block.edges[2 * (y * block.stride + x) + axis]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def mean_of_known(first: cython.int, second: cython.int) -> cython.int:
    if first == UNKNOWN or second == UNKNOWN:
        return max(first, second)
    return (first + second + 1) >> 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def smooth(value: cython.int, label: cython.int) -> cython.int:
    """What a value says of the pixel across a link."""
    return value if label == SMOOTH else UNKNOWN


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def shifted(block: cython.pointer[Block], value: cython.int, label: cython.int) -> cython.int:
    """The same, for the later pixel of the two and across weak links too."""
    if value == UNKNOWN or label == CUT:
        return UNKNOWN
    return value + block.weak_mean * ((label == RISE) - (label == FALL))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def left_of(block: cython.pointer[Block], out: cython.p_int, x: cython.int, y: cython.int) -> cython.int:
    return out[y * block.size + x - 1] if x else block.borders[LEFT][y] if block.x else UNKNOWN


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def above(block: cython.pointer[Block], out: cython.p_int, x: cython.int, y: cython.int) -> cython.int:
    return out[(y - 1) * block.size + x] if y else block.borders[UP][x] if block.y else UNKNOWN


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def spread(block: cython.pointer[Block], out: cython.p_int) -> cython.void:
    """Fill the pixels that a detour along smooth links reaches."""
    size: cython.int = block.size
    changed: cython.bint = True
    pixel: cython.int
    while changed:
        changed = False
        for pixel in range(block.area):
            if out[pixel] != UNKNOWN:
                continue
            x: cython.int = pixel % size
            y: cython.int = pixel // size
            left: cython.int = smooth(left_of(block, out, x, y), label_of(block, x, y, LEFT))
            upper: cython.int = smooth(above(block, out, x, y), label_of(block, x, y, UP))
            right: cython.int = smooth(out[pixel + 1], label_of(block, x + 1, y, LEFT)) if x + 1 < size else UNKNOWN
            lower: cython.int = smooth(out[pixel + size], label_of(block, x, y + 1, UP)) if y + 1 < size else UNKNOWN
            out[pixel] = mean_of_known(mean_of_known(left, right), mean_of_known(upper, lower))
            changed |= out[pixel] != UNKNOWN


@cython.cclass
class EdgeAware(Predictor):
    """A pixel takes the mean of the known or predicted neighbours that no edge hides (Shen et al., 2010)."""

    shifts_everywhere: cython.bint
    fraction_bits: cython.int
    scaled: Block

    def __init__(self, settings: Mapping) -> None:
        self.sides = BOTH_SIDES
        # Means of means in whole numbers drift upwards, which costs flat depth maps dearly.
        self.fraction_bits = 4 if settings["precision"] == "sixteenths" else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def in_fixed_point(self, block: cython.pointer[Block]) -> cython.pointer[Block]:
        if not self.fraction_bits:
            return block
        self.scaled = block[0]
        self.scaled.corner <<= self.fraction_bits
        self.scaled.weak_mean <<= self.fraction_bits
        place: cython.int
        for place in range(block.size):
            self.scaled.borders[LEFT][place] <<= self.fraction_bits
            self.scaled.borders[UP][place] <<= self.fraction_bits
        return cython.address(self.scaled)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def carried(self, block: cython.pointer[Block], value: cython.int, label: cython.int) -> cython.int:
        return shifted(block, value, label) if self.shifts_everywhere else smooth(value, label)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def from_borders(self, block: cython.pointer[Block], out: cython.p_int) -> cython.void:
        x: cython.int
        y: cython.int
        for y in range(block.size):
            for x in range(block.size):
                left: cython.int = self.carried(block, left_of(block, out, x, y), label_of(block, x, y, LEFT))
                upper: cython.int = self.carried(block, above(block, out, x, y), label_of(block, x, y, UP))
                out[y * block.size + x] = mean_of_known(left, upper)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def across_edges(self, block: cython.pointer[Block], out: cython.p_int, x: cython.int, y: cython.int) -> cython.int:
        """The value of the first pixel of a region that no smooth link reaches, if there is a way to know it."""
        return UNKNOWN

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def predict(self, block: cython.pointer[Block], variant: cython.int, out: cython.p_int) -> cython.int:
        """The context is 1 with edges, 2 with a region predicted across them, and 3 with a region that is a guess."""
        block = self.in_fixed_point(block)
        size: cython.int = block.size
        context: cython.int = 0
        pixel: cython.int
        x: cython.int
        y: cython.int
        for y in range(size):
            for x in range(size):
                context |= label_of(block, x, y, LEFT) != SMOOTH or label_of(block, x, y, UP) != SMOOTH
        self.from_borders(block, out)
        spread(block, out)
        for pixel in range(block.area):
            if out[pixel] == UNKNOWN:
                x, y = pixel % size, pixel // size
                out[pixel] = self.across_edges(block, out, x, y)
                context = max(context, 2 + (out[pixel] == UNKNOWN))
                if out[pixel] == UNKNOWN:
                    guess: cython.int = mean_of_known(left_of(block, out, x, y), above(block, out, x, y))
                    out[pixel] = block.corner if guess == UNKNOWN else guess
                spread(block, out)
        half: cython.int = (1 << self.fraction_bits) >> 1
        for pixel in range(block.area):
            out[pixel] = min(max(out[pixel] + half, 0) >> self.fraction_bits, block.peak)
        return context


@cython.final
@cython.cclass
class ClusterMeans(EdgeAware):
    """pIntra (Hu, Cheung and Ortega, 2015): the mean of a prediction along the row and one down the column.

    A region that no smooth link reaches is predicted across a weak link, adding the mean of that link's cluster.
    The paper's equation (7) adds that mean across every weak link on the way. With branching paths each
    pixel takes the mean of its left and upper neighbours' predictions, as in the base class.
    """

    branches: cython.bint

    def __init__(self, settings: Mapping) -> None:
        super().__init__(settings)
        self.shifts_everywhere = settings["means"] == "everywhere"
        self.branches = settings["paths"] == "branching"

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def from_borders(self, block: cython.pointer[Block], out: cython.p_int) -> cython.void:
        if self.branches:
            EdgeAware.from_borders(self, block, out)
            return
        size: cython.int = block.size
        x: cython.int
        y: cython.int
        for y in range(size):
            for x in range(size):
                out[y * size + x] = self.carried(block, left_of(block, out, x, y), label_of(block, x, y, LEFT))
        for x in range(size):
            value: cython.int = above(block, out, x, 0)
            for y in range(size):
                value = self.carried(block, value, label_of(block, x, y, UP))
                out[y * size + x] = mean_of_known(out[y * size + x], value)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def across_edges(self, block: cython.pointer[Block], out: cython.p_int, x: cython.int, y: cython.int) -> cython.int:
        left: cython.int = shifted(block, left_of(block, out, x, y), label_of(block, x, y, LEFT))
        return mean_of_known(left, shifted(block, above(block, out, x, y), label_of(block, x, y, UP)))
