"""The error that a target counts, measured on the samples in their own type."""

import numpy as np

from graphcodec.codec.sample_type import SampleType, has_maxval, is_valid

BAND_SAMPLES = 1 << 16


def mean_squared_error(
    original: np.ndarray, decoded: np.ndarray, sample_type: SampleType, unit: float, is_relative: bool
) -> float:
    """Of two H×W×C images, alpha and holes aside. A relative error leaves out samples of 0 too."""
    channels = original.shape[2] - (original.shape[2] % 2 == 0 and has_maxval(sample_type.dtype))
    rows, total, count = max(BAND_SAMPLES // original[0].size, 1), 0.0, 0
    for top in range(0, len(original), rows):
        before, after = (image[top : top + rows, :, :channels] for image in (original, decoded))
        counted = is_valid(before, sample_type.nodata) & (not is_relative or before != 0)
        before, after = before[counted].astype(np.float64), after[counted]
        with np.errstate(over="ignore"):
            errors = ((after - before) / before if is_relative else after - before) / unit
            total, count = total + float(np.einsum("i,i", errors, errors)), count + len(errors)
    # Another order of summing may give a little more.
    return min(total / max(count, 1) * (1 + 1e-12), 1e300)
