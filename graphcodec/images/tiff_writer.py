"""Writing TIFF: deflated strips, which every reader knows, and the tags of the image's EXIF as they are."""

import math
import zlib
from collections.abc import Mapping

import numpy as np

from graphcodec.errors import ImageError
from graphcodec.images import bands
from graphcodec.images.image_file import ImageFile, lost_maxval
from graphcodec.images.masks import mask_rows
from graphcodec.images.metadata import EXIF, ICC, MASK, NODATA, RESOLUTION, XMP, fit_metadata
from graphcodec.images.nodata import is_inverted, tag_nodata
from graphcodec.images.resolution import resolution_in
from graphcodec.images.tags import STORAGE, Photometric, Tag, array_description
from graphcodec.images.tiff_directory import (
    BYTE,
    HEADER_BYTES,
    LONG,
    RATIONAL,
    SHORT,
    UNDEFINED,
    Directory,
    Field,
    parse_exif,
)

DEFLATE, HORIZONTAL_DIFFERENCES, SEPARATE_PLANES, MASK_PAGE, NO_UNIT, CENTIMETRES = 8, 2, 2, 4, 1, 3
SAMPLE_FORMATS = {"i": 2, "f": 3}
PHOTOMETRICS = {bands.WHITE_IS_ZERO: Photometric.WHITE_IS_ZERO, bands.GREY: Photometric.BLACK_IS_ZERO}
EXTRA_SAMPLES = {bands.PLAIN: 0, bands.PREMULTIPLIED_ALPHA: 1, bands.ALPHA: 2}
STRIP_BYTES = 1 << 18
LARGEST_BODY = 2**32 - 2**26


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    tags, notes = carried_tags(image.metadata.get(EXIF, b""))
    holds = [ICC, EXIF, XMP, MASK, bands.BANDS, NODATA] + [RESOLUTION] * (Tag.X_RESOLUTION not in tags.fields)
    metadata, lost = fit_metadata(image, "TIFF", holds)
    notes += lost
    is_bitmap = image.maxval == 1 and image.channels == 1 and image.palette is None
    if not image.is_full_range and not is_bitmap and image.palette is None:
        if image.has_alpha:
            raise ImageError(f"TIFF cannot hold alpha with maxval {image.maxval}: write .pam")
        notes.append(lost_maxval("TIFF", image.maxval))
    put_meaning(tags, image)
    put_metadata(tags, metadata)
    height, width = image.samples.shape[:2]
    body, pages = bytearray(HEADER_BYTES), [tags]
    if is_bitmap:
        put_bitmap(tags, body, np.packbits(image.samples.reshape(height, width) != is_inverted(image), axis=1), width)
    else:
        put_samples(tags, body, np.atleast_3d(image.samples))
    if MASK in metadata:
        if (rows := mask_rows(metadata[MASK], width, height)) is None:
            notes.append("the mask is left out, as it does not suit the image")
        else:
            pages.append(mask := Directory(tags.order))
            mask.put(Tag.SUBFILE_TYPE, LONG, MASK_PAGE)
            mask.put(Tag.PHOTOMETRIC, SHORT, Photometric.MASK)
            put_bitmap(mask, body, rows, width)
    return join_pages(body, pages), notes


def carried_tags(exif: bytes) -> tuple[Directory, list[str]]:
    tags = parse_exif(exif)
    if tags is None:
        return Directory(), ["EXIF is left out, as it is damaged"]
    tags.drop(*STORAGE)
    notes = [f"EXIF tag {tag} is left out, as it is damaged" for tag in tags.unread if tag not in STORAGE]
    return tags, notes + ["TIFF has no place for the thumbnail in EXIF"] * tags.has_next


def put_meaning(tags: Directory, image: ImageFile) -> None:
    if image.nodata is not None:
        tag_nodata(tags, image)
    if image.palette is not None:
        colours = np.zeros((2**image.bits, 3), np.uint16)
        colours[: len(image.palette)] = image.palette.astype(np.uint16) * (257 if image.palette.itemsize == 1 else 1)
        tags.put(Tag.PHOTOMETRIC, SHORT, Photometric.PALETTE)
        tags.put(Tag.COLOUR_MAP, SHORT, *colours.T.ravel().tolist())
        return
    tags.put(Tag.PHOTOMETRIC, SHORT, PHOTOMETRICS.get(image.bands[0], Photometric.RGB))
    if extra := [EXTRA_SAMPLES[letter] for letter in image.bands if letter in EXTRA_SAMPLES]:
        tags.put(Tag.EXTRA_SAMPLES, SHORT, *extra)


