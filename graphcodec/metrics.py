"""How far a decoded image is from its original."""

import math
from dataclasses import dataclass

import numpy as np

from graphcodec.codec.options import check_number
from graphcodec.codec.source import checked_samples
from graphcodec.errors import ImageError
from graphcodec.images.samples import distance, layout_of, split_alpha

__all__ = ["Comparison", "compare"]

BAND_SAMPLES = 1 << 20


@dataclass(frozen=True)
class Comparison:
    """The errors are over the colour channels, without the samples that are no-data in the original."""

    mse: float
    rmse: float
    psnr: float  # infinite when nothing differs
    max_error: int
    changed_holes: int  # samples that are no-data in one image only
    alpha_max_error: int | None = None  # None without alpha


def compare(
    original: np.ndarray, decoded: np.ndarray, *, maxval: int | None = None, nodata: int | None = None
) -> Comparison:
    """`maxval` is the peak of the PSNR; by default, the largest value of the samples' type."""
    check_number("maxval", maxval, 1, 65535, whole=True)
    check_number("nodata", nodata, 0, 65535, whole=True)
    original, decoded = checked_samples(original), checked_samples(decoded)
    if layout_of(original) != layout_of(decoded):
        raise ImageError(f"cannot compare {layout_of(original)} with {layout_of(decoded)}")
    (colours, alpha), (decoded_colours, decoded_alpha) = split_alpha(original), split_alpha(decoded)
    squared_error = measured = max_error = changed_holes = 0
    rows = max(BAND_SAMPLES // colours[0].size, 1)
    for top in range(0, len(colours), rows):
        before, after = colours[top : top + rows], decoded_colours[top : top + rows]
        errors = distance(before, after).ravel()
        if nodata is not None:
            valid = before != nodata
            changed_holes += int(np.count_nonzero(valid != (after != nodata)))
            errors = errors[valid.ravel()]
        squared_error += int(np.einsum("i,i", errors, errors, dtype=np.int64))
        measured += errors.size
        max_error = max(max_error, int(errors.max(initial=0)))
    mse = squared_error / max(measured, 1)
    peak = int(maxval or np.iinfo(original.dtype).max)
    psnr = 10 * math.log10(peak**2 / mse) if mse else math.inf
    alpha_error = None if alpha is None or decoded_alpha is None else int(distance(alpha, decoded_alpha).max())
    return Comparison(mse, math.sqrt(mse), psnr, max_error, changed_holes, alpha_error)
