"""Which module reads or writes which file. Content picks the reader, and the extension picks the writer.

A reader is `read(stream, max_pixels, strip) -> ImageFile`. It accounts for every part of the file: what it does not
carry, it names with `ImageFile.without`. A writer is `write(image, suffix)`, which gives the file's bytes and, from
`fit_metadata`, notes on what the format could not keep. Each module loads at its first use.
"""

import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import BinaryIO

import numpy as np

from graphcodec.codec.container import MAGIC
from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.codec.options import check_number
from graphcodec.codec.sample_type import SAMPLE_TYPES, has_maxval
from graphcodec.codec.source import checked_samples
from graphcodec.errors import ImageError, OptionError
from graphcodec.images.files import AnyPath, FileError, is_special, naming, peek, suffix_of, walk, write_whole
from graphcodec.images.gfc import is_gfc
from graphcodec.images.image_file import ImageFile, check_sample_type
from graphcodec.images.metadata import check_metadata_size, stripped
from graphcodec.images.palettes import check_palette, fit_palette, in_colours
from graphcodec.images.sidecars import sidecars_of
from graphcodec.images.tags import as_sample

READERS = {
    "dicom": rb".{128}DICM\x02\0",  # first, as its preamble may pass for TIFF
    "png": rb"\x89PNG",
    "pnm": rb"(\xef\xbb\xbf)?\s*P[1-7][\s#]|\xff\xfeP\0[1-3]|\xfe\xff\0P\0[1-3]",
    "tiff": rb"II[*+]\0|MM\0[*+]",
    "npy": rb"\x93NUMPY",
    "jpeg": rb"\xff\xd8\xff",
    "bmp": rb"BM",
    "webp": rb"RIFF....WEBP",
    "gif": rb"GIF8",
    "pfm": rb"P[fF]\s",
    "exr": rb"v/1\x01",
    "npz": rb"PK\x03\x04",
    "jpeg2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "qoi": rb"qoif",
    "sgi": rb"\x01\xda[\0\x01][\x01\x02]",
    # TGA has no signature, so this is a plausible header, without a palette or with one.
    "tga": rb".(\0[\x02\x03\x0a\x0b]\0{4}.|\x01[\x01\x09].{4}[\x0f\x10\x18\x20]).{8}[\x01\x08\x0f\x10\x18\x20]",
}
SIGNATURE_BYTES = 134
UNSUPPORTED = {
    "Radiance HDR": rb"#\?(RADIANCE|RGBE)",
    "FITS": rb"SIMPLE  =",
    "Photoshop": rb"8BPS",
    "DDS": rb"DDS ",
    "PCX": rb"\x0a[\0\x02-\x05]\x01[\x01\x02\x04\x08]",
    "Sun raster": rb"\x59\xa6\x6a\x95",
    "PostScript or PDF": rb"%!PS|%PDF",
    "JPEG XL": rb"\0\0\0\x0cJXL |\xff\x0a",
    "HEIF or AVIF": rb"....ftyp(hei|mif|avi)",
}
WRITERS = {
    "png": "png",
    **dict.fromkeys(["pgm", "ppm", "pbm", "pnm", "pam"], "pnm"),
    **dict.fromkeys(["tif", "tiff"], "tiff_writer"),
    **{suffix: suffix for suffix in ("npy", "bmp", "webp", "pfm", "exr")},
}
# The types that a writer takes, where they are not uint8 and uint16. OpenEXR's may have been widened to float64.
TYPES_HELD = {"tiff_writer": SAMPLE_TYPES, "npy": SAMPLE_TYPES, "pfm": ("float32",)}
TYPES_HELD |= {"exr": ("uint32", "float16", "float32", "float64")}
LOSSY_SUFFIXES = ("jpg", "jpeg", "gif")
# Not .npz, since beside images it mostly holds something else, such as a calibration.
READ_ONLY_SUFFIXES = ("dcm", "dicom", "jp2", "j2k", "qoi", "sgi", "tga")
IMAGE_SUFFIXES = frozenset([*WRITERS, *LOSSY_SUFFIXES, *READ_ONLY_SUFFIXES])


def reader_for(start: bytes) -> str | None:
    if start.startswith(MAGIC):
        return None  # whatever its later bytes look like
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


