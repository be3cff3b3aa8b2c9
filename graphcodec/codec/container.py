"""The .gfc container: header, metadata, tile payloads and one checksum. docs/format.md gives the layout."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from graphcodec.codec.frame import WIDE_HOLE, WIDE_MAXVAL, Frame
from graphcodec.codec.numbers.format.value_map import read_value_map
from graphcodec.codec.tiles import NO_SEAMS, Seams, count_seams, count_tiles, is_possible_tiling
from graphcodec.core.fields import Reader, number, sized
from graphcodec.errors import FormatError, LimitError, NewerFormatError
from graphcodec.palette import PALETTE
from graphcodec.tables import table_set_numbered

MAGIC = b"\x89GF"
VERSION = 1
CHECKSUM_BYTES = 4
CHANNEL_BITS = 2
SEAM_SHIFTS = (0, 2, 4, 6)  # four choices of two bits to a byte


class Layout(IntEnum):
    """The bits above the channel count. The common ones fit the first byte of the number."""

    SIXTEEN_BITS = 1 << 2
    NODATA = 1 << 3
    RECIPE = 1 << 4
    METADATA = 1 << 5
    MAXVAL = 1 << 6
    CHANNEL_AXIS = 1 << 7
    GREY_AS_RGB = 1 << 8
    TILED = 1 << 9
    VALUE_MAP = 1 << 10
    WIDE_CODES = 1 << 11
    COLOURS_APART = 1 << 12
    PALETTE = 1 << 13  # a reader that skipped that entry of metadata would give the indices as grey


KNOWN_LAYOUT_BITS = 14
# What codes of 32 bits cannot have.
NARROW_ONLY = Layout.SIXTEEN_BITS | Layout.MAXVAL | Layout.RECIPE


@dataclass(frozen=True)
class Container:
    frame: Frame
    payloads: Sequence[bytes]
    recipe: bytes = b""  # empty for auto
    metadata: Mapping[str, bytes] = field(default_factory=dict)
    seams: Seams = NO_SEAMS


def pack(container: Container) -> bytes:
    frame = container.frame
    present = {
        Layout.SIXTEEN_BITS: frame.bits == 16,
        Layout.NODATA: frame.nodata is not None,
        Layout.RECIPE: bool(container.recipe),
        Layout.METADATA: bool(container.metadata),
        Layout.MAXVAL: frame.maxval != 2**frame.bits - 1 and frame.bits <= 16,
        Layout.CHANNEL_AXIS: frame.has_channel_axis,
        Layout.GREY_AS_RGB: frame.grey_as_rgb,
        Layout.TILED: frame.tile is not None,
        Layout.VALUE_MAP: frame.value_map is not None,
        Layout.WIDE_CODES: frame.bits == 32,
        Layout.COLOURS_APART: frame.colours_apart,
        Layout.PALETTE: PALETTE in container.metadata,
    }
    layout = frame.channels - 1 + sum(flag for flag, is_set in present.items() if is_set)
    fields = [number(value) for value in (layout, frame.width, frame.height, frame.table_set.number)]
    if present[Layout.MAXVAL]:
        fields.append(number(frame.maxval))
    if frame.nodata is not None and frame.bits <= 16:
        fields.append(number(frame.nodata))
    if frame.tile:
        fields += map(number, frame.tile)
    if frame.value_map:
        fields.append(frame.value_map.to_bytes())
    if frame.tile:
        fields.append(seams_to_bytes(container.seams))
    if container.recipe:
        fields.append(sized(container.recipe))
    if container.metadata:
        fields.append(number(len(container.metadata)))
        fields += [sized(name.encode()) + sized(content) for name, content in container.metadata.items()]
    *leading, last = container.payloads
    return seal(b"".join([*fields, *(number(len(payload)) for payload in leading), *leading, last]))


def seams_to_bytes(seams: Seams) -> bytes:
    groups = (seams.choices[start : start + 4] for start in range(0, len(seams.choices), 4))
    packed = (sum(choice << shift for choice, shift in zip(group, SEAM_SHIFTS, strict=False)) for group in groups)
    return number(seams.limit) + bytes(packed)


def read_seams(reader: Reader, frame: Frame) -> Seams:
    limit = reader.number()
    if limit > (frame.maxval if frame.bits <= 16 else 0):
        raise FormatError("damaged: the filter between tiles is out of range")
    count = count_seams(frame) if limit else 0
    packed = reader.take(-(-count // 4))
    return Seams(limit, tuple(byte >> shift & 3 for byte in packed for shift in SEAM_SHIFTS)[:count])


def seal(body: bytes) -> bytes:
    """The envelope, which every version keeps: magic, version, length, body, checksum."""
    start = MAGIC + bytes([VERSION]) + number(len(body))
    return b"".join([start, body, zlib.crc32(body, zlib.crc32(start)).to_bytes(CHECKSUM_BYTES, "little")])


def unseal(data: bytes) -> bytes:
    if not data:
        raise FormatError("the file is empty")
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise FormatError("not a graphcodec file")
    reader = Reader(data, "cut short inside the header")
    version = reader.take(len(MAGIC) + 1)[-1]
    length = reader.number()
    expected = reader.position + length + CHECKSUM_BYTES
    if len(data) < expected:
        raise FormatError(f"cut short: {len(data)} of {expected} bytes")
    body = reader.take(length)
    if zlib.crc32(memoryview(data)[: reader.position]) != int.from_bytes(reader.take(CHECKSUM_BYTES), "little"):
        raise FormatError("damaged: the checksum does not match")
    if len(data) > expected:
        raise FormatError(f"damaged: {len(data) - expected} stray bytes after the end")
    if version != VERSION:
        raise NewerFormatError(f"format version {version}")
    return body


def read_frame(reader: Reader, layout: int) -> Frame:
    width, height, table_set = reader.number(), reader.number(), table_set_numbered(reader.number())
    channels = layout % (1 << CHANNEL_BITS) + 1
    if layout & Layout.WIDE_CODES:
        if layout & NARROW_ONLY or not layout & Layout.VALUE_MAP:
            raise FormatError("damaged: the header describes no possible image")
        bits, maxval, nodata = 32, WIDE_MAXVAL, WIDE_HOLE if layout & Layout.NODATA else None
    else:
        bits = 16 if layout & Layout.SIXTEEN_BITS else 8
        maxval = reader.number() if layout & Layout.MAXVAL else 2**bits - 1
        nodata = reader.number() if layout & Layout.NODATA else None
    tile = (reader.number(), reader.number()) if layout & Layout.TILED else None
    has_channel_axis, grey_as_rgb = bool(layout & Layout.CHANNEL_AXIS), bool(layout & Layout.GREY_AS_RGB)
    if not (width and height and 0 < maxval < 2**bits and (nodata or 0) <= maxval) or (grey_as_rgb and channels < 3):
        raise FormatError("damaged: the header describes no possible image")
    return Frame(
        width,
        height,
        channels,
        bits=bits,
        maxval=maxval,
        nodata=nodata,
        has_channel_axis=has_channel_axis,
        grey_as_rgb=grey_as_rgb,
        tile=tile,
        table_set=table_set,
        colours_apart=bool(layout & Layout.COLOURS_APART),
        value_map=read_value_map(reader) if layout & Layout.VALUE_MAP else None,
    )


def unpack(data: bytes, max_pixels: int | None) -> Container:
    reader = Reader(unseal(data))
    layout = reader.number()
    if layout >> KNOWN_LAYOUT_BITS:
        raise NewerFormatError("sample layout")
    frame = read_frame(reader, layout)
    if max_pixels is not None and frame.width * frame.height > max_pixels:
        raise LimitError(f"{frame.width}x{frame.height} is over the limit of {max_pixels} pixels (see --max-pixels)")
    if not is_possible_tiling(frame):
        raise FormatError("damaged: the tiles are too large or too many")
    seams = read_seams(reader, frame) if frame.tile else NO_SEAMS
    recipe = reader.sized() if layout & Layout.RECIPE else b""
    chunks = reader.number() if layout & Layout.METADATA else 0
    metadata = {reader.sized().decode(errors="replace"): reader.sized() for _ in range(chunks)}
    sizes = [reader.number() for _ in range(count_tiles(frame) - 1)]
    payloads = [reader.take(size) for size in sizes]
    return Container(frame, [*payloads, reader.take(reader.left)], recipe, metadata, seams)
