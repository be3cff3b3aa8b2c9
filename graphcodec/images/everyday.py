"""JPEG, BMP, WebP and GIF, whose 8-bit samples Pillow keeps."""

import io
from typing import BinaryIO

import numpy as np
from PIL import BmpImagePlugin, GifImagePlugin, Image, JpegImagePlugin, WebPImagePlugin

from graphcodec.errors import ImageError
from graphcodec.images.files import peek
from graphcodec.images.image_file import (
    ImageFile,
    check_sample_type,
    check_size,
    lost_maxval,
    parsing,
    several_images,
    unsupported_colours,
)
from graphcodec.images.jpeg_scans import lacks_scans, with_spare_bytes
from graphcodec.images.metadata import EXIF, ICC, XMP, fit_metadata, from_pillow, to_pillow
from graphcodec.images.samples import layout_of, without_lone_axis

# Image.open would apply Pillow's limit on pixels, where ours holds.
OPENERS = {
    b"\xff": ("JPEG", JpegImagePlugin.jpeg_factory),
    b"B": ("BMP", BmpImagePlugin.BmpImageFile),
    b"R": ("WebP", WebPImagePlugin.WebPImageFile),
    b"G": ("GIF", GifImagePlugin.GifImageFile),
}
MP_ENTRIES = 0xB002
WEBP_LONGEST_SIDE = 16383


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    kind, opener = OPENERS[peek(stream, 1)]
    with parsing(kind):
        picture = opener(stream)
        check_size(*picture.size, max_pixels)
        if getattr(picture, "is_animated", False) and not has_only_previews(picture):
            raise several_images(f"this {kind} file")
        image = from_picture(picture)
        if kind == "JPEG":
            stream.seek(0)
            check_jpeg(stream.read(), image.samples)
        return image


def check_jpeg(data: bytes, samples: np.ndarray) -> None:
    again = np.asarray(JpegImagePlugin.JpegImageFile(io.BytesIO(with_spare_bytes(data))))
    if lacks_scans(data) or not np.array_equal(again, samples):
        raise ImageError("damaged or cut JPEG file: its data ends before its picture does")


def has_only_previews(picture: Image.Image) -> bool:
    """Cameras append smaller copies of the photograph to a JPEG file."""
    entries = getattr(picture, "mpinfo", {}).get(MP_ENTRIES, [])[1:]
    return bool(entries) and all("Thumbnail" in entry["Attribute"]["MPType"] for entry in entries)


def from_picture(picture: Image.Image) -> ImageFile:
    metadata = from_pillow(picture.info)
    if picture.mode in ("P", "PA") or (picture.mode in ("1", "L", "RGB") and picture.has_transparency_data):
        colours = "LA" if picture.mode in ("1", "L") else "RGBA" if picture.has_transparency_data else "RGB"
        picture = picture.convert(colours)
    if picture.mode == "1":
        return ImageFile((np.asarray(picture.convert("L")) > 0).astype(np.uint8), 1, metadata)
    if picture.mode not in ("L", "LA", "RGB", "RGBA", "I", "F") and not picture.mode.startswith("I;16"):
        raise unsupported_colours(picture.mode)
    samples = np.array(picture)
    check_sample_type(samples.dtype)
    return ImageFile.full_range(samples.astype(samples.dtype.newbyteorder("="), copy=False), metadata)


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    kind = "WebP" if suffix == "webp" else "BMP"
    too_large = kind == "WebP" and max(image.samples.shape) > WEBP_LONGEST_SIDE
    if image.bits > 8 or too_large or (image.has_alpha and (kind == "BMP" or not image.is_full_range)):
        raise ImageError(f"{kind} cannot hold this image ({layout_of(image.samples)}): write .png or .pam")
    samples, notes = without_lone_axis(image.samples), []
    if not image.is_full_range:
        notes.append(lost_maxval(kind, image.maxval))
    if kind == "WebP" and image.channels < 3:
        samples = np.atleast_3d(samples)[:, :, [0, 0, 0, 1][: image.channels + 2]]
        notes.append("WebP has no grey, so each sample is written as R, G and B")
    holds = [ICC, EXIF, XMP] if kind == "WebP" else []
    metadata, lost = fit_metadata(ImageFile(samples, image.maxval, image.metadata), kind, holds)
    stream = io.BytesIO()
    Image.fromarray(samples).save(stream, kind, lossless=True, exact=True, **to_pillow(metadata))
    return stream.getvalue(), notes + lost
