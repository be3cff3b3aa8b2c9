"""TGA in grey or 8 bits a colour, through imageio."""

import struct
from typing import BinaryIO

from graphcodec.core.fields import Reader
from graphcodec.images.borrowed import inexact, read_samples
from graphcodec.images.image_file import ImageFile, check_size, trailing
from graphcodec.images.metadata import COMMENT

HEADER = struct.Struct("<BBB9xHHBB")
GREY, RUN_LENGTH, INTERLEAVED = 3, 8, 0xC0
BARE_FOOTER = bytes(8) + b"TRUEVISION-XFILE.\0"


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    reader = Reader(data := stream.read(), "the TGA file is cut short")
    label_bytes, has_palette, kind, width, height, bits, flags = HEADER.unpack(reader.take(HEADER.size))
    if has_palette or flags & INTERLEAVED:
        raise inexact("TGA with a palette" if has_palette else "interleaved TGA")
    if bits not in ((8, 16) if kind & ~RUN_LENGTH == GREY else (24, 32)):
        raise inexact(f"TGA of {bits} bits a pixel")
    check_size(width, height, max_pixels)
    label, channels, due = reader.take(label_bytes), bits // 8, width * height
    while kind & RUN_LENGTH and due > 0:
        is_run, count = divmod(reader.take(1)[0], 128)
        reader.take(channels * (1 if is_run else count + 1))
        due -= count + 1
    reader.take(channels * max(due, 0))
    rest = reader.take(reader.left)
    # Without what follows the rows, since for a flag there Pillow would drop the fourth channel.
    samples = read_samples(data[: len(data) - len(rest)], "TGA", (height, width, channels), "pillow")
    return ImageFile(samples, 255, {COMMENT: label} if label else {}).without(*trailing(rest.removesuffix(BARE_FOOTER)))