def read_stream(
    stream: BinaryIO, max_pixels: int = DEFAULT_MAX_PIXELS, strip: bool = False, indices: bool = False
) -> ImageFile:
    start = peek(stream, SIGNATURE_BYTES)
    if module := reader_for(start):
        image: ImageFile = import_module(f"graphcodec.images.{module}").read(stream, max_pixels, strip)
        check_palette(image)
        if strip:
            image = stripped(image)
        elif isinstance(path := getattr(stream, "name", None), str):
            image = image.without(*sidecars_of(path))
        check_metadata_size(sum(map(len, image.metadata.values())))
        return image if indices else in_colours(image)
    if not start:
        raise ImageError("the file is empty")
    if is_gfc(stream):
        raise ImageError("already a graphcodec file: decode it first")
    for name, signature in UNSUPPORTED.items():
        if re.match(signature, start, re.DOTALL):
            raise ImageError(f"{name} is not supported: convert the image to PNG or TIFF")
    raise ImageError("not a PNG, PNM, TIFF, BMP, JPEG, WebP, GIF, PFM, OpenEXR, NumPy, DICOM or other known image")


def read_image(
    path: AnyPath, *, max_pixels: int = DEFAULT_MAX_PIXELS, strip: bool = False, indices: bool = False
) -> ImageFile:
    """Raises FileError. `strip` leaves the metadata behind. With `indices`, a palette image keeps its palette."""
    check_number("max-pixels", max_pixels, 1, whole=True)
    with naming(path), open_seekable(path) as stream:
        return read_stream(stream, max_pixels, strip, indices)


def check_writable(suffix: str) -> None:
    if suffix in LOSSY_SUFFIXES:
        raise OptionError(f"a .{suffix} file would change the samples: write .png and convert that")
    if suffix not in WRITERS:
        wrong = f"cannot write .{suffix} files" if suffix else "the output has no extension"
        raise OptionError(f"{wrong}: the formats are {', '.join(WRITERS)}")


def image_bytes(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    """The file, and notes on what its format could not keep."""
    check_writable(suffix)
    image = fit_palette(replace(image, notes=()), suffix)
    if image.samples.dtype.name not in TYPES_HELD.get(WRITERS[suffix], ("uint8", "uint16")):
        instead = ".png or .tif" if image.maxval else ".tif or .npy"
        raise ImageError(f"a .{suffix} file cannot hold {image.samples.dtype.name} samples: write {instead}")
    data, notes = import_module(f"graphcodec.images.{WRITERS[suffix]}").write(image, suffix)
    return data, [*image.notes, *notes]


def check_image(image: ImageFile) -> None:
    if not isinstance(image, ImageFile):
        raise ImageError(f"expected an ImageFile, not {type(image).__name__}: use ImageFile.full_range(array)")
    samples = image.samples
    if isinstance(samples, np.ndarray) and not has_maxval(samples.dtype):
        check_sample_type(samples.dtype)
        checked_samples(samples)
        if image.maxval is not None:
            raise ImageError(f"{samples.dtype.name} samples have no maxval: use ImageFile.full_range(array)")
    else:
        largest = checked_samples(samples).max()
        check_number("maxval", "none" if image.maxval is None else image.maxval, 1, 2**image.bits - 1, whole=True)
        if largest > image.maxval:
            raise ImageError(f"a sample is above maxval {image.maxval}")
    if image.nodata is not None and (
        not isinstance(image.nodata, Real) or as_sample(image.nodata, samples.dtype) is None
    ):
        raise ImageError(f"nodata {image.nodata!r} is no value of {samples.dtype.name}")
    check_palette(image)


def write_image(path: AnyPath, image: ImageFile, *, overwrite: bool = True) -> list[str]:
    """Raises FileError. Returns notes on what the format could not keep, which is never a sample."""
    with naming(path):
        check_image(image)
        data, notes = image_bytes(image, suffix_of(path))
    write_whole(path, data, overwrite)
    return notes


def images_at(given: AnyPath) -> list[Path]:
    """The file named, or all that has an image's name under the folder named."""
    path, images = os.fspath(given), []
    with naming(path):
        os.stat(path)
    for found in walk(path, IMAGE_SUFFIXES) if os.path.isdir(path) else [path]:
        if isinstance(found, FileError):
            raise found
        images.append(Path(found))
    return images


def find_images(paths: AnyPath | Iterable[AnyPath]) -> list[Path]:
    """The files named, and the images under the folders named, in order. A pipe in a folder is passed over."""
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    return [path for given in named for path in images_at(given) if path == Path(given) or not is_special(path)]
