"""JPEG 2000 with the reversible wavelet, through imageio. The boxes and markers are those of ITU-T T.800."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from graphcodec.core.fields import Reader
from graphcodec.errors import ImageError
from graphcodec.images.borrowed import inexact, read_samples
from graphcodec.images.image_file import ImageFile, check_size, parsing, several_images, too_many_channels, trailing
from graphcodec.images.metadata import COMMENT, ICC

KIND, CUT = "JPEG 2000", "the JPEG 2000 data is cut short"
START, END, TILE, TILE_DATA = b"\xff\x4f", b"\xff\xd9", b"\xff\x90", b"\xff\x93"
SIZE, STYLE, CHANNEL_STYLE, REMARK = b"\xff\x51", b"\xff\x52", b"\xff\x53", b"\xff\x64"
WAVELET_AT, REVERSIBLE = {STYLE: 9, CHANNEL_STYLE: 6}, 1
GEOMETRY, TILE_HEADER = struct.Struct(">2x4I16xH"), struct.Struct(">2xI2x")
BOX, NO_BOX = struct.Struct(">I4s"), b""
CARRIED = (b"jP  ", b"ftyp", b"ihdr", b"bpcc", b"colr", b"cdef", b"jp2c")
NAMED_SPACE, SRGB, GREY = 1, 16, 17


@dataclass(frozen=True)
class Codestream:
    shape: tuple[int, int, int]
    bits: int
    is_signed: bool
    comments: list[bytes]
    rest: bytes


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    data = stream.read()
    with parsing(KIND):
        code, metadata, parts = (data, {}, []) if data.startswith(START) else unbox(data)
        found = survey(code)
    check_size(found.shape[1], found.shape[0], max_pixels)
    # Pillow gives the bare codestream unsigned, with its bits at the top of the type.
    samples = read_samples(code, KIND, found.shape, "pillow")
    samples = samples >> (8 * samples.itemsize - found.bits)
    if found.comments:
        metadata[COMMENT] = b"\n".join(found.comments)
    if found.is_signed:
        image = ImageFile((samples - (1 << found.bits - 1)).view(f"i{samples.itemsize}"), None, metadata)
    else:
        image = ImageFile(samples, 2**found.bits - 1, metadata)
    return image.without(*parts, *trailing(found.rest))


def unbox(data: bytes) -> tuple[bytes, dict[str, bytes], list[str]]:
    """The codestream of a JP2 file, its metadata, and the parts that are not carried."""
    codestreams, metadata, parts = [], {}, []
    for kind, content in boxes(data):
        if kind == b"jp2c":
            codestreams.append(content)
        elif kind == b"pclr":
            raise inexact(f"{KIND} with a palette")
        elif kind == b"colr" and content[0] != NAMED_SPACE:
            metadata[ICC] = content[3:]
        elif kind == b"colr" and int.from_bytes(content[3:7]) not in (SRGB, GREY):
            raise inexact(f"{KIND} in other colours than grey or RGB")
        elif kind == b"cdef" and not is_usual_order(np.frombuffer(content[2:], ">u2").reshape(-1, 3)):
            raise inexact(f"{KIND} with channels in an unusual order or role")
        elif kind == NO_BOX:
            parts += trailing(content)
        elif kind not in CARRIED:
            parts.append(f"the {KIND} box {kind.decode('latin-1')!a}")
    if len(codestreams) != 1:
        raise several_images(f"this {KIND} file") if codestreams else ImageError(CUT)
    return codestreams[0], metadata, parts


def boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    reader = Reader(data, CUT)
    while reader.left >= BOX.size:
        size, kind = BOX.unpack(reader.take(BOX.size))
        length = reader.left if size == 0 else int.from_bytes(reader.take(8)) - 16 if size == 1 else size - 8
        content = reader.take(max(length, 0))
        yield from boxes(content) if kind == b"jp2h" else [(kind, content)]
    yield NO_BOX, reader.take(reader.left)


def is_usual_order(roles: np.ndarray) -> bool:
    """Each row is a channel, its type, and the colour that it belongs to. Type 1 is alpha, here for all colours."""
    colours = len(roles) - (len(roles) % 2 == 0)
    usual = [[channel, 0, channel + 1] if channel < colours else [channel, 1, 0] for channel in range(len(roles))]
    return sorted(roles.tolist()) == usual


def survey(code: bytes) -> Codestream:
    """Refuses what Pillow would resample or cut, and the wavelet in floats, whose samples depend on the decoder."""
    reader = Reader(code, CUT)
    segments = list(marker_segments(reader))
    if not segments or segments[0][0] != SIZE:
        raise ImageError(f"damaged {KIND} data: it does not start with the image's size")
    width, height, left, top, channels = GEOMETRY.unpack_from(segments[0][1])
    if channels > 4:
        raise too_many_channels(channels)
    depth, *_ = layouts = segments[0][1][GEOMETRY.size :]
    bits = (depth & 127) + 1
    if layouts != bytes([depth, 1, 1]) * channels or left or top:
        raise inexact(f"{KIND} with an offset, or with channels of several sizes or depths")
    if bits > (16 if channels == 1 else 8):
        raise inexact(f"{KIND} of {bits} bits" + " in several channels" * (channels > 1))
    if any(content[WAVELET_AT[marker]] != REVERSIBLE for marker, content in segments if marker in WAVELET_AT):
        raise inexact(f"lossy {KIND}")
    comments = [content[2:] for marker, content in segments if marker == REMARK]
    return Codestream((height, width, channels), bits, depth > 127, comments, reader.take(reader.left))


def marker_segments(reader: Reader) -> Iterator[tuple[bytes, bytes]]:
    """Those of the main header and of each tile's, up to the end of the codestream."""
    reader.take(len(START))
    left_after_tile = 0
    while (marker := reader.take(2)) != END:
        if marker == TILE_DATA:
            reader.take(max(reader.left - left_after_tile, 0))
            continue
        left_before = reader.left + len(marker)
        content = reader.take(max(int.from_bytes(reader.take(2)) - 2, 0))
        if marker == TILE:
            (length,) = TILE_HEADER.unpack(content)
            left_after_tile = left_before - length if length else len(END)  # the last tile need not give its length
        yield marker, content
