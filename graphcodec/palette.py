"""Files whose samples are indices into a palette: the entry of metadata that holds it, and the way to the colours."""

import zlib
from collections.abc import Mapping

import numpy as np

from graphcodec.errors import FormatError

# A byte for the channels (3 or 4), a byte for the bytes of a value (1 or 2), then the colours, big-endian, in zlib.
PALETTE = "gfc.palette"
MOST_COLOURS = 1 << 16


def pack_palette(palette: np.ndarray) -> bytes:
    colours = palette.astype(palette.dtype.newbyteorder(">")).tobytes()
    return bytes([palette.shape[1], palette.itemsize]) + zlib.compress(colours, 9)


def palette_in(metadata: Mapping[str, bytes]) -> np.ndarray | None:
    """N×3 or N×4 colours, or None for a file that holds its colours as samples."""
    if PALETTE not in metadata:
        return None
    entry, inflater = metadata[PALETTE], zlib.decompressobj()
    try:
        channels, size = entry[:2]
        if channels in (3, 4) and size in (1, 2):
            colours = inflater.decompress(entry[2:], MOST_COLOURS * channels * size + 1)
            if inflater.eof:
                return np.frombuffer(colours, f">u{size}").astype(f"u{size}").reshape(-1, channels)
    except (ValueError, zlib.error):
        pass
    raise FormatError("damaged: the palette cannot be read")


def colours_of(indices: np.ndarray, palette: np.ndarray) -> np.ndarray:
    if indices.ndim != 2 or indices.dtype.kind != "u" or indices.max() >= len(palette):
        raise FormatError("damaged: a pixel's colour is not in the palette")
    return palette[indices]
