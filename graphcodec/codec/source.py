"""The encoder's input: an array checked, described and measured."""

from dataclasses import dataclass, replace

import numpy as np

from graphcodec.caching import cached_attribute
from graphcodec.codec.frame import Frame
from graphcodec.codec.options import AUTO, Options, check_number
from graphcodec.codec.tiling import choose_tile
from graphcodec.errors import ImageError, OptionError

SPAN_PERCENTILE = 0.5
SPAN_SAMPLES = 1 << 16


@dataclass(frozen=True)
class Source:
    samples: np.ndarray  # H×W×C
    frame: Frame

    @cached_attribute
    def span(self) -> float:
        """The range that the data uses, holes and stray samples aside."""
        colours = self.samples[:, :, : self.frame.colour_channels]
        stride = 1 + int((colours.size // SPAN_SAMPLES) ** 0.5)
        values = colours[::stride, ::stride].ravel()
        if self.frame.nodata is not None:
            values = values[values != self.frame.nodata]
        if not values.size:
            return 1.0
        lowest, low, high, highest = np.percentile(values, [0, SPAN_PERCENTILE, 100 - SPAN_PERCENTILE, 100])
        return float(max(min(1.25 * (high - low), highest - lowest), (highest - lowest) / 16, 1))


def checked_samples(image: np.ndarray) -> np.ndarray:
    if not isinstance(image, np.ndarray):
        raise ImageError(f"expected a NumPy array, not {type(image).__name__}")
    if type(image) is not np.ndarray and np.ma.is_masked(image):  # numpy.ma is slow to import
        raise ImageError("a masked array would lose its mask: fill it with a value and give that as nodata")
    if image.dtype.kind != "u" or image.dtype.itemsize > 2:
        raise ImageError(f"samples must be uint8 or uint16, not {image.dtype}: scale and convert them first")
    if image.ndim not in (2, 3) or (image.ndim == 3 and image.shape[2] > 4) or image.size == 0:
        raise ImageError(f"the shape must be HxW or HxWxC with C from 1 to 4 and no side 0, not {image.shape}")
    return np.atleast_3d(np.asarray(image))


def describe(image: np.ndarray, options: Options, maxval: int | None) -> Source:
    samples = checked_samples(image)
    height, width, channels = samples.shape
    bits = 8 * samples.dtype.itemsize
    check_number("maxval", maxval, 1, 2**bits - 1, whole=True)
    if maxval is not None and samples.max() > maxval:
        raise ImageError(f"a sample of {samples.max()} is above maxval {maxval}")
    maxval = int(maxval or 2**bits - 1)
    if options.nodata == "auto":
        nodata = 0 if options.mode == AUTO and bits == 16 and channels == 1 else None
    else:
        nodata = None if options.nodata is None or options.nodata == "none" else int(options.nodata)
    if nodata is not None and nodata > maxval:
        raise OptionError(f"nodata {nodata} is above this image's largest value, {maxval}")
    grey_as_rgb = channels >= 3 and all(np.array_equal(samples[:, :, 0], samples[:, :, other]) for other in (1, 2))
    has_channel_axis = image.ndim == 3 and channels == 1
    frame = Frame(
        width, height, channels, bits, maxval, nodata, has_channel_axis=has_channel_axis, grey_as_rgb=grey_as_rgb
    )
    return Source(samples, replace(frame, tile=choose_tile(samples, frame, options)))
