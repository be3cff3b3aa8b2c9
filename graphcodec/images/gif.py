"""GIF, through Pillow. Its blocks are walked here first, since Pillow takes memory for a frame as it opens the file."""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from PIL import GifImagePlugin

from graphcodec.core.fields import Reader
from graphcodec.images.everyday import from_picture
from graphcodec.images.image_file import ImageFile, check_size, parsing, several_images, trailing
from graphcodec.images.metadata import COMMENT
from graphcodec.images.resolution import resolution_entry

SCREEN, FRAME = struct.Struct("<6xHHBxB"), struct.Struct("<HHHHB")
IMAGE, EXTENSION, TRAILER = b",", b"!", b";"
CONTROL, REMARK, APPLICATION = b"\xf9", b"\xfe", b"\xff"
LOOPING = (b"NETSCAPE", b"ANIMEXTS")  # which means nothing for one frame


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    data = stream.read()
    metadata, parts = survey(Reader(data, "the GIF file is cut short"), max_pixels)
    with parsing("GIF"):
        image = from_picture(GifImagePlugin.GifImageFile(io.BytesIO(data)), indices=True)
    return replace(image, metadata=metadata).without(*parts)


def survey(reader: Reader, max_pixels: int) -> tuple[dict[str, bytes], list[str]]:
    """The metadata, and the parts that are not carried."""
    width, height, flags, aspect = SCREEN.unpack(reader.take(SCREEN.size))
    reader.take(palette_bytes(flags))
    comments, parts, has_frame = [], [], False
    while reader.left and (kind := reader.take(1)) != TRAILER:
        if kind == IMAGE:
            if has_frame:
                raise several_images("this GIF file")
            left, top, across, down, flags = FRAME.unpack(reader.take(FRAME.size))
            check_size(max(width, left + across), max(height, top + down), max_pixels)
            reader.take(palette_bytes(flags) + 1)
            has_frame = bool(list(blocks(reader)))
        elif kind == EXTENSION:
            label, content = reader.take(1), b"".join(blocks(reader))
            if label == REMARK:
                comments.append(content)
            elif label == APPLICATION and not content.startswith(LOOPING):
                parts.append(f"the GIF extension {content[:8].decode('latin-1')!a}")
            elif label not in (CONTROL, APPLICATION):
                parts.append("a GIF extension, such as text to draw")
    metadata = resolution_entry(64, aspect + 15, False) if aspect else {}
    if any(comments):
        metadata[COMMENT] = b"\n".join(comments)
    return metadata, parts + trailing(reader.take(reader.left))


def palette_bytes(flags: int) -> int:
    return 6 << (flags & 7) if flags & 128 else 0


def blocks(reader: Reader) -> Iterator[bytes]:
    while reader.left and (size := reader.take(1)[0]):
        yield reader.take(size)
