"""The header of an OpenEXR file, by "OpenEXR File Layout". Attributes stay the bytes that they were, so those of any
type come through, and the size of the image is known before the library takes memory for it.
"""

import struct
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from graphcodec.errors import ImageError

START_BYTES = 8  # the magic number, the version and the flags
TILED, LONG_NAMES, DEEP, MULTI_PART = 1 << 9, 1 << 10, 1 << 11, 1 << 12
BOX, CHANNEL, SIZE = struct.Struct("<4i"), struct.Struct("<I4xii"), struct.Struct("<I")
PIXEL_TYPES = (np.dtype(np.uint32), np.dtype(np.float16), np.dtype(np.float32))
DAMAGED = "damaged or cut OpenEXR file: its header cannot be read"


class Attribute(NamedTuple):
    kind: bytes
    content: bytes


def parse_attributes(data: bytes, position: int = 0) -> tuple[dict[bytes, Attribute], int]:
    """Those up to the zero byte that ends a header, and the position after it."""
    attributes = {}
    try:
        while data[position]:
            name_end = data.index(0, position)
            kind_end = data.index(0, name_end + 1)
            start = kind_end + 1 + SIZE.size
            end = start + SIZE.unpack_from(data, kind_end + 1)[0]
            attributes[data[position:name_end]] = Attribute(data[name_end + 1 : kind_end], data[start:end])
            position = end
    except (IndexError, ValueError, struct.error):
        raise ImageError(DAMAGED) from None
    return attributes, position + 1


def join_attributes(attributes: Mapping[bytes, Attribute]) -> bytes:
    parts = (b"%s\0%s\0%s%s" % (name, kind, SIZE.pack(len(value)), value) for name, (kind, value) in attributes.items())
    return b"".join(parts) + b"\0"


def window_of(attributes: Mapping[bytes, Attribute]) -> tuple[int, int, int, int]:
    """The left, top, width and height of the samples."""
    try:
        left, top, right, bottom = BOX.unpack(attributes[b"dataWindow"].content)
    except (KeyError, struct.error):
        raise ImageError(DAMAGED) from None
    return left, top, right - left + 1, bottom - top + 1


def channels_of(attributes: Mapping[bytes, Attribute]) -> dict[str, np.dtype]:
    """Each channel's name and type: R, G, B or Y first and A last, where the file has them by the alphabet."""
    channels, position = {}, 0
    try:
        content = attributes[b"channels"].content
        while content[position]:
            name_end = content.index(0, position)
            kind, across, down = CHANNEL.unpack_from(content, name_end + 1)
            if (across, down) != (1, 1):
                raise ImageError("subsampled OpenEXR channels are not supported: save the image as RGB")
            channels[content[position:name_end].decode()] = PIXEL_TYPES[kind]
            position = name_end + 1 + CHANNEL.size
    except (KeyError, IndexError, ValueError, struct.error) as error:
        raise error if isinstance(error, ImageError) else ImageError(DAMAGED) from None
    return {name: channels[name] for name in sorted(channels, key=place_of)}


def place_of(name: str) -> tuple[str, int, str]:
    layer, _, letter = name.rpartition(".")
    return layer, {"R": 0, "G": 1, "B": 2, "A": 4}.get(letter, 3), letter
