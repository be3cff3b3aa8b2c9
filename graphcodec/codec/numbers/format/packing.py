"""What a file holds beside its codes, in Deflate streams: columns of integers, runs of them, and low bits."""

import zlib
from collections.abc import Sequence

import numpy as np

from graphcodec.errors import FormatError

RAW_STREAM = -15  # zlib's way to ask for Deflate with no header
# Deflate is slow on noise, so it is first tried on a few pieces of this many bytes.
PIECE, PIECES = 1024, 8
LEAST_SAVING = 0.03
LENGTH = np.dtype(np.uint64)


def deflate(content: bytes, level: int) -> bytes:
    if level and len(content) > PIECE * PIECES:
        trial = b"".join(content[start : start + PIECE] for start in range(0, len(content), len(content) // PIECES))
        level *= len(zlib.compress(trial, 1)) < (1 - LEAST_SAVING) * len(trial)
    return zlib.compress(content, level, RAW_STREAM)


def inflate(stream: bytes, size: int) -> np.ndarray:
    inflater = zlib.decompressobj(RAW_STREAM)
    try:
        content = inflater.decompress(stream, size + 1)
    except zlib.error:
        content = b""
    if len(content) != size or not inflater.eof:
        raise FormatError("damaged: a part of the value map cannot be read")
    return np.frombuffer(content, np.uint8)


def pack_columns(columns: Sequence[np.ndarray]) -> bytes:
    """For each column of unsigned integers, the lowest byte of all, then the next byte of all, and so on."""
    rows = (column.astype(f"<u{column.itemsize}").view(np.uint8).reshape(-1, column.itemsize) for column in columns)
    return deflate(b"".join(each.T.tobytes() for each in rows), 6)


def unpack_columns(stream: bytes, shapes: Sequence[tuple[int, int]]) -> list[np.ndarray]:
    """Each shape is the bytes of one integer, and the count of them."""
    content, columns = inflate(stream, sum(size * count for size, count in shapes)), []
    for size, count in shapes:
        planes, content = content[: size * count].reshape(size, count), content[size * count :]
        columns.append(planes.T.copy().view(f"<u{size}").ravel().astype(f"u{size}", copy=False))
    return columns


def pack_runs(patterns: np.ndarray) -> tuple[int, bytes]:
    """The count of runs of equal integers, and a stream of their values and of all lengths but the last."""
    if not len(patterns):
        return 0, b""
    starts = np.append(0, np.flatnonzero(patterns[1:] != patterns[:-1]) + 1)
    return len(starts), pack_columns([patterns[starts], np.diff(starts).astype(LENGTH)])


def unpack_runs(stream: bytes, runs: int, size: int, total: int) -> np.ndarray:
    """`total` integers of `size` bytes, or just one if they are all the same."""
    if not 0 < runs <= total:
        raise FormatError("damaged: the runs of holes do not fit the image")
    values, lengths = unpack_columns(stream, [(size, runs), (LENGTH.itemsize, runs - 1)])
    if runs == 1:
        return values
    if lengths.sum(dtype=np.float64) > total:
        raise FormatError("damaged: the runs of holes do not fit the image")
    counts = lengths.astype(np.intp)
    return values.repeat(np.append(counts, total - counts.sum()))


def type_for_bits(bits: int) -> np.dtype:
    return np.dtype(f"<u{next(size for size in (1, 2, 4, 8) if 8 * size >= bits)}")


def pack_low_bits(lows: np.ndarray, bits: int, level: int) -> bytes:
    """The whole bytes of each in turn, lowest first, and then a plane for each bit that is left."""
    octets = lows.astype(type_for_bits(bits), copy=False).view(np.uint8).reshape(len(lows), lows.itemsize)
    whole, left = divmod(bits, 8)
    top = octets[:, whole].copy() if left else octets
    planes = [np.packbits(top & (1 << place), bitorder="little").tobytes() for place in range(left)]
    return deflate(b"".join([octets[:, :whole].tobytes(), *planes]), level)


def unpack_low_bits(stream: bytes, bits: int, count: int) -> np.ndarray:
    (whole, left), plane_size, dtype = divmod(bits, 8), -(-count // 8), type_for_bits(bits)
    content = inflate(stream, whole * count + left * plane_size)
    octets = np.zeros((count, dtype.itemsize), np.uint8)
    for place in range(whole):
        octets[:, place] = content[place : whole * count : whole]
    if left:
        top = np.zeros(count, np.uint8)
        for plane in content[whole * count :].reshape(left, plane_size)[::-1]:
            top += top
            top += np.unpackbits(plane, count=count, bitorder="little")
        octets[:, whole] = top
    return octets.view(dtype).ravel()
