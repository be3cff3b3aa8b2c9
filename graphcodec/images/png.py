"""PNG of every colour type and depth.

Pillow's own reader cuts 16-bit colour to 8 bits and rescales 2- and 4-bit grey, so only its row coder is used.
A transparent colour becomes alpha, which lossy coding keeps exactly.
"""

import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from PIL import Image

from graphcodec.errors import ImageError
from graphcodec.images.files import LOOK_AHEAD
from graphcodec.images.image_file import ImageFile, check_size, lost_maxval, parsing, several_images, trailing
from graphcodec.images.metadata import (
    COMMENT,
    EXIF,
    ICC,
    LATE_CHUNKS,
    PNG_CHUNKS,
    XMP,
    check_metadata_size,
    fit_metadata,
)
from graphcodec.images.png_chunks import DAMAGED, Chunk, from_metadata, join_chunks, read_chunks, to_metadata
from graphcodec.images.png_palette import read_palette, with_palette, without_palette
from graphcodec.images.samples import without_lone_axis

HEADER = struct.Struct(">IIBBBBB")
GREY, RGB, PALETTE, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
CHANNELS = {GREY: 1, RGB: 3, PALETTE: 1, GREY_ALPHA: 2, RGBA: 4}
COLOUR_TYPES = {1: GREY, 2: GREY_ALPHA, 3: RGB, 4: RGBA}
DEPTHS = {GREY: (1, 2, 4, 8, 16), PALETTE: (1, 2, 4, 8), RGB: (8, 16), GREY_ALPHA: (8, 16), RGBA: (8, 16)}
# Adam7: the first column and row of each pass, and its strides across and down.
PASSES = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]
# By bits a pixel: a Pillow mode and raw mode that move those bits unchanged.
CARRIERS = {1: ("P", "P;1"), 2: ("P", "P;2"), 4: ("P", "P;4"), 8: ("L", "L")}
CARRIERS |= {16: ("LA", "LA"), 24: ("RGB", "RGB"), 32: ("RGBA", "RGBA")}
UP_FILTER = 2
LONGEST_IDAT = 1 << 24


