"""WebP, through Pillow. The chunks of its RIFF container are listed here, as Pillow passes over unknown ones."""

import io
import struct
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from PIL import WebPImagePlugin

from graphcodec.images.everyday import cannot_hold, from_picture, saved
from graphcodec.images.image_file import ImageFile, check_size, lost_maxval, parsing, several_images, trailing
from graphcodec.images.metadata import EXIF, ICC, XMP, fit_metadata, to_pillow

CHUNK = struct.Struct("<4sI")
FIRST_CHUNK = 12
CARRIED = (b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ICCP", b"EXIF", b"XMP ", b"ANIM", b"ANMF")
LONGEST_SIDE = 16383


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    data = stream.read()
    with parsing("WebP"):
        picture = WebPImagePlugin.WebPImageFile(io.BytesIO(data))  # Image.open would apply Pillow's limit on pixels
        check_size(*picture.size, max_pixels)
        if picture.is_animated:
            raise several_images("this WebP file")
        return from_picture(picture).without(*other_parts(data))


def other_parts(data: bytes) -> list[str]:
    parts, position, end = [], FIRST_CHUNK, CHUNK.size + CHUNK.unpack_from(data)[1]
    while position + CHUNK.size <= end:
        kind, size = CHUNK.unpack_from(data, position)
        parts += [] if kind in CARRIED else [f"the WebP chunk {kind.decode('latin-1')!a}"]
        position += CHUNK.size + size + size % 2
    return parts + trailing(data[end:])


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    if image.bits > 8 or max(image.samples.shape) > LONGEST_SIDE or (image.has_alpha and not image.is_full_range):
        raise cannot_hold("WebP", image)
    notes = [] if image.is_full_range else [lost_maxval("WebP", image.maxval)]
    metadata, lost = fit_metadata(image, "WebP", [ICC, EXIF, XMP], is_colour=True)
    if image.channels < 3:
        image = replace(image, samples=np.atleast_3d(image.samples)[:, :, [0, 0, 0, 1][: image.channels + 2]])
        notes.append("WebP has no grey, so each sample is written as R, G and B")
    return saved(image, "WebP", lossless=True, exact=True, **to_pillow(metadata)), notes + lost
