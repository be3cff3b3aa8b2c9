"""The TIFF and EXIF tags whose meaning matters here. All others are only carried."""

import json
import math
from enum import IntEnum
from typing import Any

import numpy as np

from graphcodec.images.tiff_directory import ASCII, Directory, Field, parse_exif


class Tag(IntEnum):
    SUBFILE_TYPE = 254
    WIDTH = 256
    HEIGHT = 257
    BITS = 258
    COMPRESSION = 259
    PHOTOMETRIC = 262
    DESCRIPTION = 270
    STRIP_OFFSETS = 273
    ORIENTATION = 274
    CHANNELS = 277
    ROWS_PER_STRIP = 278
    STRIP_SIZES = 279
    X_RESOLUTION = 282
    Y_RESOLUTION = 283
    PLANAR = 284
    RESOLUTION_UNIT = 296
    PREDICTOR = 317
    COLOUR_MAP = 320
    EXTRA_SAMPLES = 338
    SAMPLE_FORMAT = 339
    XMP = 700
    ICC = 34675
    NODATA = 42113  # GDAL's


class Photometric(IntEnum):
    WHITE_IS_ZERO = 0
    BLACK_IS_ZERO = 1
    RGB = 2
    PALETTE = 3
    MASK = 4
    CMYK = 5
    YCBCR = 6


# How one file stores its samples: their layout, strips or tiles, and compression. The next file has its own.
STORAGE = frozenset(
    [
        *(254, 255, 256, 257, 258, 262, 266, 277, 284, 330, 338, 339, 32995, 32996, 32997),
        *(273, 278, 279, 288, 289, 322, 323, 324, 325, 32998),
        *(259, 292, 293, 317, 347, *range(512, 522), 529, 530, 531, 532, 50674),
    ]
)
# Their values hold positions in the file: Olympus SIS, MetaMorph, and Zeiss LSM.
UNMOVABLE = frozenset([33560, 33628, 33629, 33630, 33631, 34412])
RESOLUTION = (Tag.X_RESOLUTION, Tag.Y_RESOLUTION, Tag.RESOLUTION_UNIT)
# GeoTIFF's scale, tie points, matrix and keys, and the RPC camera model.
GEOREFERENCING = (33550, 33920, 33922, 34264, 34735, 34736, 34737, 50844)
GDAL_METADATA = 42112  # scale, offset, unit and names of bands


def tags_in(exif: bytes) -> Directory:
    """For looking a tag up: damaged EXIF has none."""
    return parse_exif(exif) or Directory()


def is_turned(exif: bytes) -> bool:
    return any(2 <= orientation <= 8 for orientation in tags_in(exif).numbers(Tag.ORIENTATION))


def upright(samples: np.ndarray, exif: bytes) -> np.ndarray:
    """As the orientation says that they are to be shown."""
    orientation, *_ = (*tags_in(exif).numbers(Tag.ORIENTATION), 1)
    turned = samples.swapaxes(0, 1) if 5 <= orientation <= 8 else samples
    return turned[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def array_description(tags: Directory) -> dict[str, Any]:
    """tifffile describes an array in JSON: its shape, and whatever its caller adds."""
    try:
        description = json.loads(tags.text(Tag.DESCRIPTION))
    except (ValueError, RecursionError):
        return {}
    return description if isinstance(description, dict) else {}


def drop_idle_tags(tags: Directory) -> None:
    """Those that say nothing: a description that is only the shape, and a resolution of 1 by 1 in no unit."""
    if set(array_description(tags)) == {"shape"}:
        tags.drop(Tag.DESCRIPTION)
    if [tags.numbers(tag) for tag in RESOLUTION] == [(1, 1), (1, 1), (1,)]:
        tags.drop(*RESOLUTION)


def as_sample(value: float, dtype: np.dtype) -> float | None:
    """A number as that type holds it, in Python's own int or float; None if the type has no such value."""
    if dtype.kind != "f":
        limits = np.iinfo(dtype)
        return int(value) if limits.min <= value <= limits.max and value == int(value) else None
    with np.errstate(over="ignore"):
        held = float(dtype.type(value))
    return held if math.isinf(held) == math.isinf(value) else None


def nodata_in(tags: Directory, dtype: np.dtype) -> float | None:
    try:
        return as_sample(float(tags.text(Tag.NODATA).replace(b",", b".")), dtype)
    except ValueError:
        return None


def is_same_nodata(first: float | None, second: float | None) -> bool:
    return first == second or (first != first and second != second)  # NaN marks holes too


def put_nodata(tags: Directory, value: float | None, dtype: np.dtype) -> None:
    """A tag that already means this value keeps its spelling."""
    if value is None:
        tags.drop(Tag.NODATA)
    elif not is_same_nodata(nodata_in(tags, dtype), held := as_sample(value, dtype)):
        tags.fields[Tag.NODATA] = Field(ASCII, f"{held}\0".encode())
