"""TIFF. tifffile reads the samples, since Pillow cuts 16-bit colour; the descriptive tags travel as EXIF."""

import io
import logging
import struct
import zlib
from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image, ImageOps
from PIL import TiffImagePlugin as tags

from graphcodec.errors import ImageError
from graphcodec.images.everyday import from_picture
from graphcodec.images.image_file import (
    ImageFile,
    check_sample_type,
    check_size,
    lost_maxval,
    parsing,
    several_images,
    unsupported_colours,
)
from graphcodec.images.metadata import EXIF, ICC, XMP, fit_metadata
from graphcodec.images.samples import without_lone_axis
from graphcodec.images.tiff_segments import check_segments

WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, CMYK, YCBCR = 0, 1, 2, 3, 5, 6
PREMULTIPLIED_ALPHA, PLAIN_ALPHA = 1, 2
JPEG_COMPRESSIONS = (6, 7)
DEFLATE, HORIZONTAL_DIFFERENCES = 8, 2
# Description, make, model, orientation, date, artist, copyright; GeoTIFF's; GDAL's scale and no-data value.
DESCRIPTIVE_TAGS = (270, 271, 272, 274, 306, 315, 33432, 33550, 33922, 34264, 34735, 34736, 34737, 42112, 42113)
RESOLUTION_TAGS = (tags.X_RESOLUTION, tags.Y_RESOLUTION, tags.RESOLUTION_UNIT)
INVERSE_ORIENTATIONS = {6: 8, 8: 6}
LARGEST_STRIP = 2**32 - 2**25

# Its complaints come back as exceptions; without a handler they would be printed as well.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    import tifffile

    with parsing("TIFF"), tifffile.TiffFile(stream) as tiff:
        if not tiff.pages:
            raise ImageError("damaged or cut TIFF file: it has no image")
        page: Any = tiff.pages.first
        check_size(page.imagewidth, page.imagelength, max_pixels)
        check_page(page)
        check_segments(page)
        full_pages = (other for other in tiff.pages if not other.aspage().is_reduced)
        if any(other.offset != page.offset for other in full_pages) or tiff.series[0].size > page.size:
            raise several_images("this TIFF file")
        try:
            samples, maxval = page_samples(page)
        except (ValueError, NotImplementedError, ImportError) as error:
            if "imagecodecs" not in str(error) and not isinstance(error, ImportError):
                raise
            samples, maxval = pillow_samples(stream, page)
        if PREMULTIPLIED_ALPHA in page.extrasamples and samples[:, :, -1].min() < maxval:
            raise ImageError("premultiplied alpha is not supported: save the image with plain alpha, or as PNG")
        return ImageFile(samples, maxval, {} if strip else read_metadata(stream, page))


def check_page(page: Any) -> None:
    if page.dtype is None or not isinstance(page.bitspersample, int):
        raise ImageError(f"samples of {page.bitspersample} bits are not supported: convert them to 8 or 16")
    if page.bitspersample > 1:
        check_sample_type(page.dtype)
    if page.imagedepth > 1:
        raise several_images("this TIFF volume")
    if page.photometric > PALETTE and not (page.photometric == YCBCR and page.compression in JPEG_COMPRESSIONS):
        raise unsupported_colours("CMYK" if page.photometric == CMYK else getattr(page.photometric, "name", "this"))
    if page.photometric == WHITE_IS_ZERO and (page.bitspersample > 8 or page.samplesperpixel > 1):
        raise ImageError("this TIFF file has white as zero, which readers disagree on: save it with black as zero")
    if page.samplesperpixel > (1 if page.photometric == PALETTE else 4):
        raise ImageError(f"{page.samplesperpixel} channels are not supported here: save them in separate files")


def page_samples(page: Any) -> tuple[np.ndarray, int]:
    planes = page.asarray(squeeze=False, maxworkers=1)  # planes × 1 × H × W × interleaved channels
    samples = np.moveaxis(planes[:, 0], 0, -1).reshape(page.imagelength, page.imagewidth, -1)
    samples = without_lone_axis(samples.astype(np.uint8 if page.bitspersample <= 8 else np.uint16, copy=False))
    maxval = 2**page.bitspersample - 1
    if page.photometric == PALETTE:
        palette = page.colormap.T
        # The map has 16 bits, which most writers fill from 8.
        if not (palette % 257).any() or not (palette % 256).any():
            return (palette >> 8).astype(np.uint8)[samples], 255
        return palette[samples], 65535
    return maxval - samples if page.photometric == WHITE_IS_ZERO else samples, maxval


