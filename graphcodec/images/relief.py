"""Depth drawn as a lit surface. Grey levels hide terraces and melted shapes, which show in the slopes."""

from dataclasses import dataclass

import numpy as np

from graphcodec.codec.sample_type import has_maxval, is_valid
from graphcodec.images.samples import split_alpha

LIGHT = (-0.5, -0.5, 0.707)  # from the upper left, as on maps
AMBIENT = 0.15  # so that holes, in black, stand apart from slopes that face away
LOW_TINT, HIGH_TINT = (255, 226, 180), (176, 212, 255)
SLOPE_RUN = 8  # pixels over which the usual slope is measured, which passes over noise and the steps of whole numbers
WIDEST_DEPTH = 200  # far over near
USUAL_SLOPE = 0.6  # as drawn


def heights_of(image: np.ndarray, nodata: float | None) -> tuple[np.ndarray, np.ndarray]:
    """One float64 for each pixel, which is 0 in holes, and where it is valid. Their differences cannot overflow."""
    colours = split_alpha(image)[0]
    valid = is_valid(colours, nodata)
    return np.multiply(np.where(valid, colours, 0), 1 / 16, dtype=np.float64).sum(axis=2), valid.max(axis=2)


@dataclass(frozen=True)
class Relief:
    """How to draw an image. It comes from the original, so that all its copies are lit and tinted alike.

    A camera sees a surface of one tilt change by the same share of its distance from pixel to pixel, near or far.
    So depth and disparity, which are positive, are drawn by their logarithm. Other data is drawn as it is.
    """

    nodata: float | None
    is_perspective: bool
    low: float
    high: float
    usual_slope: float

    @classmethod
    def suiting(cls, original: np.ndarray, nodata: float | None) -> "Relief | None":
        """None for a colour picture."""
        channels = split_alpha(original)[0].shape[2]
        if channels == 3 and has_maxval(original.dtype):
            return None
        heights, valid = heights_of(original, nodata)
        if not valid.any():
            return cls(nodata, False, 0, 1, 1)
        is_perspective = channels == 1 and original.itemsize > 1 and original.dtype.kind != "i" and is_depth(heights)
        if is_perspective:
            valid &= heights > 0
            np.log(heights, out=heights, where=valid)
        low, high = np.percentile(heights[valid], [1, 99])
        return cls(nodata, is_perspective, low, high, usual_slope(heights, valid))

    def shade(self, image: np.ndarray) -> np.ndarray:
        """In 8-bit RGB, tinted from warm for low values to cold for high ones."""
        heights, valid = heights_of(image, self.nodata)
        if self.is_perspective:
            valid &= heights > 0
            np.log(heights, out=heights, where=valid)
        with np.errstate(over="ignore"):
            across, down = self.slopes(heights, valid), self.slopes(heights.T, valid.T).T
            places = np.clip((heights - self.low) / (self.high - self.low or 1), 0, 1).astype(np.float32)
        if not self.is_perspective:  # then larger values are nearer, as in elevation and 8-bit disparity
            across, down = -across, -down
        facing = (across * LIGHT[0] + down * LIGHT[1] + LIGHT[2]) / np.sqrt(across**2 + down**2 + 1)
        # The light wraps round, so that what faces away from it still shows its shape.
        light = (AMBIENT + (1 - AMBIENT) * ((1 + facing) / 2) ** 2) * valid
        tints = zip(LOW_TINT, HIGH_TINT, strict=True)
        return np.dstack([(light * (low + (high - low) * places)).astype(np.uint8) for low, high in tints])

    def slopes(self, heights: np.ndarray, valid: np.ndarray) -> np.ndarray:
        """Along the rows: the mean step to the valid neighbours on either side."""
        is_step = np.pad(valid[:, 1:] & valid[:, :-1], ((0, 0), (1, 1)))
        steps = np.pad(np.diff(heights), ((0, 0), (1, 1))) * is_step
        mean = (steps[:, 1:] + steps[:, :-1]) / (1 + (is_step[:, 1:] & is_step[:, :-1]))
        return (mean / self.usual_slope * USUAL_SLOPE).clip(-1e6, 1e6).astype(np.float32)


def is_depth(heights: np.ndarray) -> bool:
    """Depth is positive, or 0 where it is unknown. Elevation runs down to 0, where a logarithm has cliffs."""
    if heights.min() < 0 or not heights.any():
        return False
    near, far = np.percentile(heights[heights > 0], [1, 99])
    return bool(far / WIDEST_DEPTH < near)


def usual_slope(heights: np.ndarray, valid: np.ndarray) -> float:
    """The upper quartile of the slopes, or their mean where most of the image is flat."""
    for run in (SLOPE_RUN, 1):
        pairs = ((heights, valid), (heights.T, valid.T))
        rises = np.concatenate([abs(z[run:] - z[:-run])[both[run:] & both[:-run]] for z, both in pairs])
        if rises.any():
            return float(np.percentile(rises, 75) or (rises / rises.size).sum()) / run or 1.0
    return 1.0
