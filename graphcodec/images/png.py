"""PNG of every colour type and depth.

Pillow's own reader cuts 16-bit colour to 8 bits and rescales 2- and 4-bit grey, so only its row coder is used.
A palette becomes RGB, and a transparent colour becomes alpha, which lossy coding keeps exactly.
"""

import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from PIL import Image

from graphcodec.errors import ImageError
from graphcodec.images.image_file import ImageFile, check_size, lost_maxval, parsing, several_images
from graphcodec.images.metadata import TITLES, check_metadata_size, fit_metadata
from graphcodec.images.png_chunks import Chunk, from_metadata, join_chunks, read_chunks, to_metadata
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
    compressed, others = sort_chunks(chunks, strip)
    with parsing("PNG"):
        samples = decode_rows(header, compressed)
    maxval, tables = 2**header.depth - 1, dict(others)
    if header.colour_type == PALETTE:
        palette = read_palette(tables)
        if samples.max() >= len(palette):
            raise ImageError("damaged PNG file: a pixel's colour is not in the palette")
        samples, maxval = palette[samples[:, :, 0]], 255
        others = [without_palette(chunk, palette) for chunk in others if chunk.kind != b"tRNS"]
    elif header.colour_type in (GREY, RGB) and len(tables.get(b"tRNS", b"")) == 2 * samples.shape[2]:
        samples = np.dstack([samples, alpha_of_key(samples, tables[b"tRNS"], maxval)])
    return ImageFile(without_lone_axis(samples), maxval, {} if strip else to_metadata(others))


def sort_chunks(chunks: Iterable[Chunk], strip: bool) -> tuple[bytes, list[Chunk]]:
    """The compressed rows, and the other chunks that matter."""
    rows, others, size = [], [], 0
    for chunk in chunks:
        if chunk.kind == b"IDAT":
            rows.append(chunk.content)
        elif chunk.kind == b"fdAT":
            raise several_images("an animated PNG")
        elif chunk.is_critical and chunk.kind != b"PLTE":
            raise ImageError(f"the PNG file needs a chunk that is not understood: {chunk.kind.decode()}")
        elif chunk.kind in (b"PLTE", b"tRNS") or (not strip and (chunk.is_kept or chunk.kind == b"iCCP")):
            others.append(chunk)
            size += len(chunk.kind) + len(chunk.content)
            check_metadata_size(size)
    return b"".join(rows), others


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
    if chunk.kind == b"bKGD" and len(chunk.content) == 1 and chunk.content[0] < len(palette):
        return Chunk(chunk.kind, palette[chunk.content[0], :3].astype(">u2").tobytes())
    return chunk


def alpha_of_key(colours: np.ndarray, key: bytes, maxval: int) -> np.ndarray:
    return (colours != np.frombuffer(key, ">u2") & maxval).any(axis=2).astype(colours.dtype) * maxval


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    metadata, notes = fit_metadata(image, "PNG", TITLES)
    chunks = from_metadata(metadata)
    samples, maxval, depth = np.atleast_3d(image.samples), image.maxval, image.bits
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
    header = Header(width, height, depth, COLOUR_TYPES[channels])
    rows = encode_rows(header, samples)
    pieces = [Chunk(b"IDAT", rows[start : start + LONGEST_IDAT]) for start in range(0, len(rows), LONGEST_IDAT)]
    return join_chunks([header.chunk(), *(fit_chunk(chunk, header) for chunk in chunks), *pieces]), notes


def key_stands_for_alpha(image: ImageFile, tables: dict[bytes, bytes]) -> bool:
    """Whether the original's transparent colour still marks the transparent pixels, and no others."""
    key = tables.get(b"tRNS", b"")
    if not image.has_alpha or len(key) != 2 * (image.channels - 1):
        return False
    return np.array_equal(alpha_of_key(image.samples[:, :, :-1], key, image.maxval), image.samples[:, :, -1])


def fit_chunk(chunk: Chunk, header: Header) -> Chunk:
    """sBIT has an entry for each channel, and alpha may be new."""
    if chunk.kind != b"sBIT":
        return chunk
    channels = CHANNELS[header.colour_type]
    return Chunk(chunk.kind, chunk.content[:channels].ljust(channels, bytes([header.depth])))


def encode_rows(header: Header, samples: np.ndarray) -> bytes:
    rows = np.ascontiguousarray(samples, samples.dtype.newbyteorder(">")).view(np.uint8).reshape(header.height, -1)
    if header.pixel_bits in CARRIERS:
        mode, raw_mode = CARRIERS[header.pixel_bits]
        return Image.frombytes(mode, (header.width, header.height), rows.data).tobytes("zip", raw_mode)
    filtered = np.diff(rows, axis=0, prepend=np.uint8(0))
    return zlib.compress(np.insert(filtered, 0, UP_FILTER, axis=1).data)
