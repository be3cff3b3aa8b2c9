"""A PNG file's palette, and the chunks that refer to it."""

import numpy as np

from graphcodec.errors import ImageError
from graphcodec.images.png_chunks import Chunk


def read_palette(tables: dict[bytes, bytes]) -> np.ndarray:
    colours = tables.get(b"PLTE", b"")
    if not colours or len(colours) % 3:
        raise ImageError("damaged PNG file: it has no whole palette")
    palette = np.frombuffer(colours, np.uint8).reshape(-1, 3)
    if b"tRNS" not in tables:
        return palette
    return np.column_stack(
        [palette, np.frombuffer(tables[b"tRNS"].ljust(len(palette), b"\xff"), np.uint8, len(palette))]
    )


def without_palette(chunk: Chunk, palette: np.ndarray) -> Chunk:
    """The background is stored as a colour, so that it holds for the indices and for their colours."""
    if chunk.kind == b"bKGD" and len(chunk.content) == 1 and chunk.content[0] < len(palette):
        return Chunk(chunk.kind, palette[chunk.content[0], :3].astype(">u2").tobytes())
    return chunk


def with_palette(chunks: list[Chunk], palette: np.ndarray) -> list[Chunk]:
    """The chunks, then the palette and those that have to follow it."""
    following = [Chunk(b"PLTE", palette[:, :3].tobytes())]
    if palette.shape[1] == 4:
        following.append(Chunk(b"tRNS", palette[:, 3].tobytes().rstrip(b"\xff") or b"\xff"))
    colours = [colour.tobytes() for colour in palette[:, :3].astype(">u2")]
    if (background := dict(chunks).get(b"bKGD")) in colours:
        following.append(Chunk(b"bKGD", bytes([colours.index(background)])))
    return [chunk for chunk in chunks if chunk.kind not in (b"tRNS", b"bKGD")] + following