def pillow_samples(stream: BinaryIO, page: Any) -> tuple[np.ndarray, int]:
    """For LZW, JPEG and fax compression, which tifffile leaves to a large optional package."""
    bits, channels = page.bitspersample, page.samplesperpixel
    if bits in (1, 8) or (bits in (12, 16) and channels == 1) or page.photometric == PALETTE:
        stream.seek(0)
        picture = tags.TiffImageFile(stream)
        if PREMULTIPLIED_ALPHA not in page.extrasamples and len(picture.getbands()) == channels:
            orientation = picture.getexif().get(ExifTags.Base.Orientation, 1)
            picture.load()  # which turns the picture upright, while the samples must stay as they were
            picture.getexif()[ExifTags.Base.Orientation] = INVERSE_ORIENTATIONS.get(orientation, orientation)
            image = from_picture(ImageOps.exif_transpose(picture))
            return image.samples, 4095 if bits == 12 else image.maxval
    raise ImageError("this kind of TIFF file needs one more package: pip install imagecodecs")


def read_metadata(stream: BinaryIO, page: Any) -> dict[str, bytes]:
    metadata = {name: page.tags.valueof(tag) for name, tag in ((ICC, tags.ICCPROFILE), (XMP, tags.XMP))}
    source = Image.Exif()
    if page.parent.is_bigtiff:  # whose directories Pillow's EXIF reader cannot follow
        source.update({tag: page.tags.valueof(tag) for tag in DESCRIPTIVE_TAGS if tag in page.tags})
        source.update(
            {tag: tags.IFDRational(*page.tags.valueof(tag)) for tag in RESOLUTION_TAGS[:2] if tag in page.tags}
        )
        source[tags.RESOLUTION_UNIT] = int(page.resolutionunit)
    else:
        stream.seek(0)
        source.load_from_fp(stream)
    kept = Image.Exif()
    kept.update(descriptive_tags(source))
    if page.shaped_description:
        kept.pop(tags.IMAGEDESCRIPTION, None)  # tifffile's note of the array's shape
    metadata[EXIF] = kept.tobytes().removeprefix(b"Exif\0\0") if kept else None
    return {name: text.encode() if isinstance(text, str) else bytes(text) for name, text in metadata.items() if text}


def descriptive_tags(exif: Image.Exif) -> dict[int, Any]:
    has_resolution = exif.get(tags.X_RESOLUTION, 1) != 1
    found = {tag: as_read(exif[tag]) for tag in DESCRIPTIVE_TAGS + RESOLUTION_TAGS * has_resolution if tag in exif}
    for group in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo):
        if group in exif:
            found[group] = {
                tag: as_read(value) for tag, value in exif.get_ifd(group).items() if tag != ExifTags.IFD.Interop
            }
    return found


def as_read(value: Any) -> Any:
    """Pillow reads text as Latin-1 and would write it as ASCII, with question marks."""
    if not isinstance(value, str) or value.isascii():
        return value
    return value.encode("latin-1" if max(value) <= "\xff" else "utf-8")


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    metadata, notes = fit_metadata(image, "TIFF", [ICC, EXIF, XMP])
    samples = np.atleast_3d(image.samples)
    height, width, channels = samples.shape
    is_bitmap = image.maxval == 1 and channels == 1
    if not image.is_full_range and not is_bitmap:
        if image.has_alpha:
            raise ImageError(f"TIFF cannot hold alpha with maxval {image.maxval}: write .pam")
        notes.append(lost_maxval("TIFF", image.maxval))
    if is_bitmap:
        rows = np.packbits(samples > 0, axis=1)
    else:
        rows = np.diff(samples, axis=1, prepend=samples.dtype.type(0)).astype(samples.dtype.newbyteorder("<"))
    strip = zlib.compress(rows.tobytes())
    if len(strip) > LARGEST_STRIP:
        raise ImageError("TIFF cannot hold more than 4 GB: write .png")
    layout = {
        tags.IMAGEWIDTH: width,
        tags.IMAGELENGTH: height,
        tags.BITSPERSAMPLE: (1 if is_bitmap else image.bits,) * channels,
        tags.COMPRESSION: DEFLATE,
        tags.PHOTOMETRIC_INTERPRETATION: RGB if channels >= 3 else BLACK_IS_ZERO,
        tags.STRIPOFFSETS: 0,  # Pillow counts it from the end of the directory
        tags.SAMPLESPERPIXEL: channels,
        tags.ROWSPERSTRIP: height,
        tags.STRIPBYTECOUNTS: len(strip),
        tags.PREDICTOR: None if is_bitmap else HORIZONTAL_DIFFERENCES,
        tags.EXTRASAMPLES: PLAIN_ALPHA if image.has_alpha else None,
        tags.ICCPROFILE: metadata.get(ICC),
        tags.XMP: metadata.get(XMP),
    }
    try:
        exif = Image.Exif()
        exif.load(metadata.get(EXIF, b""))
        return directory_bytes(descriptive_tags(exif) | layout) + strip, notes
    except (SyntaxError, ValueError, TypeError, struct.error):
        return directory_bytes(layout) + strip, [*notes, "EXIF is left out, as it is damaged"]


def directory_bytes(values: dict[int, Any]) -> bytes:
    directory = tags.ImageFileDirectory_v2()
    directory.update({tag: value for tag, value in values.items() if value is not None})
    stream = io.BytesIO()
    directory.save(stream)
    return stream.getvalue()
