# mypy: disable-error-code="attr-defined, has-type"
"""The order in which a tile is coded: band by band, step by step, and within a step plane by plane."""

import itertools

import cython
from cython.cimports.graphcodec.coders.wavefront.format.band import Band
from cython.cimports.graphcodec.coders.wavefront.format.kernels import ROWS, kernels_in_use, minus, plus
from cython.cimports.graphcodec.coders.wavefront.format.raster import Raster


class PlaneModel:
    """Codes one plane. A writer takes its samples from `source`; what they decode to goes to `result`.

    A plane with a `guide`, the plane before it, is coded as its difference from the first plane.
    """

    def __init__(self, source: Raster | None, result: Raster | None, guide: "PlaneModel | None", fields: int) -> None:
        self.kernels = kernels_in_use()
        self.source, self.result, self.guide = source, result, guide
        self.band = Band((source or result).array.shape[1], fields)  # type: ignore[union-attr]

    def code(self) -> cython.void:
        """Write or read the step's `samples`, and fill in the band from them."""

    def has_failed(self) -> cython.bint:
        return False

    def begin(self, top: cython.int, rows: cython.int) -> cython.int:
        if self.follower is not None:
            self.follower.begin(top, rows)
        return self.band.begin(top, rows)

    def advance(self, step: cython.int, origins: cython.p_int) -> cython.void:
        lane: cython.int
        self.band.enter(step)
        if self.source is not None:
            self.source.gather(self.band, self.samples)
        if origins:
            for lane in range(ROWS):
                self.samples[lane] = minus(self.samples[lane], origins[lane])
        self.code()
        if origins:
            for lane in range(ROWS):
                self.samples[lane] = plus(self.samples[lane], origins[lane])
        if self.result is not None:
            self.result.scatter(self.band, self.samples)
        if self.follower is not None:
            self.follower.advance(step, origins if origins else self.samples)
        self.band.leave()


def sweep(planes: list[PlaneModel]) -> None:
    """Code all planes of a tile. It stops early once the first one has failed."""
    plane: PlaneModel
    for plane, follower in itertools.pairwise(planes):
        plane.follower = follower
    first: PlaneModel = planes[0]
    height: cython.int = len((first.source or first.result).array)  # type: ignore[union-attr]
    top: cython.int = 0
    step: cython.int
    with cython.nogil:
        while top < height and not first.has_failed():
            for step in range(first.begin(top, min(height - top, ROWS))):
                first.advance(step, cython.NULL)
            top += ROWS
    for plane in planes:
        plane.follower = None
