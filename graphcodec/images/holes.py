"""Samples that hold no measurement: those equal to the no-data value, NaN and the infinities."""

import numpy as np

from graphcodec.codec.options import NoData, Options
from graphcodec.codec.source import describe
from graphcodec.images.image_file import ImageFile


def settle_nodata(samples: np.ndarray, asked: NoData = "auto", maxval: int | None = None) -> float | None:
    """The no-data value that the encoder takes for these samples. Raises OptionError if they cannot hold it."""
    return describe(samples, Options(nodata=asked), maxval).frame.nodata


def nodata_of(image: ImageFile, asked: NoData = "auto") -> float | None:
    """The same for an image from a file, whose own value is the default."""
    if asked == "auto" and image.nodata is not None:
        return image.nodata
    return settle_nodata(image.samples, asked, image.maxval)


def is_valid(samples: np.ndarray, nodata: float | None) -> np.ndarray:
    if samples.dtype.kind != "f":
        return np.ones(samples.shape, bool) if nodata is None else samples != nodata
    if nodata is None:
        return np.isfinite(samples)
    with np.errstate(over="ignore"):
        return np.isfinite(samples) & (samples != samples.dtype.type(nodata))


def changed_holes(original: np.ndarray, decoded: np.ndarray, nodata: float | None) -> np.ndarray:
    """Where a hole came, went, or became another kind of hole. All NaNs are of one kind."""
    if original.dtype.kind != "f":
        return is_valid(original, nodata) != is_valid(decoded, nodata)
    is_same = (original == decoded) | (np.isnan(original) & np.isnan(decoded))
    return ~(is_same | (is_valid(original, nodata) & is_valid(decoded, nodata)))
