"""Which module reads or writes which file. Content picks the reader, and the extension picks the writer.

A reader is `read(stream, max_pixels, strip) -> ImageFile`. A writer is `write(image, suffix)`, which gives the
file's bytes and notes on what the format could not keep. Each module loads at its first use.
"""

import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

import numpy as np

from graphcodec.codec.container import MAGIC
from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.codec.options import check_number
from graphcodec.codec.source import checked_samples
from graphcodec.errors import ImageError, OptionError
from graphcodec.images.files import AnyPath, FileError, naming, peek, suffix_of, walk, write_whole
from graphcodec.images.gfc import is_gfc
from graphcodec.images.image_file import ImageFile, check_sample_type
from graphcodec.images.metadata import check_metadata_size

READERS = {
    "png": rb"\x89PNG",
    "pnm": rb"(\xef\xbb\xbf)?\s*P[1-7][\s#]|\xff\xfeP\0[1-3]|\xfe\xff\0P\0[1-3]",
    "tiff": rb"II[*+]\0|MM\0[*+]",
    "npy": rb"\x93NUMPY",
    "everyday": rb"\xff\xd8\xff|BM|RIFF....WEBP|GIF8",
}
SIGNATURE_BYTES = 32
FLOAT_FORMATS = rb"P[fF]\s|v/1\x01|#\?RADIANCE"  # PFM, OpenEXR, Radiance
WRITERS = {
    "png": "png",
    **dict.fromkeys(["pgm", "ppm", "pbm", "pnm", "pam"], "pnm"),
    **dict.fromkeys(["tif", "tiff"], "tiff"),
    "npy": "npy",
    **dict.fromkeys(["bmp", "webp"], "everyday"),
}
LOSSY_SUFFIXES = ("jpg", "jpeg", "gif")
# Float images are picked up too, so that a batch refuses them aloud and does not pass them over.
IMAGE_SUFFIXES = frozenset([*WRITERS, *LOSSY_SUFFIXES, "pfm", "exr"])


def reader_for(start: bytes) -> str | None:
    return next((module for module, signature in READERS.items() if re.match(signature, start, re.DOTALL)), None)


def read_pipe(pipe: BinaryIO) -> bytes:
    """All of an image or a .gfc file. Anything else may never end, and its start is enough to refuse it."""
    start = pipe.read(SIGNATURE_BYTES)
    return start + pipe.read() if reader_for(start) or start.startswith(MAGIC) else start


@contextmanager
def open_seekable(source: AnyPath | bytes) -> Iterator[BinaryIO]:
    """A file or its content as a stream that can be read twice, which a pipe cannot."""
    with io.BytesIO(source) if isinstance(source, bytes) else open(source, "rb") as stream:
        yield stream if stream.seekable() else io.BytesIO(read_pipe(stream))


def read_stream(stream: BinaryIO, max_pixels: int = DEFAULT_MAX_PIXELS, strip: bool = False) -> ImageFile:
    start = peek(stream, SIGNATURE_BYTES)
    if module := reader_for(start):
        image: ImageFile = import_module(f"graphcodec.images.{module}").read(stream, max_pixels, strip)
        if strip:
            return replace(image, metadata={})
        check_metadata_size(sum(map(len, image.metadata.values())))
        return image
    if not start:
        raise ImageError("the file is empty")
    if re.match(FLOAT_FORMATS, start):
        check_sample_type(np.dtype(np.float32))
    if is_gfc(stream):
        raise ImageError("already a graphcodec file: decode it first")
    raise ImageError("not a PNG, PNM, TIFF, BMP, JPEG, WebP, GIF or .npy image")


def read_image(path: AnyPath, *, max_pixels: int = DEFAULT_MAX_PIXELS, strip: bool = False) -> ImageFile:
    """Raises FileError. `strip` leaves the metadata behind."""
    check_number("max-pixels", max_pixels, 1, whole=True)
    with naming(path), open_seekable(path) as stream:
        return read_stream(stream, max_pixels, strip)


def check_writable(suffix: str) -> None:
    if suffix in LOSSY_SUFFIXES:
        raise OptionError(f"a .{suffix} file would change the samples: write .png and convert that")
    if suffix not in WRITERS:
        wrong = f"cannot write .{suffix} files" if suffix else "the output has no extension"
        raise OptionError(f"{wrong}: the formats are {', '.join(WRITERS)}")


def image_bytes(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    """The file, and notes on what its format could not keep."""
    check_writable(suffix)
    return import_module(f"graphcodec.images.{WRITERS[suffix]}").write(image, suffix)


def write_image(path: AnyPath, image: ImageFile, *, overwrite: bool = True) -> list[str]:
    """Raises FileError. Returns notes on what the format could not keep, which is never a sample."""
    with naming(path):
        if not isinstance(image, ImageFile):
            raise ImageError(f"expected an ImageFile, not {type(image).__name__}: use ImageFile.full_range(array)")
        largest = checked_samples(image.samples).max()
        check_number("maxval", image.maxval, 1, 2**image.bits - 1, whole=True)
        if largest > image.maxval:
            raise ImageError(f"a sample is above maxval {image.maxval}")
        data, notes = image_bytes(image, suffix_of(path))
    write_whole(path, data, overwrite)
    return notes


def find_images(paths: AnyPath | Iterable[AnyPath]) -> list[Path]:
    """The files named, and the images under the folders named, in order."""
    images = []
    for given in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = os.fspath(given)
        with naming(path):
            os.stat(path)
        for found in walk(path, IMAGE_SUFFIXES) if os.path.isdir(path) else [path]:
            if isinstance(found, FileError):
                raise found
            images.append(Path(found))
    return images
