""".gfc files as images with their maxval and metadata."""

from collections.abc import Callable
from typing import Any, BinaryIO

import graphcodec
from graphcodec.codec.container import MAGIC, unpack, unseal
from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.images.files import peek
from graphcodec.images.image_file import ImageFile
from graphcodec.images.metadata import from_stored, to_stored

__all__ = ["decode", "encode"]

SUFFIX = "gfc"


def is_gfc(stream: BinaryIO) -> bool:
    return peek(stream, len(MAGIC)) == MAGIC


def read_bytes(stream: BinaryIO) -> bytes:
    """The whole file; a foreign one is refused by its first bytes, however large it is."""
    if not is_gfc(stream):
        unseal(peek(stream, len(MAGIC)))
    return stream.read()


def encode(image: ImageFile, **options: Any) -> bytes:
    """Takes the keywords of `graphcodec.encode`, but for `maxval` and `metadata`, which are the image's."""
    return graphcodec.encode(image.samples, maxval=image.maxval, metadata=to_stored(image.metadata), **options)


def decode(
    data: bytes,
    *,
    threads: int | None = None,
    max_pixels: int = DEFAULT_MAX_PIXELS,
    progress: Callable[[int, int], None] | None = None,
    strip: bool = False,
) -> ImageFile:
    """`strip` leaves the metadata behind."""
    metadata = {} if strip else from_stored(graphcodec.read_metadata(data))
    samples = graphcodec.decode(data, threads=threads, max_pixels=max_pixels, progress=progress)
    return ImageFile(samples, unpack(bytes(data), None).frame.maxval, metadata)
