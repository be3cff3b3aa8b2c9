"""Checks on a TIFF page's strips or tiles. tifffile fills in those that are missing, inflates without limit, and
believes the size that a JPEG or PNG image inside them claims.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import tifffile

from graphcodec.errors import ImageError
from graphcodec.images.jpeg_scans import frame_of

DEFLATE_KINDS, LZMA, LERC = (8, 32946, 50013), 34925, 34887
JPEG_KINDS, PNG, JPEG_2000_KINDS = (6, 7, 33007, 34892), 34933, (33003, 33004, 33005, 34712)
OTHER_IMAGE_KINDS = (22610, 34927, 34934, 50001, 50002, 52546)  # JPEG XR, WebP and JPEG XL
JPEG_2000_START, ZSTD_START = b"\xff\x4f\xff\x51", b"\x28\xb5\x2f\xfd"
# Whole tiles or strips may reach past the image, but not by more than this factor and this many bytes.
MOST_PADDING = 4
SPARE_BYTES = 1 << 26
SPARE_SEGMENT_BYTES = 1 << 12
OVERSIZED = "damaged TIFF file: a strip or tile claims to be far larger than its place in the image"


def segments_of(page: Any) -> Iterator[bytes]:
    file = page.parent.filehandle
    for start, size in islice(zip(page.dataoffsets, page.databytecounts, strict=True), math.prod(page.chunked)):
        file.seek(start)
        yield file.read(size)


def segment_bytes(page: Any) -> int:
    return math.prod(page.chunks) * page.dtype.itemsize


def segment_room(page: Any) -> int:
    return MOST_PADDING * segment_bytes(page) + SPARE_SEGMENT_BYTES


def check_segments(page: Any) -> None:
    file, count = page.parent.filehandle, math.prod(page.chunked)
    segments = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    if any(start + size > file.size for start, size in segments):
        raise ImageError("the TIFF file is cut short")
    # A sparse GeoTIFF marks an empty tile with two zeros.
    if len(segments) < count or any((start == 0) != (size == 0) for start, size in segments[:count]):
        raise ImageError("damaged TIFF file: some of its strips or tiles are missing")
    room = MOST_PADDING * page.nbytes + SPARE_BYTES
    if count * segment_bytes(page) > room:
        raise ImageError("the TIFF file's tiles are far larger than its image: save it with strips")
    if page.compression in (*DEFLATE_KINDS, LZMA):
        check_inflation(page, room)
    elif page.compression in (*JPEG_KINDS, PNG, *JPEG_2000_KINDS):
        if any(claimed_samples(page.compression, segment) > segment_room(page) for segment in segments_of(page)):
            raise ImageError(OVERSIZED)
    elif page.compression in OTHER_IMAGE_KINDS and page.compression in tifffile.TIFF.DECOMPRESSORS:
        buffer = bytearray(segment_room(page))
        for segment in filter(None, segments_of(page)):
            decode_into(buffer, tifffile.TIFF.DECOMPRESSORS[page.compression], segment)


def check_inflation(page: Any, room: int) -> None:
    for segment in segments_of(page):
        room -= len(inflater_for(page.compression).decompress(segment, room + 1))
        if room < 0:
            raise ImageError("damaged TIFF file: it inflates to far more than its image")


def inflater_for(compression: int) -> Any:
    if compression != LZMA:
        return zlib.decompressobj()
    import lzma  # which some builds of Python lack

    return lzma.LZMADecompressor()


def claimed_samples(compression: int, segment: bytes) -> int:
    """By the header of the image in a segment. These decoders take memory before they look at a given buffer."""
    if compression in JPEG_KINDS:
        frame = frame_of(segment)
        return frame.width * frame.height * frame.channels if frame else 0
    if compression == PNG:
        return math.prod(struct.unpack_from(">II", segment, 16)) if segment else 0
    if (start := segment.find(JPEG_2000_START)) < 0:
        return 0
    right, bottom, left, top, channels = struct.unpack_from(">4I16xH", segment, start + 8)
    return (right - left) * (bottom - top) * channels


def decode_into(buffer: bytearray, decode: Any, segment: bytes, **options: Any) -> Any:
    try:
        return decode(segment, out=buffer, **options)
    except ValueError as error:
        if "buffer is smaller" not in str(error):
            raise
        raise ImageError(OVERSIZED) from error


def decode_lerc(page: Any, segment: bytes) -> tuple[np.ndarray, np.ndarray | None]:
    """The values and their mask. The segment may be wrapped in zlib or Zstandard."""
    import imagecodecs

    room = segment_room(page)
    if segment.startswith(ZSTD_START):
        segment = imagecodecs.zstd_decode(segment, out=room)
    elif not segment.startswith((b"Lerc", b"CntZ")):
        segment = zlib.decompressobj().decompress(segment, room)
    if not segment.startswith((b"Lerc", b"CntZ")):
        raise ImageError("damaged TIFF file: a strip or tile is not LERC")
    return decode_into(bytearray(room), imagecodecs.lerc_decode, segment, masks=True)
