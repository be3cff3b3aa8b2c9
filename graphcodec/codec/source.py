"""The encoder's input: an array checked, described and measured."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from graphcodec.caching import cached_attribute
from graphcodec.codec.frame import Frame
from graphcodec.codec.options import AUTO, Options, check_number
from graphcodec.codec.sample_type import DTYPES, SampleType, has_maxval, nodata_in_type
from graphcodec.errors import ImageError
from graphcodec.tables import newest_set

SPAN_PERCENTILE = 0.5
SPAN_SAMPLES = 1 << 16
GLANCE = 16  # pixels along each side, which settle most questions about channels


@dataclass(frozen=True)
class Source:
    """The integers that tiles are made of: a picture's own samples, or codes."""

    samples: np.ndarray  # H×W×C, aligned and in native byte order
    frame: Frame
    exact_channels: tuple[int, ...] = ()
    extra_effort: int = 0  # for tiles that are lossless or within a bound, but not at the live effort
    smooths: bool = False  # whether a part of a bound goes to the filter against terraces
    # The mean squared error of a decoded H×W×C picture, where that is not just the error in the integers.
    measure: Callable[[np.ndarray], float] | None = None

    def some_values(self, count: int) -> np.ndarray:
        """At most about this many valid samples of the channels that may change."""
        colours = self.samples[:, :, : self.frame.colour_channels]
        stride = 1 + int((colours.size // count) ** 0.5)
        lossy = [channel for channel in range(colours.shape[2]) if channel not in self.exact_channels]
        values = colours[::stride, ::stride, lossy].ravel()
        return values if self.frame.nodata is None else values[values != self.frame.nodata]

    @cached_attribute
    def span(self) -> float:
        return max(span_of(self.some_values(SPAN_SAMPLES)), 1.0)


def span_of(values: np.ndarray) -> float:
    """The range that the values use, strays aside."""
    if not values.size:
        return 0.0
    lowest, low, high, highest = np.percentile(values, [0, SPAN_PERCENTILE, 100 - SPAN_PERCENTILE, 100]).tolist()
    return max(min(1.25 * (high - low), highest - lowest), (highest - lowest) / 16)


def checked_samples(image: np.ndarray) -> np.ndarray:
    if not isinstance(image, np.ndarray):
        raise ImageError(f"expected a NumPy array, not {type(image).__name__}")
    if type(image) is not np.ndarray and np.ma.is_masked(image):  # numpy.ma is slow to import
        raise ImageError("a masked array would lose its mask: fill it with a value and give that as nodata")
    if not image.dtype.isnative or not image.flags.aligned:
        image = image.astype(image.dtype.newbyteorder("="))
    if image.dtype not in DTYPES:
        kinds = "integers of up to 32 bits or floats of up to 64"
        raise ImageError(f"samples must be {kinds}, not {image.dtype}: convert them first")
    if image.ndim not in (2, 3) or (image.ndim == 3 and image.shape[2] > 4) or image.size == 0:
        raise ImageError(f"the shape must be HxW or HxWxC with C from 1 to 4 and no side 0, not {image.shape}")
    return np.atleast_3d(np.asarray(image))


def sample_type_of(samples: np.ndarray, options: Options, maxval: int | None) -> SampleType:
    """Of samples that have been checked."""
    dtype = samples.dtype
    if has_maxval(dtype):
        check_number("maxval", maxval, 1, 256**dtype.itemsize - 1, whole=True)
        maxval = int(maxval or 256**dtype.itemsize - 1)
        if maxval < 256**dtype.itemsize - 1 and samples.max() > maxval:
            raise ImageError(f"a sample of {samples.max()} is above maxval {maxval}")
    elif maxval is not None:
        raise ImageError(f"{dtype.name} samples have no maxval")
    if options.nodata is None or isinstance(options.nodata, str):
        has_holes = options.nodata == options.mode == AUTO and dtype == np.uint16 and samples.shape[2] == 1
        return SampleType(dtype, maxval, 0 if has_holes else None)
    return SampleType(dtype, maxval, nodata_in_type(options.nodata, dtype, maxval))


def is_depth(samples: np.ndarray) -> bool:
    """16-bit grey is taken for a measurement, whose error should follow its value."""
    return samples.dtype == np.uint16 and np.atleast_3d(samples).shape[2] <= 2


def glance_at(samples: np.ndarray) -> np.ndarray:
    return samples[:: 1 + len(samples) // GLANCE, :: 1 + samples.shape[1] // GLANCE]


def is_grey_as_rgb(samples: np.ndarray) -> bool:
    if samples.shape[2] < 3:
        return False
    parts = (glance_at(samples), samples)
    return all((part[:, :, 0] == part[:, :, other]).all() for part in parts for other in (1, 2))


def flag_channels(colours: np.ndarray) -> tuple[int, ...]:
    """Channels of two values beside one of more, such as the mark of valid pixels in optical flow."""

    def is_flag(plane: np.ndarray) -> bool:
        return all(((part == part.min()) | (part == part.max())).all() for part in (glance_at(plane), plane))

    count = colours.shape[2]
    flags = tuple(channel for channel in range(count * (count > 1)) if is_flag(colours[:, :, channel]))
    return flags if len(flags) < count else ()


def source_of(samples: np.ndarray, maxval: int, nodata: int | None, has_channel_axis: bool) -> Source:
    height, width, channels = samples.shape
    frame = Frame(
        width,
        height,
        channels,
        8 * samples.itemsize,
        maxval,
        nodata,
        has_channel_axis=has_channel_axis,
        grey_as_rgb=is_grey_as_rgb(samples),
        table_set=newest_set(),
    )
    return Source(samples, frame)


def with_flags_exact(source: Source) -> Source:
    frame = source.frame
    if frame.colour_channels == 1 or not (flags := flag_channels(source.samples[:, :, : frame.colour_channels])):
        return source
    return replace(source, frame=replace(frame, colours_apart=frame.nodata is None), exact_channels=flags)


def describe(image: np.ndarray, options: Options, maxval: int | None) -> Source:
    """For uint8 and uint16."""
    samples = checked_samples(image)
    kind = sample_type_of(samples, options, maxval)
    assert kind.maxval is not None
    nodata = None if kind.nodata is None else int(kind.nodata)
    return source_of(samples, kind.maxval, nodata, image.shape[2:] == (1,))
