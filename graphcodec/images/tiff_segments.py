"""Checks on a TIFF page's strips or tiles. tifffile fills in those that are missing, and inflates without limit."""

import math
import zlib
from typing import Any

from graphcodec.errors import ImageError

DEFLATE_KINDS, LZMA = (8, 32946, 50013), 34925
# Whole tiles or strips may reach past the image, but not by more than this factor and this many bytes.
MOST_PADDING = 4
SPARE_BYTES = 1 << 26


def inflater_for(compression: int) -> Any:
    if compression != LZMA:
        return zlib.decompressobj()
    import lzma  # which some builds of Python lack

    return lzma.LZMADecompressor()


def check_segments(page: Any) -> None:
    file, count = page.parent.filehandle, math.prod(page.chunked)
    segments = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    if any(start + size > file.size for start, size in segments):
        raise ImageError("the TIFF file is cut short")
    # A sparse GeoTIFF marks an empty tile with two zeros.
    if len(segments) < count or any((start == 0) != (size == 0) for start, size in segments[:count]):
        raise ImageError("damaged TIFF file: some of its strips or tiles are missing")
    room = MOST_PADDING * page.nbytes + SPARE_BYTES
    if count * math.prod(page.chunks) * page.dtype.itemsize > room:
        raise ImageError("the TIFF file's tiles are far larger than its image: save it with strips")
    for start, size in segments[:count] if page.compression in (*DEFLATE_KINDS, LZMA) else ():
        file.seek(start)
        room -= len(inflater_for(page.compression).decompress(file.read(size), room + 1))
        if room < 0:
            raise ImageError("damaged TIFF file: it inflates to far more than its image")
