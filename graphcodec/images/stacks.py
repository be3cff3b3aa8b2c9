"""Chunks of arrays with any number of leading axes, as the Zarr codecs store them.

A chunk is a byte of flags, the number of leading axes, their lengths, a CRC-32 of all that, and then for each
frame its length and its .gfc file. Numbers are written as in the container.
"""

import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import graphcodec
from graphcodec.codec.container import CHECKSUM_BYTES, unpack
from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.core.fields import Reader, number, sized
from graphcodec.errors import FormatError, ImageError, LimitError, NewerFormatError
from graphcodec.images.stored_frames import FrameCoder

BIG_ENDIAN, FORTRAN_ORDER = 1, 2
# With a frame's three, these make the 32 axes that every version of NumPy allows.
MOST_LEADING_AXES = 29
ROW_TRIAL_SAMPLES = 1 << 12


@dataclass(frozen=True)
class Stack:
    """A chunk whose frames are still coded."""

    leading: tuple[int, ...]
    files: Sequence[bytes]
    flags: int = 0

    def to_bytes(self) -> bytes:
        header = b"".join(map(number, (self.flags, len(self.leading), *self.leading)))
        return b"".join([header, zlib.crc32(header).to_bytes(CHECKSUM_BYTES, "little"), *map(sized, self.files)])

    @classmethod
    def from_bytes(cls, data: bytes) -> "Stack":
        reader = Reader(data, "the chunk is cut short")
        flags = reader.number()
        leading = tuple(reader.number() for _ in range(reader.number()))
        if zlib.crc32(data[: reader.position]) != int.from_bytes(reader.take(CHECKSUM_BYTES), "little"):
            raise FormatError("damaged: the checksum of the chunk's header does not match")
        if flags > BIG_ENDIAN | FORTRAN_ORDER:
            raise NewerFormatError("chunk layout")
        if len(leading) > MOST_LEADING_AXES:
            raise FormatError(f"damaged: the chunk has {len(leading)} leading axes")
        files = [reader.sized() for _ in range(math.prod(leading))]
        if reader.left or not files:
            raise FormatError("damaged: the chunk's frames do not make one array")
        return cls(leading, files, flags)


def check_pixels(pixels: int, max_pixels: int) -> None:
    if pixels > max_pixels:
        raise LimitError(f"a chunk of {pixels} pixels is over the limit of {max_pixels}")


def leading_axes(shape: tuple[int, ...], channel_axis: bool) -> tuple[int, ...]:
    """The last two axes are a frame's rows and columns; with `channel_axis`, the last three are a frame."""
    frame_axes = 3 if channel_axis else 2
    if len(shape) < frame_axes:
        raise ImageError(f"a chunk needs at least {frame_axes} axes, and this one has shape {shape}")
    if len(leading := shape[:-frame_axes]) > MOST_LEADING_AXES:
        raise LimitError(f"a chunk has at most {MOST_LEADING_AXES} axes before a frame's, not {len(leading)}")
    return leading


def encode_stack(
    chunk: np.ndarray,
    channel_axis: bool,
    options: Mapping[str, Any],
    fill: Any = None,
    shape: tuple[int, ...] | None = None,
) -> bytes:
    """`fill` and `shape` are the array's fill value and the shape of its chunks, where Zarr tells them."""
    coder = FrameCoder(options, fill)
    encode = coder.encode
    if chunk.ndim == 1:
        # A filter has flattened it. Any loss might grow when that is undone: Delta would sum the errors.
        chunk = chunk.reshape(shape or (-1, row_length(chunk)))
        channel_axis, encode = channel_axis and shape is not None, coder.exact
    leading = leading_axes(chunk.shape, channel_axis)
    check_pixels(math.prod(chunk.shape[: len(leading) + 2]), DEFAULT_MAX_PIXELS)
    flags = BIG_ENDIAN * chunk.dtype.str.startswith(">") + FORTRAN_ORDER * np.isfortran(chunk)
    return Stack(leading, [encode(chunk[index]) for index in np.ndindex(leading)], flags).to_bytes()


def row_length(samples: np.ndarray) -> int:
    """Of a flattened image: the divisor of its size at whose distance the samples are most alike."""
    size = samples.size
    small = [length for length in range(2, math.isqrt(size) + 1) if size % length == 0]
    lengths = [length for length in (*small, *(size // length for length in reversed(small))) if length >= 8]
    if not lengths:
        return size
    places = np.random.default_rng(0).integers(size // 2, size, ROW_TRIAL_SAMPLES)

    def unlikeness(length: int) -> float:
        with np.errstate(all="ignore"):
            steps = np.abs(samples[places].astype(np.float64) - samples[places - length])
            return float(np.log1p(steps[np.isfinite(steps)]).sum())

    return min(lengths, key=unlikeness)


def decode_stack(data: bytes, max_pixels: int = DEFAULT_MAX_PIXELS) -> np.ndarray:
    """The chunk, with the byte order and layout that it had: numcodecs' callers reinterpret its memory."""
    stack = Stack.from_bytes(data)
    headers = (unpack(file, None).frame for file in stack.files)
    check_pixels(sum(frame.width * frame.height for frame in headers), max_pixels)
    frames = [graphcodec.decode(file, threads=1, max_pixels=max_pixels) for file in stack.files]
    if len({(frame.shape, frame.dtype) for frame in frames}) != 1:
        raise FormatError("damaged: the chunk's frames do not make one array")
    chunk = np.stack(frames).reshape(*stack.leading, *frames[0].shape)
    dtype = chunk.dtype.newbyteorder(">" if stack.flags & BIG_ENDIAN else "<")
    return np.asarray(chunk, dtype, order="F" if stack.flags & FORTRAN_ORDER else "C")
