"""A TIFF file's mask of valid pixels, as an entry of metadata: the width and height, then a bit a pixel in zlib."""

import zlib

import numpy as np

from graphcodec.core.fields import number


def mask_entry(is_valid: np.ndarray) -> bytes:
    height, width = is_valid.shape
    return number(width) + number(height) + zlib.compress(np.packbits(is_valid, axis=1).tobytes())


def mask_rows(entry: bytes, width: int, height: int) -> np.ndarray | None:
    """Each row's bits, packed from the highest; None if the entry is no mask of that size."""
    start, size = number(width) + number(height), height * ((width + 7) // 8)
    try:
        rows = zlib.decompressobj().decompress(entry.removeprefix(start), size + 1)
    except zlib.error:
        return None
    return np.frombuffer(rows, np.uint8).reshape(height, -1) if entry.startswith(start) and len(rows) == size else None
