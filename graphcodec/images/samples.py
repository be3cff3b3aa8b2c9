"""Arrays of samples: their parts, their differences, and how to describe them."""

import numpy as np

from graphcodec.codec.sample_type import has_maxval

CHANNEL_NAMES = {1: "grey", 2: "grey with alpha", 3: "RGB", 4: "RGBA"}


def without_lone_axis(samples: np.ndarray) -> np.ndarray:
    return samples[:, :, 0] if samples.ndim == 3 and samples.shape[2] == 1 else samples


def largest_maxval(dtype: np.dtype) -> int | None:
    return 256**dtype.itemsize - 1 if has_maxval(dtype) else None


def split_alpha(image: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """The H×W×{1,3} colours, and the H×W alpha if there is one."""
    image = np.atleast_3d(image)
    has_alpha = image.shape[2] % 2 == 0 and has_maxval(image.dtype)
    return (image[:, :, :-1], image[:, :, -1]) if has_alpha else (image, None)


def distance(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The absolute difference: unsigned for integers, which could not take it directly, and float64 for floats."""
    if first.dtype.kind == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            return np.abs(np.subtract(first, second, dtype=np.float64))
    return (np.maximum(first, second) - np.minimum(first, second)).view(f"u{first.itemsize}")


def layout_of(image: np.ndarray) -> str:
    """Such as "640x480, 16-bit grey" or "640x480, 2 channels of float32"."""
    height, width, channels = np.atleast_3d(image).shape
    if not has_maxval(image.dtype):
        return f"{width}x{height}, {f'{channels} channels of ' * (channels > 1)}{image.dtype.name}"
    return describe_layout(width, height, channels, 8 * image.dtype.itemsize)


def describe_layout(width: int, height: int, channels: int, bits: int) -> str:
    return f"{width}x{height}, {bits}-bit {CHANNEL_NAMES[channels]}"
