"""What a tile sends before its blocks, and how that maps its planes to samples."""

import math
from dataclasses import dataclass

import numpy as np

from graphcodec.coders.texture.format.plane import Plane
from graphcodec.coders.texture.format.restoration import STAGES
from graphcodec.coders.texture.format.tree import Tool  # type: ignore[attr-defined]
from graphcodec.core.range_coder import Coder, Section
from graphcodec.core.steps import code_step
from graphcodec.errors import NewerFormatError

TOOL_BITS = 11
RESTORATION_BITS = 3
REACH_BITS = 2
FURTHEST_REACH = 3
HUES = 32
# With a finer quantiser, levels of 16-bit samples could overflow.
SMALLEST_UNIT = 1 / 16
RARE = 4096
# Rows converted at a time, so that the temporary arrays stay in the cache.
STRIP = 32
ALL_ROWS = slice(None)


@dataclass(frozen=True)
class TextureHeader:
    """Levels count in `unit`s. `hue` turns the two colour axes, so that the first can take most of the colour.

    Matches are looked for within 16 << `reach` samples.
    """

    unit: float = 1.0
    tools: int = 0
    restoration: int = 0
    hue: int = 0
    reach: int = 0


def code_header(coder: Coder, channels: int, header: TextureHeader) -> TextureHeader:
    if coder.bit(0, RARE):
        raise NewerFormatError("texture tool")
    unit = max(code_step(coder, header.unit), SMALLEST_UNIT)
    tools, restoration = coder.raw(header.tools, TOOL_BITS), coder.raw(header.restoration, RESTORATION_BITS)
    if restoration > STAGES:
        raise NewerFormatError("restoration filter")
    reach = coder.raw(header.reach, REACH_BITS) if tools & Tool.MATCHING else 0
    hue = coder.uniform(header.hue, HUES) if channels == 3 else 0
    coder.charge(Section.PARAMETERS)
    return TextureHeader(unit, tools, restoration, hue, reach)


def colour_axes(hue: int) -> list[list[float]]:
    """Orthonormal rows, so that errors in the planes add up to the error in R, G and B. The first is grey."""
    tangent = 2 * hue / HUES - 1  # of half the angle, which keeps this rational
    cosine, sine = (1 - tangent * tangent) / (1 + tangent * tangent), 2 * tangent / (1 + tangent * tangent)
    orange = [part / math.sqrt(2) for part in (1, 0, -1)]
    green = [part / math.sqrt(6) for part in (-1, 2, -1)]
    pairs = list(zip(orange, green, strict=True))
    return [
        [1 / math.sqrt(3)] * 3,
        [cosine * a + sine * b for a, b in pairs],
        [cosine * b - sine * a for a, b in pairs],
    ]


@dataclass(frozen=True)
class TileLayout:
    """What both sides know of a tile beforehand. The planes hold what is left after the base, or after mid-grey."""

    shape: tuple[int, int, int]
    maxval: int
    holes: np.ndarray | None
    base: np.ndarray | None

    @classmethod
    def of_grey(cls, maxval: int, holes: np.ndarray) -> "TileLayout":
        height, width = holes.shape
        return cls((height, width, 1), maxval, holes if holes.any() else None, None)

    def axes(self, header: TextureHeader) -> list[list[float]]:
        return colour_axes(header.hue) if self.shape[2] == 3 else [[1.0]]

    def origin(self, channel: int, rows: slice = ALL_ROWS) -> np.ndarray | np.float32:
        return np.float32(self.maxval / 2) if self.base is None else self.base[rows, :, channel]

    def blank_planes(self, header: TextureHeader) -> list[Plane]:
        planes: list[Plane] = []
        for axis in self.axes(header):
            limit = math.fsum(map(abs, axis)) * self.maxval / (2 if self.base is None else 1) / header.unit
            planes.append(Plane(self.shape[:2], (-limit, limit), self.holes, list(planes)))
            if header.restoration:
                planes[-1].keep_prediction()
        return planes

    def join(self, pictures: list[np.ndarray], header: TextureHeader) -> np.ndarray:
        height, width, _ = self.shape
        samples = np.empty(self.shape, np.int32)
        for channel, shares in enumerate(zip(*self.axes(header), strict=True)):
            for top in range(0, height, STRIP):
                rows = slice(top, min(top + STRIP, height))
                values = combine([picture[rows, :width] for picture in pictures], [s * header.unit for s in shares])
                values += self.origin(channel, rows) + np.float32(0.5)
                if self.base is not None:  # a damaged one can bring NaN, whose cast differs between processors
                    np.fmax(values, 0, out=values)
                samples[rows, :, channel] = values.clip(0, self.maxval, out=values)
        return samples


def combine(arrays: list[np.ndarray], shares: list[float]) -> np.ndarray:
    total = arrays[0] * np.float32(shares[0])
    for array, share in zip(arrays[1:], shares[1:], strict=True):
        total += array * np.float32(share)
    return total
