"""SGI images of 8 bits a sample, through imageio."""

import struct
from typing import BinaryIO

import numpy as np

from graphcodec.core.fields import Reader
from graphcodec.images.borrowed import inexact, read_samples
from graphcodec.images.image_file import ImageFile, check_size, trailing
from graphcodec.images.metadata import COMMENT

HEADER = struct.Struct(">2x?B2xHHH12x80sI404x")


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    reader = Reader(data := stream.read(), "the SGI file is cut short")
    has_runs, sample_bytes, width, height, channels, name, colour_map = HEADER.unpack(reader.take(HEADER.size))
    if sample_bytes != 1 or colour_map or channels not in (1, 3, 4):
        raise inexact("SGI other than 8-bit grey, RGB or RGBA")
    check_size(width, height, max_pixels)
    if has_runs:
        starts, lengths = np.frombuffer(reader.take(8 * height * channels), ">u4").astype(np.int64).reshape(2, -1)
        reader.take(max(int((starts + lengths).max()) - (len(data) - reader.left), 0))
    else:
        reader.take(width * height * channels)
    samples, name = read_samples(data, "SGI", (height, width, channels), "pillow"), name.partition(b"\0")[0]
    return ImageFile(samples, 255, {COMMENT: name} if name else {}).without(*trailing(reader.take(reader.left)))
