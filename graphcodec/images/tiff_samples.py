"""The samples of a TIFF page as they are stored, by tifffile wherever it can and gets them right."""

from typing import Any, BinaryIO

import numpy as np
from PIL import ImageOps, TiffImagePlugin

from graphcodec.errors import ImageError
from graphcodec.images.image_file import missing_package
from graphcodec.images.samples import without_lone_axis
from graphcodec.images.tags import Photometric, Tag
from graphcodec.images.tiff_segments import LERC, check_segments, decode_lerc, segments_of

PREMULTIPLIED_ALPHA = 1
INVERSE_ORIENTATIONS = {6: 8, 8: 6}


def page_samples(stream: BinaryIO, page: Any, nodata: float | None) -> np.ndarray:
    """H×W or H×W×C. The empty tiles of a sparse file are filled with `nodata`."""
    page.nodata = nodata or 0  # tifffile's own reading of the tag is 0 for values such as -3.4e38
    try:
        check_segments(page)
        planes = lerc_planes(page) if page.compression == LERC else page.asarray(squeeze=False, maxworkers=1)[:, 0]
    except (ValueError, NotImplementedError, ImportError) as error:
        if "imagecodecs" not in str(error) and not isinstance(error, ImportError):
            raise
        return pillow_samples(stream, page)
    samples = without_lone_axis(np.moveaxis(planes, 0, -1).reshape(page.imagelength, page.imagewidth, -1))
    return samples.astype(np.uint8 if page.bitspersample == 1 else page.dtype.newbyteorder("="), copy=False)


def lerc_planes(page: Any) -> np.ndarray:
    """Planes × H × W × interleaved channels. tifffile would drop LERC's masks."""
    count, _, height, width, channels = page.shaped
    rows, columns = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, width)
    planes = np.full((count, height, width, channels), page.nodata, page.dtype)
    places = np.ndindex(count, -(-height // rows), -(-width // columns))
    for (plane, down, across), segment in zip(places, segments_of(page), strict=True):
        if segment:
            part = planes[plane, down * rows : (down + 1) * rows, across * columns : (across + 1) * columns]
            part[:] = lerc_samples(*decode_lerc(page, segment), columns, part)
    return planes


def lerc_samples(values: np.ndarray, is_valid: np.ndarray | None, columns: int, part: np.ndarray) -> np.ndarray:
    """As libtiff has it, the mask stands for NaN among floats, and for an alpha of 0 or 255 among bytes."""
    height, width, channels = part.shape
    if is_valid is not None and is_valid.ndim == 3:  # a band, with a mask of its own, for each channel
        values, is_valid = np.moveaxis(values, 0, -1), np.moveaxis(is_valid, 0, -1)
    values = np.atleast_3d(values)
    if values.ndim != 3 or values.dtype != part.dtype or values.shape[0] < height or values.shape[1] != columns:
        raise ImageError("damaged TIFF file: a strip or tile does not suit the image")
    is_valid = np.ones((*values.shape[:2], 1), bool) if is_valid is None else np.atleast_3d(is_valid)
    values = np.where(is_valid, values, values.dtype.type(np.nan if values.dtype.kind == "f" else 0))
    if values.dtype == np.uint8 and values.shape[2] == channels - 1:
        values = np.dstack([values, is_valid * np.uint8(255)])
    if values.shape[2] != channels:
        raise ImageError("damaged TIFF file: a strip or tile lacks channels")
    return values[:height, :width]


def pillow_samples(stream: BinaryIO, page: Any) -> np.ndarray:
    """For LZW, JPEG and fax compression, which tifffile leaves to a large optional package."""
    bits, channels = page.bitspersample, page.samplesperpixel
    is_kept = bits in (1, 8) or (bits in (12, 16) and channels == 1) or page.photometric == Photometric.PALETTE
    is_plain = page.dtype.kind in "ub" and PREMULTIPLIED_ALPHA not in page.extrasamples
    if is_kept and is_plain and page.offset == page.parent.pages.first.offset and page.compression != LERC:
        stream.seek(0)
        try:
            picture = TiffImagePlugin.TiffImageFile(stream)
            orientation = picture.getexif().get(Tag.ORIENTATION, 1)
            picture.load()  # which turns the picture upright, while the samples must stay as they were
        except (SyntaxError, OSError) as error:
            raise missing_package("this TIFF file is damaged, or else it", "imagecodecs") from error
        if len(picture.getbands()) == channels:
            picture.getexif()[Tag.ORIENTATION] = INVERSE_ORIENTATIONS.get(orientation, orientation)
            samples = np.asarray(ImageOps.exif_transpose(picture)).astype(np.uint8 if bits <= 8 else np.uint16)
            is_inverted = page.photometric == Photometric.WHITE_IS_ZERO and bits <= 8
            return 2**bits - 1 - samples if is_inverted else samples
    raise missing_package("this kind of TIFF file", "imagecodecs")
