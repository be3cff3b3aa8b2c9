"""Chunks of arrays with any number of leading axes, as the Zarr codecs store them.

A chunk is a byte of flags, the number of leading axes, their lengths, a CRC-32 of all that, and then for each
frame its length and its .gfc file. Numbers are written as in the container.
"""

import math
import os
import zlib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

import graphcodec
from graphcodec.codec.container import CHECKSUM_BYTES, unpack
from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.codec.options import CONTROLS, Options
from graphcodec.core.fields import Reader, number, sized
from graphcodec.errors import FormatError, ImageError, LimitError, NewerFormatError, OptionError

BIG_ENDIAN, FORTRAN_ORDER = 1, 2
# With a frame's three, these make the 32 axes that every version of NumPy allows.
MOST_LEADING_AXES = 29


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """As plain values, since a store keeps them in JSON."""
    if unknown := set(options) - {field.name for field in fields(Options)}:
        raise OptionError(f"unknown option {', '.join(sorted(unknown))}")
    Options(**with_defaults(options))
    plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in options.items()}
    return plain | ({"mode": os.fspath(plain["mode"])} if "mode" in plain else {})


def split_stored(configuration: Mapping[str, Any]) -> tuple[bool, dict[str, Any]]:
    """A store's `channel_axis`, and its options unchecked: reading needs none, and some may be a later version's."""
    options = dict(configuration)
    return options.pop("channel_axis", False), options


def with_defaults(options: Mapping[str, Any]) -> dict[str, Any]:
    """A store is lossless unless asked otherwise, and runs its chunks in parallel by itself."""
    is_lossy = any(options.get(name) is not None for name in (*CONTROLS, "max_error"))
    return {"lossless": not is_lossy, "threads": 1, **options}


def check_pixels(pixels: int, max_pixels: int) -> None:
    if pixels > max_pixels:
        raise LimitError(f"a chunk of {pixels} pixels is over the limit of {max_pixels}")


def encode_stack(chunk: np.ndarray, channel_axis: bool, options: Mapping[str, Any]) -> bytes:
    """The last two axes are a frame's rows and columns; with `channel_axis`, the last three are a frame."""
    frame_axes = 3 if channel_axis else 2
    if chunk.ndim < frame_axes:
        raise ImageError(f"a chunk needs at least {frame_axes} axes, and this one has shape {chunk.shape}")
    leading = chunk.shape[:-frame_axes]
    if len(leading) > MOST_LEADING_AXES:
        raise LimitError(f"a chunk has at most {MOST_LEADING_AXES} axes before a frame's, not {len(leading)}")
    check_pixels(math.prod(chunk.shape[: len(leading) + 2]), DEFAULT_MAX_PIXELS)
    flags = BIG_ENDIAN * chunk.dtype.str.startswith(">") + FORTRAN_ORDER * np.isfortran(chunk)
    header = b"".join(map(number, (flags, len(leading), *leading)))
    keywords = with_defaults(checked_options(options))
    frames = (graphcodec.encode(chunk[index], **keywords) for index in np.ndindex(leading))
    return b"".join([header, zlib.crc32(header).to_bytes(CHECKSUM_BYTES, "little"), *map(sized, frames)])


def decode_stack(data: bytes, max_pixels: int = DEFAULT_MAX_PIXELS) -> np.ndarray:
    """The chunk, with the byte order and layout that it had: numcodecs' callers reinterpret its memory."""
    reader = Reader(data, "the chunk is cut short")
    flags = reader.number()
    leading = [reader.number() for _ in range(reader.number())]
    if zlib.crc32(data[: reader.position]) != int.from_bytes(reader.take(CHECKSUM_BYTES), "little"):
        raise FormatError("damaged: the checksum of the chunk's header does not match")
    if flags > BIG_ENDIAN | FORTRAN_ORDER:
        raise NewerFormatError("chunk layout")
    if len(leading) > MOST_LEADING_AXES:
        raise FormatError(f"damaged: the chunk has {len(leading)} leading axes")
    files = [reader.sized() for _ in range(math.prod(leading))]
    headers = (unpack(file, None).frame for file in files)
    check_pixels(sum(frame.width * frame.height for frame in headers), max_pixels)
    frames = [graphcodec.decode(file, threads=1, max_pixels=max_pixels) for file in files]
    if reader.left or len({(frame.shape, frame.dtype) for frame in frames}) != 1:
        raise FormatError("damaged: the chunk's frames do not make one array")
    chunk = np.stack(frames).reshape(*leading, *frames[0].shape)
    dtype = chunk.dtype.newbyteorder(">" if flags & BIG_ENDIAN else "<")
    return np.asarray(chunk, dtype, order="F" if flags & FORTRAN_ORDER else "C")