@dataclass(frozen=True)
class Header:
    width: int
    height: int
    depth: int
    colour_type: int
    interlace: int = 0

    @classmethod
    def parse(cls, chunk: Chunk | None) -> "Header":
        if chunk is not None and chunk.kind == b"IHDR" and len(chunk.content) == HEADER.size:
            width, height, depth, colour_type, compression, filtering, interlace = HEADER.unpack(chunk.content)
            if depth in DEPTHS.get(colour_type, ()) and not compression and not filtering and interlace < 2:
                return cls(width, height, depth, colour_type, interlace)
        raise ImageError("damaged PNG file: its header describes no possible image")

    def chunk(self) -> Chunk:
        return Chunk(b"IHDR", HEADER.pack(self.width, self.height, self.depth, self.colour_type, 0, 0, self.interlace))

    @property
    def pixel_bits(self) -> int:
        return self.depth * CHANNELS[self.colour_type]

    @property
    def filtered_bytes(self) -> int:
        total = 0
        for left, top, across, down in PASSES if self.interlace else [(0, 0, 1, 1)]:
            if columns := len(range(left, self.width, across)):
                total += len(range(top, self.height, down)) * (1 + (columns * self.pixel_bits + 7) // 8)
        return total


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    chunks = read_chunks(stream, strip)
    header = Header.parse(next(chunks, None))
    check_size(header.width, header.height, max_pixels)
    compressed, others, parts = sort_chunks(chunks, strip)
    with parsing("PNG"):
        samples = decode_rows(header, compressed)
    maxval, tables, palette = 2**header.depth - 1, dict(others), None
    if header.colour_type == PALETTE:
        palette = read_palette(tables)[: maxval + 1]
        if samples.max() >= len(palette):
            raise ImageError("damaged PNG file: a pixel's colour is not in the palette")
        others = [without_palette(chunk, palette) for chunk in others if chunk.kind != b"tRNS"]
    elif header.colour_type in (GREY, RGB) and len(tables.get(b"tRNS", b"")) == 2 * samples.shape[2]:
        samples = np.dstack([samples, alpha_of_key(samples, tables[b"tRNS"], maxval)])
    if palette is None and b"PLTE" in tables and not strip:
        parts.append("the PNG file's suggested palette")
    image = ImageFile(without_lone_axis(samples), maxval, to_metadata(others), palette=palette)
    return image.without(*parts, *trailing(stream.read(LOOK_AHEAD)))


def sort_chunks(chunks: Iterable[Chunk], strip: bool) -> tuple[bytes, list[Chunk], list[str]]:
    """The compressed rows; the other chunks that matter, with an empty IDAT in the rows' place; what is left out."""
    rows: list[bytes] = []
    others, parts, size = [], [], 0
    for chunk in chunks:
        if chunk.kind == b"IDAT":
            others += [] if rows else [Chunk(b"IDAT", b"")]
            rows.append(chunk.content)
        elif chunk.kind == b"fdAT":
            raise several_images("an animated PNG")
        elif chunk.is_critical and chunk.kind != b"PLTE":
            raise ImageError(f"the PNG file needs a chunk that is not understood: {chunk.kind.decode()}")
        elif chunk.kind in (b"PLTE", b"tRNS") or (not strip and (chunk.is_kept or chunk.kind == b"iCCP")):
            others.append(chunk)
            size += len(chunk.kind) + len(chunk.content)
            check_metadata_size(size)
        elif chunk.kind == b"eXIf":  # whose orientation is named when it is stripped
            others = [*(other for other in others if other.kind != chunk.kind), chunk]
        elif chunk.kind == DAMAGED:
            parts.append(f"the damaged PNG chunk {chunk.content.decode()}")
        elif not strip:
            parts.append(f"the PNG chunk {chunk.kind.decode()}")
    return b"".join(rows), others, parts


def decode_rows(header: Header, compressed: bytes) -> np.ndarray:
    """H×W×C samples or palette indices."""
    # Pillow fills in rows that are missing, so they are counted here and handed on as stored blocks.
    rows = zlib.decompressobj().decompress(compressed, header.filtered_bytes + 1)
    if len(rows) != header.filtered_bytes:
        raise ImageError(f"damaged PNG file: its rows do not make {header.width}x{header.height} pixels")
    rows = zlib.compress(rows, 0)

    def unfiltered(mode: str, raw_mode: str) -> np.ndarray:
        size = (header.width, header.height)
        return np.atleast_3d(np.array(Image.frombytes(mode, size, rows, "zip", raw_mode, header.interlace)))

    if header.pixel_bits in CARRIERS:
        carried = unfiltered(*CARRIERS[header.pixel_bits])
        return carried.view(">u2").astype(np.uint16) if header.depth == 16 else carried
    # Pillow takes one byte of each wide sample: the high one or, told that they are little-endian, the low one.
    mode = "RGB" if header.colour_type == RGB else "RGBA"
    return unfiltered(mode, f"{mode};16B").astype(np.uint16) << 8 | unfiltered(mode, f"{mode};16L")


def alpha_of_key(colours: np.ndarray, key: bytes, maxval: int) -> np.ndarray:
    return (colours != np.frombuffer(key, ">u2") & maxval).any(axis=2).astype(colours.dtype) * maxval


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    metadata, notes = fit_metadata(image, "PNG", [ICC, EXIF, XMP, COMMENT, PNG_CHUNKS, LATE_CHUNKS])
    chunks, late = from_metadata(metadata)
    if image.palette is None:
        header, samples, chunks = lay_out(image, chunks, notes)
    else:
        depth = next(depth for depth in DEPTHS[PALETTE] if 2**depth > max(image.maxval or 0, len(image.palette) - 1))
        height, width = image.samples.shape
        header, samples = Header(width, height, depth, PALETTE), image.samples
        chunks = with_palette(chunks, image.palette)
    rows = encode_rows(header, samples)
    pieces = [Chunk(b"IDAT", rows[start : start + LONGEST_IDAT]) for start in range(0, len(rows), LONGEST_IDAT)]
    return join_chunks([header.chunk(), *(fit_chunk(chunk, header) for chunk in chunks), *pieces, *late]), notes


def lay_out(image: ImageFile, chunks: list[Chunk], notes: list[str]) -> tuple[Header, np.ndarray, list[Chunk]]:
    """The header, samples and chunks of an image without a palette. Adds to the notes."""
    samples, maxval, depth = np.atleast_3d(image.samples), image.maxval or 0, image.bits
    fits_few_bits = depth == 8 and maxval in (1, 3, 15)
    if (image.is_full_range or (fits_few_bits and image.channels == 2)) and key_stands_for_alpha(image, dict(chunks)):
        samples = samples[:, :, :-1]
    else:
        chunks = [chunk for chunk in chunks if chunk.kind != b"tRNS"]
    height, width, channels = samples.shape
    if fits_few_bits and channels == 1:
        depth = maxval.bit_length()
    elif fits_few_bits and channels == 2:
        samples = samples * (255 // maxval)
        chunks = [chunk for chunk in chunks if chunk.kind != b"bKGD"]
        notes.append(f"PNG has no {maxval.bit_length()}-bit alpha, so samples are multiplied by {255 // maxval}")
    elif not image.is_full_range:
        if image.has_alpha:
            raise ImageError(f"PNG cannot hold alpha with maxval {maxval}: write .pam")
        notes.append(lost_maxval("PNG", maxval))
    return Header(width, height, depth, COLOUR_TYPES[channels]), samples, chunks


def key_stands_for_alpha(image: ImageFile, tables: dict[bytes, bytes]) -> bool:
    """Whether the original's transparent colour still marks the transparent pixels, and no others."""
    key = tables.get(b"tRNS", b"")
    if not image.has_alpha or len(key) != 2 * (image.channels - 1):
        return False
    return np.array_equal(alpha_of_key(image.samples[:, :, :-1], key, image.maxval or 0), image.samples[:, :, -1])


def fit_chunk(chunk: Chunk, header: Header) -> Chunk:
    """sBIT has an entry for each channel, and alpha may be new."""
    if chunk.kind != b"sBIT":
        return chunk
    channels, depth = (3, 8) if header.colour_type == PALETTE else (CHANNELS[header.colour_type], header.depth)
    return Chunk(chunk.kind, chunk.content[:channels].ljust(channels, bytes([depth])))


def encode_rows(header: Header, samples: np.ndarray) -> bytes:
    rows = np.ascontiguousarray(samples, samples.dtype.newbyteorder(">")).view(np.uint8).reshape(header.height, -1)
    if header.pixel_bits in CARRIERS:
        mode, raw_mode = CARRIERS[header.pixel_bits]
        return Image.frombytes(mode, (header.width, header.height), rows.data).tobytes("zip", raw_mode)
    filtered = np.diff(rows, axis=0, prepend=np.uint8(0))
    return zlib.compress(np.insert(filtered, 0, UP_FILTER, axis=1).data)
