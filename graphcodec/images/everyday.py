"""Pillow's pictures as images and back: what JPEG, BMP, WebP, GIF and the plugin share."""

import io
from typing import Any

import numpy as np
from PIL import Image

from graphcodec.errors import ImageError
from graphcodec.images.image_file import ImageFile, check_sample_type, unsupported_colours
from graphcodec.images.metadata import EXIF, from_pillow
from graphcodec.images.samples import layout_of, without_lone_axis
from graphcodec.images.tags import STORAGE, UNMOVABLE, Tag, drop_idle_tags, tags_in


def from_picture(picture: Image.Image, indices: bool = False) -> ImageFile:
    """With `indices`, a picture with a palette keeps it."""
    metadata = from_pillow(picture.info) | tiff_tags(picture)
    if indices and picture.mode == "P":
        return ImageFile(np.array(picture), 255, metadata, palette=palette_of(picture))
    is_widened = picture.mode == "I" and picture.format != "TIFF"  # as Pillow opens a 16-bit PGM file
    if picture.mode in ("P", "PA") or (picture.mode in ("1", "L", "RGB") and picture.has_transparency_data):
        colours = "LA" if picture.mode in ("1", "L") else "RGBA" if picture.has_transparency_data else "RGB"
        picture = picture.convert(colours)
    if picture.mode == "1":
        return ImageFile((np.asarray(picture.convert("L")) > 0).astype(np.uint8), 1, metadata)
    if picture.mode not in ("L", "LA", "RGB", "RGBA", "I", "F") and not picture.mode.startswith("I;16"):
        raise unsupported_colours(picture.mode)
    samples = np.array(picture)
    if is_widened and samples.size and 0 <= samples.min() and samples.max() <= 65535:
        samples = samples.astype(np.uint16)
    check_sample_type(samples.dtype)
    return ImageFile.full_range(samples.astype(samples.dtype.newbyteorder("="), copy=False), metadata)


def tiff_tags(picture: Image.Image) -> dict[str, bytes]:
    """Pillow has a TIFF file's EXIF among its tags, and not in `info`."""
    if picture.format != "TIFF":
        return {}
    picture.load()  # which turns the picture upright and drops its orientation
    tags = tags_in(picture.getexif().tobytes().removeprefix(b"Exif\0\0"))
    tags.drop(*STORAGE, *UNMOVABLE, Tag.ICC, Tag.XMP, Tag.COLOUR_MAP)
    drop_idle_tags(tags)
    return {EXIF: exif} if (exif := tags.to_exif()) else {}


def palette_of(picture: Image.Image) -> np.ndarray:
    """As Pillow would colour each index, up to the last that is in its palette or in use."""
    count = max(len(picture.getpalette() or ()) // 3, int(np.asarray(picture).max()) + 1)
    every_index = picture.crop((0, 0, count, 1))
    every_index.frombytes(bytes(range(count)))
    return np.array(every_index.convert("RGBA" if picture.has_transparency_data else "RGB"))[0]


def cannot_hold(kind: str, image: ImageFile) -> ImageError:
    return ImageError(f"{kind} cannot hold this image ({layout_of(image.samples)}): write .png or .pam")


def saved(image: ImageFile, kind: str, **options: Any) -> bytes:
    picture, stream = Image.fromarray(without_lone_axis(image.samples)), io.BytesIO()
    if image.palette is not None:
        picture.putpalette(image.palette.tobytes())
    picture.save(stream, kind, **options)
    return stream.getvalue()
