# mypy: disable-error-code="attr-defined, has-type"
"""The encoder's choice of index where a bound allows a sample more than one.

Contours between indices are cheap where they are smooth. So each sample aims for a blurred copy of the picture, and
leaves that aim where the model would otherwise be too surprised.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.wavefront.format.kernels import HOLE, LAG, Mixture
from cython.cimports.graphcodec.coders.wavefront.format.network_model import NetworkModel, westward
from cython.cimports.graphcodec.coders.wavefront.format.questions import log_mass
from cython.cimports.graphcodec.core.memory import int_address
from cython.cimports.graphcodec.core.range_coder import Context

from graphcodec.coders.wavefront.search.indexing import NO_POSITION

# A sample one index from its aim is taken to cost later samples this many bits, and a flag for a change so many.
STRAYING_BITS = cython.declare(cython.int, 5)
CHANGE_BITS = cython.declare(cython.int, 8)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def pull(other: cython.int, own: cython.int) -> cython.int:
    """A neighbour across an edge, or a hole, has none."""
    difference: cython.int = other - own
    return difference if -384 < difference < 384 else 0


def blurred(positions: np.ndarray) -> np.ndarray:
    """H×W places among the indices, in 256ths, after the filter (1, 2, 1) in both directions."""
    padded = np.pad(positions, 1, constant_values=NO_POSITION)
    between = padded.copy()
    stride: cython.int = padded.shape[1]
    blur_along(int_address(between), int_address(padded), stride, padded.size - stride, 1)
    blur_along(int_address(padded), int_address(between), stride, padded.size - stride, stride)
    return np.ascontiguousarray(padded[1 : len(padded) - 1, 1 : stride - 1])


@cython.cfunc
@cython.exceptval(check=False)
def blur_along(
    new: cython.p_int, old: cython.p_int, first: cython.int, end: cython.int, reach: cython.int
) -> cython.void:
    place: cython.int
    with cython.nogil:
        for place in range(first, end):
            new[place] = old[place] + (
                (pull(old[place - reach], old[place]) + pull(old[place + reach], old[place]) + 2) >> 2
            )


class Aims:
    """For each sample: the lowest and highest index allowed, its aim in 256ths, and the index nearest that."""

    def __init__(self, originals: np.ndarray, lows: np.ndarray, highs: np.ndarray, positions: np.ndarray) -> None:
        """The last three are tables by value. At the no-data value they hold holes and NO_POSITION."""
        self.lows, self.highs = lows.take(originals), highs.take(originals)
        self.aims = blurred(positions.take(originals))
        self.indices = np.minimum(np.maximum((self.aims + 128) >> 8, self.lows), self.highs)


@cython.final
@cython.cclass
class SteeredModel(NetworkModel):
    """Its source holds the indices nearest the aims."""

    kept: object
    lows: cython.p_int
    highs: cython.p_int
    aims: cython.p_int
    indices: cython.p_int

    def steer(self, aims: Aims) -> None:
        self.kept = aims
        self.lows, self.highs = int_address(aims.lows), int_address(aims.highs)
        self.aims, self.indices = int_address(aims.aims), int_address(aims.indices)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def place_of(self, lane: cython.int) -> cython.int:
        return (self.band.top + lane) * self.band.width + self.band.step - LAG * lane

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def penalty(self, place: cython.int, index: cython.int) -> cython.int:
        """What later samples will pay for this distance from the aim, in 256ths of a bit."""
        distance: cython.int = min(max(index * 256 - self.aims[place], self.aims[place] - index * 256), 1024)
        return STRAYING_BITS * distance * distance >> 8

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_flag(self, context: cython.pointer[Context], lane: cython.int) -> cython.bint:
        west: cython.int = westward(self.survey, lane)
        if self.samples[lane] != west and self.samples[lane] != HOLE and west != HOLE:
            place: cython.int = self.place_of(lane)
            index: cython.int = self.indices[place] + west - self.samples[lane]
            is_allowed: cython.bint = self.lows[place] <= index <= self.highs[place]
            if is_allowed and self.penalty(place, index) - self.penalty(place, self.indices[place]) < CHANGE_BITS * 256:
                self.samples[lane] = west
        return NetworkModel.code_flag(self, context, lane)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle(self, lane: cython.int, mixture: cython.pointer[Mixture]) -> cython.void:
        place: cython.int = self.place_of(lane)
        if self.lows[place] == self.highs[place]:
            return
        # In a later plane, a sample is its index less that of the first plane.
        origin: cython.int = self.indices[place] - self.samples[lane] + self.survey.base[lane]
        first: cython.int = max(self.lows[place], self.indices[place] - 1)
        above: cython.int = self.mass_above(mixture, first - 1 - origin)
        least: cython.int = 1 << 30
        index: cython.int
        for index in range(first, min(self.highs[place], self.indices[place] + 1) + 1):
            beyond: cython.int = self.mass_above(mixture, index - origin)
            cost: cython.int = self.penalty(place, index) - log_mass(max(above - beyond, 1))
            if cost < least:
                least, self.samples[lane] = cost, self.survey.base[lane] + index - origin
            above = beyond

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def mass_above(self, mixture: cython.pointer[Mixture], change: cython.int) -> cython.int:
        slack: cython.int = 0
        if change == mixture.centre:
            return mixture.above
        if change == mixture.centre - 1:
            return mixture.total - mixture.below
        return self.kernels.mass_above(mixture, change, cython.address(slack))
