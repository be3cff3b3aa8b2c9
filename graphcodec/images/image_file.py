"""What every reader gives and every writer takes, and the refusals that they share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from graphcodec.errors import GraphcodecError, ImageError, LimitError


@dataclass(frozen=True)
class ImageFile:
    samples: np.ndarray  # H×W or H×W×C, uint8 or uint16
    maxval: int
    metadata: Mapping[str, bytes] = field(default_factory=dict)  # see metadata.py for the names

    @classmethod
    def full_range(cls, samples: np.ndarray, metadata: Mapping[str, bytes] | None = None) -> "ImageFile":
        return cls(samples, int(np.iinfo(samples.dtype).max), metadata or {})

    @property
    def channels(self) -> int:
        return np.atleast_3d(self.samples).shape[2]

    @property
    def bits(self) -> int:
        return 8 * self.samples.dtype.itemsize

    @property
    def has_alpha(self) -> bool:
        return self.channels % 2 == 0

    @property
    def is_full_range(self) -> bool:
        return self.maxval == 2**self.bits - 1


def lost_maxval(kind: str, maxval: int) -> str:
    return f"{kind} has no place for maxval {maxval}; the samples are not rescaled"


def check_size(width: int, height: int, max_pixels: int) -> None:
    if width < 1 or height < 1:
        raise ImageError(f"an image of {width}x{height} has no samples")
    if width * height > max_pixels:
        raise LimitError(f"{width}x{height} is over the limit of {max_pixels} pixels (see --max-pixels)")


def check_sample_type(dtype: np.dtype) -> None:
    if dtype.kind == "f":
        raise ImageError("float samples are not supported: scale them to 16-bit integers, such as millimetres")
    if dtype.kind == "i":
        raise ImageError(f"signed samples ({dtype.name}) are not supported: offset them and convert to uint16")
    if dtype.kind != "u" or dtype.itemsize > 2:
        raise ImageError(f"{dtype.name} samples are not supported: convert them to uint8 or uint16")


def several_images(kind: str) -> ImageError:
    return ImageError(f"{kind} holds several images and a .gfc file holds one: save each in a file of its own")


def unsupported_colours(space: str) -> ImageError:
    return ImageError(f"{space} colour is not supported: convert the image to RGB")


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Around a library's reader, which may raise anything at a damaged file."""
    try:
        yield
    except (GraphcodecError, MemoryError):
        raise
    except Exception as error:
        raise ImageError(f"damaged or cut {kind} file: {' '.join(str(error).split())}") from error
