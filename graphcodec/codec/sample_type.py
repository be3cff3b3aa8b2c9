"""The samples as the user has them: their type, their largest value, and the value that marks a hole."""

import math
from dataclasses import dataclass

import numpy as np

from graphcodec.errors import OptionError

# A file names a type by its place here.
SAMPLE_TYPES = ("uint8", "uint16", "int8", "int16", "int32", "uint32", "float16", "float32", "float64")
DTYPES = tuple(map(np.dtype, SAMPLE_TYPES))


def has_maxval(dtype: np.dtype) -> bool:
    """uint8 and uint16, the types of pictures. In the others every channel is data, and there is no white."""
    return dtype.kind == "u" and dtype.itemsize <= 2


def limits_of(dtype: np.dtype) -> tuple[float, float]:
    """The lowest and the highest finite value."""
    if dtype.kind == "f":
        return float(np.finfo(dtype).min), float(np.finfo(dtype).max)
    return np.iinfo(dtype).min, np.iinfo(dtype).max


def patterns_of(samples: np.ndarray) -> np.ndarray:
    """A view of the samples' bits as unsigned integers."""
    return samples.view(f"u{samples.itemsize}")


def is_valid(samples: np.ndarray, nodata: float | None) -> np.ndarray:
    """False for holes: the no-data value, NaN and the infinities."""
    if samples.dtype.kind != "f":
        return np.ones(samples.shape, bool) if nodata is None else samples != nodata
    if nodata is None:
        return np.isfinite(samples)
    with np.errstate(over="ignore"):
        return np.isfinite(samples) & (samples != samples.dtype.type(nodata))


@dataclass(frozen=True)
class SampleType:
    dtype: np.dtype
    maxval: int | None = None  # only where the type has one
    nodata: float | None = None  # finite, since NaN and the infinities are holes in any case

    @property
    def limits(self) -> tuple[float, float]:
        return limits_of(self.dtype) if self.maxval is None else (0, self.maxval)


def nodata_in_type(value: float, dtype: np.dtype, maxval: int | None) -> float | None:
    """The sample that an option's number stands for."""
    lowest, highest = SampleType(dtype, maxval).limits
    if dtype.kind == "f":
        if isinstance(value, float) and not math.isfinite(value):
            return None
        with np.errstate(over="ignore"):
            if abs(value) <= limits_of(DTYPES[-1])[1] and np.isfinite(sample := dtype.type(value)):
                return float(sample)
    elif value > highest:
        raise OptionError(f"nodata {value} is above this image's largest value, {highest}")
    elif value >= lowest and value == int(value):
        return int(value)
    raise OptionError(f"nodata {value} is no value of {dtype.name}")
