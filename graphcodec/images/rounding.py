"""Rounding within a bound to levels that do not depend on the image, so that rounding again changes nothing.

Stores rely on that to keep a bound when a chunk is rewritten, perhaps by a later release: the levels must not change.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from graphcodec.codec.options import Options
from graphcodec.codec.sample_type import is_valid
from graphcodec.codec.tolerance import EXACT, ErrorTolerance
from graphcodec.images.samples import distance

MARGIN = 2**-20  # of a relative bound, left for machines whose logarithms differ in the last bits


class Tolerance(ErrorTolerance):
    """As the tools use it, which is without a cap."""

    @classmethod
    def of(cls, max_error: Any) -> "Tolerance":
        """From any value that `encode` takes."""
        given = Options(max_error=max_error).tolerance or EXACT
        return cls(given.absolute, given.relative)

    def allows(self, original: np.ndarray, copy: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore", invalid="ignore"):
            return distance(original, copy) <= self.at(np.abs(original, dtype=np.float64))


@dataclass(frozen=True)
class Levels:
    """The levels of a sample type under a tolerance. They have whole numbers, held in float64, in rising order."""

    dtype: np.dtype
    tolerance: Tolerance

    @property
    def is_listed(self) -> bool:
        return self.dtype.kind != "f" and self.dtype.itemsize <= 2

    def rounded(self, samples: np.ndarray, nodata: float | None) -> np.ndarray:
        """Holes stay as they are, and so does a sample whose level is a hole, or too far off once in the type."""
        if self.is_listed:
            return rounding_table(self, nodata).take(
                samples.astype(self.dtype, copy=False).view(f"u{samples.itemsize}")
            )
        return self.round_each(samples, nodata)

    def round_each(self, samples: np.ndarray, nodata: float | None) -> np.ndarray:
        nearest = self.values(self.numbers(samples))
        fits = self.tolerance.allows(samples, nearest) & (self.values(self.numbers(nearest)) == nearest)
        return np.where(fits & is_valid(samples, nodata) & is_valid(nearest, nodata), nearest, samples)

    def numbers(self, samples: np.ndarray) -> np.ndarray:
        """Of the level that each sample belongs to. Not finite where there is none."""
        with np.errstate(all="ignore"):
            magnitudes = np.abs(samples, dtype=np.float64)
            if self.is_listed:
                numbers = np.searchsorted(listed_levels(self.tolerance)[1], magnitudes).astype(np.float64)
            elif self.tolerance.relative:
                numbers = np.rint((np.log(magnitudes + self.offset) - math.log(self.origin)) / self.growth)
                numbers[magnitudes == 0] = 0
            else:
                numbers = np.rint(magnitudes / self.step)
            return np.copysign(numbers, samples) + 0.0

    def values(self, numbers: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            counts = np.abs(numbers)
            if self.is_listed:
                magnitudes = listed_levels(self.tolerance)[0][counts.astype(np.intp)]
            elif self.tolerance.relative:
                magnitudes = (np.exp(counts * self.growth + math.log(self.origin)) - self.offset) * (counts > 0)
            else:
                magnitudes = counts * self.step
            values = np.copysign(magnitudes, numbers)
            if self.dtype.kind != "f":
                values = np.rint(values).clip(np.iinfo(self.dtype).min, np.iinfo(self.dtype).max)
            return values.astype(self.dtype)

    @property
    def step(self) -> float:
        """Between levels, under an absolute bound."""
        absolute = self.tolerance.absolute
        return 2.0 * absolute if self.dtype.kind == "f" else 2.0 * math.floor(absolute) + 1

    @property
    def offset(self) -> float:
        """The error allowed is in proportion to a magnitude plus this, so those sums are spaced by a fixed ratio."""
        return self.tolerance.absolute / self.tolerance.relative

    @property
    def origin(self) -> float:
        """The sum at level 0, whose value is 0."""
        return self.offset or (float(np.finfo(self.dtype).smallest_subnormal) if self.dtype.kind == "f" else 0.5)

    @property
    def growth(self) -> float:
        """The logarithm of that ratio."""
        return 2 * math.log1p(self.tolerance.relative * (1 - MARGIN))


@lru_cache(maxsize=16)
def listed_levels(tolerance: Tolerance) -> tuple[np.ndarray, np.ndarray]:
    """The fewest levels from 0 on that serve all 16-bit magnitudes, and the largest magnitude that each serves."""
    magnitudes = np.arange(1 << 16)
    allowed = np.floor(tolerance.absolute + tolerance.relative * magnitudes.astype(np.float64)).astype(np.int64)
    # A magnitude reaches the levels within its own allowance, so a level serves those whose reach starts below it.
    last_served = np.maximum.accumulate(magnitudes - allowed).searchsorted(magnitudes, "right") - 1
    highest_reached = np.minimum(magnitudes + allowed, magnitudes[-1])
    levels = [0]
    while (first := last_served[levels[-1]] + 1) < len(magnitudes):
        levels.append(highest_reached[first])
    return np.array(levels), last_served[levels]


@lru_cache(maxsize=16)
def rounding_table(levels: Levels, nodata: float | None) -> np.ndarray:
    """What becomes of each bit pattern of a type of up to 16 bits."""
    size = levels.dtype.itemsize
    return levels.round_each(np.arange(256**size, dtype=f"u{size}").view(levels.dtype), nodata)
