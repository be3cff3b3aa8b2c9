"""The resolution of a PNG, JPEG or BMP file. It travels as PNG's pHYs chunk, whichever of them it came from."""

import struct
from collections.abc import Mapping
from typing import NamedTuple

from graphcodec.images.metadata import PNG_CHUNKS, RESOLUTION_START
from graphcodec.images.png_chunks import stored_chunks

CONTENT = struct.Struct(">II?")
INCHES_A_METRE = 1 / 0.0254


class Resolution(NamedTuple):
    across: int
    down: int
    is_metric: bool  # pixels a metre; otherwise the two give only the shape of a pixel


def resolution_entry(across: float, down: float, is_metric: bool) -> dict[str, bytes]:
    if not (1 <= across < 2**31 and 1 <= down < 2**31) or (across == down and not is_metric):
        return {}
    return {PNG_CHUNKS: RESOLUTION_START + CONTENT.pack(round(across), round(down), is_metric)}


def resolution_in(metadata: Mapping[str, bytes]) -> Resolution | None:
    for kind, content in stored_chunks(metadata):
        if kind == b"pHYs" and len(content) == CONTENT.size:
            return Resolution(*CONTENT.unpack(content))
    return None
