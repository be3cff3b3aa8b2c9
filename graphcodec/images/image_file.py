"""What every reader gives and every writer takes, and the refusals that they share."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from graphcodec.codec.sample_type import SAMPLE_TYPES
from graphcodec.errors import GraphcodecError, ImageError, LimitError
from graphcodec.images.bands import ALPHA, BANDS, is_possible, usual_bands
from graphcodec.images.samples import largest_maxval

UNSUPPORTED = re.compile(r"unsupported|not supported|cannot handle|not a known", re.IGNORECASE)


@dataclass(frozen=True)
class ImageFile:
    samples: np.ndarray  # H×W or H×W×C
    maxval: int | None  # only uint8 and uint16 have one
    metadata: Mapping[str, bytes] = field(default_factory=dict)  # see metadata.py for the names
    _: KW_ONLY
    nodata: float | None = None  # the value that the file names as its mark for holes
    palette: np.ndarray | None = None  # N×3 or N×4 colours, if the samples are indices
    notes: tuple[str, ...] = ()  # on what the file had and this image has not

    @classmethod
    def full_range(cls, samples: np.ndarray, metadata: Mapping[str, bytes] | None = None) -> "ImageFile":
        return cls(samples, largest_maxval(samples.dtype), metadata or {})

    @property
    def channels(self) -> int:
        return np.atleast_3d(self.samples).shape[2]

    @property
    def bits(self) -> int:
        return 8 * self.samples.dtype.itemsize

    @property
    def bands(self) -> str:
        """What each channel means, in the letters of bands.py."""
        letters = self.metadata.get(BANDS, b"").decode("latin-1")
        return letters if is_possible(letters, self.channels) else usual_bands(self.samples)

    @property
    def has_alpha(self) -> bool:
        return self.maxval is not None and self.channels % 2 == 0 and self.bands.endswith(ALPHA)

    @property
    def is_full_range(self) -> bool:
        return self.maxval == largest_maxval(self.samples.dtype)

    def noting(self, *notes: str) -> "ImageFile":
        return replace(self, notes=(*self.notes, *notes))

    def without(self, *parts: str) -> "ImageFile":
        """How a reader names the parts of a file that it does not carry."""
        return self.noting(*(f"left out: {part}" for part in dict.fromkeys(parts)))


def lost_maxval(kind: str, maxval: int | None) -> str:
    return f"{kind} has no place for maxval {maxval}; the samples are not rescaled"


def trailing(rest: bytes) -> list[str]:
    """What follows the end of a file's image, as a part to name, unless it is only padding."""
    return ["data after the end of the image"] if rest.strip(b"\0\xff \r\n") else []


def check_size(width: int, height: int, max_pixels: int) -> None:
    if width < 1 or height < 1:
        raise ImageError(f"an image of {width}x{height} has no samples")
    if width * height > max_pixels:
        raise LimitError(f"{width}x{height} is over the limit of {max_pixels} pixels (see --max-pixels)")


def check_sample_type(dtype: np.dtype) -> None:
    if dtype.name not in SAMPLE_TYPES:
        raise ImageError(f"{dtype.name} samples are not supported: convert them to one of {', '.join(SAMPLE_TYPES)}")


def several_images(kind: str) -> ImageError:
    return ImageError(f"{kind} holds several images and a .gfc file holds one: save each in a file of its own")


def too_many_channels(count: int) -> ImageError:
    return ImageError(f"{count} channels are not supported: save them as images of 1 to 4 channels")


def unsupported_colours(space: str) -> ImageError:
    return ImageError(f"{space} colour is not supported: convert the image to RGB")


def missing_package(what: str, package: str) -> ImageError:
    return ImageError(f"{what} needs one more package: pip install {package}")


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Around a library's reader, which may raise anything at a file that is damaged or of a kind that it lacks."""
    try:
        yield
    except (GraphcodecError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())
        if UNSUPPORTED.search(cause):
            raise ImageError(f"this kind of {kind} file is not supported: {cause}") from error
        raise ImageError(f"damaged or cut {kind} file: {cause}") from error
