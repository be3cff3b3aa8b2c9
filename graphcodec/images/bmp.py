"""BMP. Pillow reads the pixels. The header and the palette are read here, since Pillow leaves out the profile, and
takes the indices into some grey palettes for 1 or 8 bits whatever the header says.
"""

import io
import struct
from dataclasses import replace
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import BmpImagePlugin

from graphcodec.errors import ImageError
from graphcodec.images.everyday import cannot_hold, from_picture, saved
from graphcodec.images.image_file import ImageFile, check_size, lost_maxval, parsing, trailing
from graphcodec.images.metadata import ICC, RESOLUTION, fit_metadata
from graphcodec.images.resolution import INCHES_A_METRE, resolution_entry, resolution_in

FILE_HEADER_BYTES, OLDEST_HEADER_BYTES = 14, 12
# From the start of the file, to the end of the longest header (BITMAPV5HEADER).
HEADER = struct.Struct("<2xI4xII10xHI4xiiI20x4s36s12x4xII4x")
UNCOMPRESSED = 0
EMBEDDED_PROFILE, LINKED_PROFILE, CALIBRATED = b"DEBM", b"KNIL", bytes(4)


class Header(NamedTuple):
    file_size: int
    pixels_start: int
    size: int
    bits: int
    compression: int
    across: int  # pixels a metre
    down: int
    colours: int
    colour_space: bytes
    primaries: bytes
    profile_start: int
    profile_size: int

    @classmethod
    def parse(cls, data: bytes) -> "Header":
        """The fields that a shorter header lacks are 0."""
        (size,) = struct.unpack_from("<I", data, FILE_HEADER_BYTES)
        known = data[: FILE_HEADER_BYTES + min(size, 40 if size < 108 else 124)]
        if size == OLDEST_HEADER_BYTES:  # whose width and height have two bytes each
            known = known[:22] + bytes(4) + known[22:]
        return cls(*HEADER.unpack(known.ljust(HEADER.size, b"\0")))


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    data = stream.read()
    with parsing("BMP"):
        header = Header.parse(data)
        image = read_indexed(data, header, max_pixels) if header.bits <= 8 else read_pixels(data, max_pixels)
    metadata, parts = resolution_entry(header.across, header.down, True), []
    start = FILE_HEADER_BYTES + header.profile_start
    profile = data[start : start + header.profile_size]
    if header.colour_space == EMBEDDED_PROFILE and profile and len(profile) == header.profile_size:
        metadata[ICC] = profile
    elif header.colour_space in (EMBEDDED_PROFILE, LINKED_PROFILE) or (
        header.colour_space == CALIBRATED and any(header.primaries)
    ):
        parts.append("the BMP file's colour space")
    if header.bits == 32 and header.compression == UNCOMPRESSED:
        spare = data[header.pixels_start + 3 :: 4][: image.samples.size // 3]
        parts += ["the fourth byte of each pixel, which may be meant as alpha"] * (set(spare) not in ({0}, {255}))
    if header.file_size > header.pixels_start:
        parts += trailing(data[max(header.file_size, start + header.profile_size) :])
    return replace(image, metadata=metadata).without(*parts)


def read_pixels(data: bytes, max_pixels: int, indices: bool = False) -> ImageFile:
    picture = BmpImagePlugin.BmpImageFile(io.BytesIO(data))  # Image.open would apply Pillow's limit on pixels
    check_size(*picture.size, max_pixels)
    return ImageFile(np.array(picture), 255) if indices else from_picture(picture)


def read_indexed(data: bytes, header: Header, max_pixels: int) -> ImageFile:
    start, stride = FILE_HEADER_BYTES + header.size, 3 if header.size == OLDEST_HEADER_BYTES else 4
    # A first colour that is not grey makes Pillow give the indices.
    indices = read_pixels(data[:start] + b"\1\2" + data[start + 2 :], max_pixels, indices=True).samples
    count = min(header.colours or 256, 2**header.bits)
    entries = data[start : start + count * stride].ljust(count * stride, b"\0")
    palette = np.frombuffer(entries, np.uint8).reshape(count, stride)[:, 2::-1]
    if indices.max() >= count:
        raise ImageError("damaged BMP file: a pixel's colour is not in the palette")
    if palette.tolist() == [[0] * 3, [255] * 3]:
        return ImageFile(indices, 1) if header.bits == 1 else ImageFile(indices * np.uint8(255), 255)
    is_grey = (palette.T == np.arange(count)).all()
    return ImageFile(indices, 255, palette=None if is_grey else palette.copy())


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    if image.bits > 8 or image.channels % 2 == 0:
        raise cannot_hold("BMP", image)
    resolution = resolution_in(image.metadata)
    is_metric = resolution is not None and resolution.is_metric and max(resolution) < 2**31
    _, notes = fit_metadata(image, "BMP", [RESOLUTION] * is_metric)
    if image.palette is None and image.maxval == 1 and image.channels == 1:
        image = replace(image, samples=image.samples > 0)
    elif image.palette is None and not image.is_full_range:
        notes.insert(0, lost_maxval("BMP", image.maxval))
    elif image.palette is not None and len(image.palette) <= 2:
        # With two colours or one, Pillow and we would take black and white for grey samples.
        image = replace(image, palette=np.pad(image.palette, ((0, 3 - len(image.palette)), (0, 0))))
    pixels_a_metre = resolution[:2] if resolution and is_metric else (0, 0)
    return saved(image, "BMP", dpi=[count / INCHES_A_METRE for count in pixels_a_metre]), notes
