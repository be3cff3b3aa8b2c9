"""How far a decoded image is from its original."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphcodec.codec.options import Options, check_number
from graphcodec.codec.source import checked_samples
from graphcodec.errors import ImageError, OptionError
from graphcodec.images.holes import changed_holes, is_valid
from graphcodec.images.samples import distance, has_maxval, layout_of, split_alpha

__all__ = ["Comparison", "compare"]

BAND_SAMPLES = 1 << 19


@dataclass(frozen=True)
class Comparison:
    """The errors are over the colour channels, without the original's holes.

    A relative error is a share of the original sample's magnitude, so 0.01 is 1 %. Samples of 0 have none.
    """

    mse: float
    rmse: float
    psnr: float  # infinite when nothing differs
    max_error: float  # an int for integer samples
    changed_holes: int  # samples that are a hole in one image only, or holes of two kinds
    alpha_max_error: int | None = None  # None without alpha
    max_relative_error: float = 0.0
    relative_rmse: float = 0.0


class Magnitudes:
    """The largest of many magnitudes, and their mean square.

    The square of a float64 may be beyond its range, so the sum is kept as `squares` · 4^`exponent`.
    """

    def __init__(self) -> None:
        self.largest: float = 0
        self.count = self.exponent = 0
        self.squares = 0.0

    def add(self, values: np.ndarray, count: int, unit: int = 1) -> None:
        """`count` of the values are meant, and the others are 0. Each stands for `unit` times as much."""
        self.count += count
        largest = values.max().item()
        self.largest = max(self.largest, unit * largest)
        if not largest:
            return
        exponent = 0 if 1e-100 < largest < 1e100 else math.frexp(largest)[1]
        scaled = np.ldexp(values, -exponent) if exponent else values
        with np.errstate(over="ignore"):  # a relative error can itself be infinite
            squares = unit**2 * float(np.einsum("i,i", scaled, scaled, dtype=np.float64))
        common = max(exponent, self.exponent) if self.squares else exponent
        before = math.ldexp(self.squares, 2 * (self.exponent - common))
        self.squares, self.exponent = before + math.ldexp(squares, 2 * (exponent - common)), common

    def mean(self, power: int) -> float:
        """The root mean square to the power 1 or 2; infinite if that is beyond float64."""
        square = self.squares / max(self.count, 1)
        with np.errstate(over="ignore"):
            return float(np.ldexp(square if power == 2 else math.sqrt(square), power * self.exponent))

    def log10_rms(self) -> float:
        return math.log10(self.squares / self.count) / 2 + self.exponent * math.log10(2)


def compare(original: np.ndarray, decoded: np.ndarray, *, maxval: int | None = None, nodata: Any = None) -> Comparison:
    """`maxval` is the peak of the PSNR. By default that is the largest value of uint8 and uint16, and for other
    types the span of the original's valid samples."""
    check_number("maxval", maxval, 1, whole=True)
    if isinstance(hole := Options(nodata=nodata).nodata, str):
        raise OptionError(f"nodata must be a sample value or None, not {hole!r}")
    original, decoded = checked_samples(original), checked_samples(decoded)
    if layout_of(original) != layout_of(decoded):
        raise ImageError(f"cannot compare {layout_of(original)} with {layout_of(decoded)}")
    (colours, alpha), (decoded_colours, decoded_alpha) = split_alpha(original), split_alpha(decoded)
    absolute, relative, changed = Magnitudes(), Magnitudes(), 0
    for band in bands_of(colours):
        before, after = colours[band].ravel(), decoded_colours[band].ravel()
        changed += int(np.count_nonzero(changed_holes(before, after, hole)))
        add_errors(before, after, hole, absolute, relative)
    return Comparison(
        mse=absolute.mean(2),
        rmse=absolute.mean(1),
        psnr=20 * (log10_peak(original, maxval, hole) - absolute.log10_rms()) if absolute.squares else math.inf,
        max_error=absolute.largest,
        changed_holes=changed,
        alpha_max_error=None if alpha is None or decoded_alpha is None else int(distance(alpha, decoded_alpha).max()),
        max_relative_error=float(relative.largest),
        relative_rmse=relative.mean(1),
    )


def bands_of(samples: np.ndarray) -> list[slice]:
    """Runs of rows, so that a large image takes little more memory than itself."""
    rows = max(BAND_SAMPLES // samples[0].size, 1)
    return [slice(top, top + rows) for top in range(0, len(samples), rows)]


def add_errors(
    before: np.ndarray, after: np.ndarray, nodata: float | None, absolute: Magnitudes, relative: Magnitudes
) -> None:
    measured, unit = is_valid(before, nodata), 1
    if before.dtype.kind == "f":
        measured &= np.isfinite(after)
        before, after = np.where(measured, before, 0), np.where(measured, after, 0)
        errors = distance(before, after)
        if np.isinf(errors.max()):  # between float64 samples of opposite signs
            errors, unit = distance(before / 2, after / 2), 2
    else:
        errors = distance(before, after) * measured
    absolute.add(errors, int(np.count_nonzero(measured)), unit)
    is_zero = before == 0
    shares = np.add(before, is_zero, dtype=np.float64)
    if before.dtype.kind != "u":
        np.abs(shares, out=shares)
    with np.errstate(over="ignore"):
        np.divide(errors * ~is_zero, shares, out=shares)
    relative.add(shares, int(np.count_nonzero(measured & ~is_zero)), unit)


def valid_range(samples: np.ndarray, nodata: float | None) -> tuple[float, float]:
    """The smallest and the largest valid sample of the colour channels, or 0 and 0 if there is none."""
    colours = split_alpha(samples)[0]
    parts = (colours[band][is_valid(colours[band], nodata)] for band in bands_of(colours))
    ends = [end.item() for part in parts if part.size for end in (part.min(), part.max())]
    return min(ends, default=0), max(ends, default=0)


def peak_of(samples: np.ndarray, maxval: int | None, nodata: float | None) -> float:
    """The peak of the PSNR."""
    if has_maxval(samples.dtype):
        return int(maxval or np.iinfo(samples.dtype).max)
    low, high = valid_range(samples, nodata)
    return high - low


def log10_peak(samples: np.ndarray, maxval: int | None, nodata: float | None) -> float:
    if math.isinf(peak := peak_of(samples, maxval, nodata)):
        low, high = valid_range(samples, nodata)
        return math.log10(high / 2 - low / 2) + math.log10(2)
    return math.log10(peak) if peak else -math.inf