def put_metadata(tags: Directory, metadata: Mapping[str, bytes]) -> None:
    for name, tag, kind in ((ICC, Tag.ICC, UNDEFINED), (XMP, Tag.XMP, BYTE)):
        if metadata.get(name):
            tags.fields[tag] = Field(kind, metadata[name])
    if resolution := resolution_in(metadata):
        tags.put(Tag.X_RESOLUTION, RATIONAL, resolution.across, 100 if resolution.is_metric else 1)
        tags.put(Tag.Y_RESOLUTION, RATIONAL, resolution.down, 100 if resolution.is_metric else 1)
        tags.put(Tag.RESOLUTION_UNIT, SHORT, CENTIMETRES if resolution.is_metric else NO_UNIT)


def put_bitmap(tags: Directory, body: bytearray, rows: np.ndarray, width: int) -> None:
    tags.put(Tag.BITS, SHORT, 1)
    tags.put(Tag.CHANNELS, SHORT, 1)
    put_strips(tags, body, rows[np.newaxis], width)


def put_samples(tags: Directory, body: bytearray, samples: np.ndarray) -> None:
    height, width, channels = samples.shape
    tags.put(Tag.BITS, SHORT, *[8 * samples.itemsize] * channels)
    tags.put(Tag.CHANNELS, SHORT, channels)
    if samples.dtype.kind in SAMPLE_FORMATS:
        tags.put(Tag.SAMPLE_FORMAT, SHORT, *[SAMPLE_FORMATS[samples.dtype.kind]] * channels)
    if samples.dtype.kind != "f":  # the predictor for floats is one that several readers lack
        tags.put(Tag.PREDICTOR, SHORT, HORIZONTAL_DIFFERENCES)
    planes = samples[np.newaxis]
    # tifffile gives the samples the shape that the description names, so they must lie as they did.
    shape = array_description(tags).get("shape")
    if channels > 1 and isinstance(shape, list) and shape[-3:] == [channels, height, width] != list(samples.shape):
        tags.put(Tag.PLANAR, SHORT, SEPARATE_PLANES)
        planes = np.moveaxis(samples, 2, 0)[..., np.newaxis]
    put_strips(tags, body, planes, width)


def put_strips(tags: Directory, body: bytearray, planes: np.ndarray, width: int) -> None:
    """Adds the strips to the body of the file, and their places to the tags."""
    height = planes.shape[1]
    rows = min(math.ceil(STRIP_BYTES / planes[0, 0].nbytes), height)
    offsets = []
    for strip in (plane[top : top + rows] for plane in planes for top in range(0, height, rows)):
        if Tag.PREDICTOR in tags.fields:
            strip = np.diff(strip, axis=1, prepend=strip.dtype.type(0))
        offsets.append(len(body))
        body += zlib.compress(strip.astype(strip.dtype.newbyteorder(tags.order), copy=False).tobytes())
        if len(body) > LARGEST_BODY:
            raise ImageError("TIFF cannot hold more than 4 GB: write .npy")
    tags.put(Tag.WIDTH, LONG, width)
    tags.put(Tag.HEIGHT, LONG, height)
    tags.put(Tag.COMPRESSION, SHORT, DEFLATE)
    tags.put(Tag.ROWS_PER_STRIP, LONG, rows)
    tags.put(Tag.STRIP_OFFSETS, LONG, *offsets)
    tags.put(Tag.STRIP_SIZES, LONG, *np.diff([*offsets, len(body)]).tolist())


def join_pages(body: bytearray, pages: list[Directory]) -> bytes:
    body += bytes(len(body) % 2)
    body[:HEADER_BYTES] = pages[0].header(len(body))
    for page in pages:
        following = 0 if page is pages[-1] else len(body) + len(page.to_bytes(0))
        body += page.to_bytes(len(body), following)
    return bytes(body)
