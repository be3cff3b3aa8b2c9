"""How far a decoded image is from its original."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphcodec.codec.options import Options, check_number
from graphcodec.codec.sample_type import has_maxval, is_valid
from graphcodec.codec.source import checked_samples
from graphcodec.errors import ImageError, OptionError
from graphcodec.images.holes import changed_holes
from graphcodec.images.samples import distance, layout_of, split_alpha

__all__ = ["Comparison", "compare"]

BAND_SAMPLES = 1 << 17  # so that what is worked out from a band stays in the cache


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
        errors, measured, unit = errors_in(before, after, hole)
        absolute.add(errors, int(np.count_nonzero(measured)), unit)
        measured &= before != 0
        relative.add(shares_of(errors, before, measured), int(np.count_nonzero(measured)), unit)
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
    """Runs of rows, so that a large image takes little more memory."""
    rows = max(BAND_SAMPLES // samples[0].size, 1)
    return [slice(top, top + rows) for top in range(0, len(samples), rows)]


def errors_in(before: np.ndarray, after: np.ndarray, nodata: float | None) -> tuple[np.ndarray, np.ndarray, int]:
    """The errors, which are 0 where none is measured; where they are measured; and how much each stands for."""
    measured = is_valid(before, nodata)
    if before.dtype.kind != "f":
        return distance(before, after) * measured, measured, 1
    measured &= np.isfinite(after)
    errors, unit = np.where(measured, distance(before, after), 0), 1
    if np.isinf(errors.max()):  # between float64 samples of opposite signs
        errors, unit = np.where(measured, distance(before / 2, after / 2), 0), 2
    return errors, measured, unit


def shares_of(errors: np.ndarray, before: np.ndarray, counted: np.ndarray, dtype: type = np.float64) -> np.ndarray:
    """Each error over its sample's magnitude where `counted`, and 0 elsewhere."""
    magnitudes: np.ndarray = (np.where(counted, before, 1) if before.dtype.kind == "f" else before | ~counted).astype(
        dtype
    )
    if before.dtype.kind != "u":
        np.abs(magnitudes, out=magnitudes)
    with np.errstate(over="ignore"):
        return np.divide(errors * counted, magnitudes, out=magnitudes)


def largest_errors(original: np.ndarray, decoded: np.ndarray, nodata: float | None) -> tuple[float, float, int]:
    """The largest error, alpha's too, the largest relative one and the changed holes, sooner than by `compare`."""
    (colours, alpha), (decoded_colours, decoded_alpha) = split_alpha(original), split_alpha(decoded)
    largest = 0 if alpha is None or decoded_alpha is None else distance(alpha, decoded_alpha).max().item()
    share, changed = 0.0, 0
    for band in bands_of(colours):
        before, after = colours[band].ravel(), decoded_colours[band].ravel()
        changed += int(np.count_nonzero(changed_holes(before, after, nodata)))
        errors, measured, unit = errors_in(before, after, nodata)
        largest = max(largest, unit * errors.max().item())
        # For 16 bits, float32 finds the place sooner. The share there is then worked out in full.
        shares = shares_of(errors, before, measured & (before != 0), np.float32 if has_maxval(before.dtype) else float)
        if shares[place := shares.argmax()]:
            share = max(share, unit * errors[place].item() / abs(before[place].item()))
    return largest, share, changed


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
