"""Samples that hold no measurement: those equal to the no-data value, NaN and the infinities."""

import numpy as np

from graphcodec.codec.options import NoData, Options
from graphcodec.codec.sample_type import is_valid
from graphcodec.codec.source import checked_samples, sample_type_of
from graphcodec.images.image_file import ImageFile


def settle_nodata(samples: np.ndarray, asked: NoData = "auto", maxval: int | None = None) -> float | None:
    """The no-data value that the encoder takes for these samples. Raises OptionError if they cannot hold it."""
    return sample_type_of(checked_samples(samples), Options(nodata=asked), maxval).nodata


def nodata_of(image: ImageFile, asked: NoData = "auto") -> float | None:
    """The same for an image from a file, whose own value is the default."""
    if asked == "auto" and image.nodata is not None:
        return image.nodata
    return settle_nodata(image.samples, asked, image.maxval)


def changed_holes(original: np.ndarray, decoded: np.ndarray, nodata: float | None) -> np.ndarray:
    """Where a hole came, went, or became another kind of hole. All NaNs are of one kind."""
    if original.dtype.kind != "f":
        return is_valid(original, nodata) != is_valid(decoded, nodata)
    is_same = (original == decoded) | (np.isnan(original) & np.isnan(decoded))
    return ~(is_same | (is_valid(original, nodata) & is_valid(decoded, nodata)))
