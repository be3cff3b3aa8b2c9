"""QOI, through imageio."""

import struct
from typing import BinaryIO

from graphcodec.core.fields import Reader
from graphcodec.errors import ImageError
from graphcodec.images.borrowed import read_samples
from graphcodec.images.image_file import ImageFile, check_size, trailing

HEADER = struct.Struct(">4xIIB?")
END = bytes(7) + b"\1"


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    reader = Reader(data := stream.read(), "the QOI file is cut short")
    width, height, channels, is_linear = HEADER.unpack(reader.take(HEADER.size))
    check_size(width, height, max_pixels)
    code, end, rest = reader.take(reader.left).partition(END)
    if not end:
        raise ImageError("the QOI file is cut short")
    samples = read_samples(data[: HEADER.size] + code, "QOI", (height, width, channels), "pillow")
    return ImageFile(samples, 255).without(*["that the colours are linear"] * is_linear, *trailing(rest))
