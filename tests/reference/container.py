"""format.md: from the bytes of a file to its array."""

import zlib
from typing import NamedTuple

import numpy as np

from reference import seams, tables
from reference.arithmetic import HOLE
from reference.reading import Bytes, NotCoveredError, require, require_known
from reference.tile import read_tile
from reference.value_map import ValueMap


class Tile(NamedTuple):
    """Where a tile lies in the image, and all that its decoder is given besides the payload."""

    x: int
    y: int
    width: int
    height: int
    first_channel: int
    channels: int
    alpha: bool
    wide: bool
    maxval: int
    nodata: int | None
    table_set: int

    def of(self, image):
        rows = image[self.y : self.y + self.height, self.x : self.x + self.width]
        return rows[..., self.first_channel : self.first_channel + self.channels]


def decode(data):
    body = Body(open_envelope(data))
    if body.recipe:
        raise NotCoveredError("a recipe")
    image = np.zeros((body.height, body.width, body.channels), np.int64)
    for tile, payload in zip(body.tiles, body.payloads, strict=True):
        tile.of(image)[:] = read_tile(payload, tile)
    seams.filter_all(image, body.seams, body.seam_choices, body.seam_limit)
    if body.has(8):
        image[..., 1] = image[..., 2] = image[..., 0]
    if body.has(10):
        image = body.value_map.samples(image, body.nodata)
    else:
        image = image.astype(np.uint16 if body.has(2) else np.uint8)
    if body.channels == 1 and not body.has(7):
        image = image[..., 0]
    palette = body.metadata.get(b"gfc.palette")
    return image if palette is None else colours_of(image, palette)


def open_envelope(data):
    file = Bytes(data)
    require(file.take(3) == b"\x89GF", "the magic is wrong")
    version = file.unsigned(1)
    body = file.sized()
    require_checksum(file)
    require(not file.left(), "bytes follow the checksum")
    require_known(version == 1, f"version {version}")
    return Bytes(body)


def require_checksum(file):
    expected = zlib.crc32(file.data[: file.position])
    require(file.unsigned(4) == expected, "the checksum is wrong")


class Body:
    def __init__(self, fields):
        self.layout = fields.number()
        self.channels = (self.layout & 3) + 1
        self.check_layout()
        self.width, self.height, self.table_set = fields.number(), fields.number(), fields.number()
        require(min(self.width, self.height, self.table_set) >= 1, "a side or the table set is 0")
        require_known(self.table_set <= tables.NEWEST_SET, f"table set {self.table_set}")
        self.read_range(fields)
        tile_size = (fields.number(), fields.number()) if self.has(9) else (self.width, self.height)
        self.tiles = self.cut(*tile_size)
        self.value_map = ValueMap(fields) if self.has(10) else None
        self.seam_limit = fields.number() if self.has(9) else 0
        require(self.seam_limit <= (0 if self.has(11) else self.maxval), "the seam limit is too high")
        self.seams = seams.seams_of(self.tiles) if self.seam_limit else []
        self.seam_choices = fields.unsigned((len(self.seams) + 3) // 4)
        self.recipe = fields.sized() if self.has(4) else b""
        entries = fields.number() if self.has(5) else 0
        self.metadata = {fields.sized(): fields.sized() for _ in range(entries)}
        sizes = [fields.number() for _ in self.tiles[1:]]
        self.payloads = [*map(fields.take, sizes), fields.rest()]

    def has(self, bit):
        return bool(self.layout >> bit & 1)

    def check_layout(self):
        require_known(self.layout < 2**14, "a layout bit")
        require(self.channels >= 3 or not self.has(8), "equal colours need three channels")
        if self.has(11):
            require(self.has(10) and not any(map(self.has, (2, 4, 6))), "the layout does not suit 32-bit codes")

    def read_range(self, fields):
        most = 65535 if self.has(2) else 255
        self.maxval = fields.number() if self.has(6) else most
        require(1 <= self.maxval <= most, "maxval is out of range")
        self.nodata = None
        if self.has(3):
            self.nodata = HOLE if self.has(11) else fields.number()
            require(self.nodata <= self.maxval, "the no-data value is above maxval")

    def groups(self):
        """The first channel of each group, its number of channels, and whether it is alpha."""
        if self.channels < 3 or self.has(8):
            groups = [(0, 1, False)]
        elif self.has(3) or self.has(11) or self.has(12):
            groups = [(channel, 1, False) for channel in range(3)]
        else:
            groups = [(0, 3, False)]
        if self.channels in (2, 4):
            groups.append((self.channels - 1, 1, not self.has(10)))
        return groups

    def cut(self, width, height):
        fits = 0 < width <= min(self.width, 4096) and 0 < height <= min(self.height, 4096)
        require(fits and width * height <= 2**20, "the tiles have a wrong size")
        columns, rows = range(0, self.width, width), range(0, self.height, height)
        require(len(columns) * len(rows) <= 64 + self.width * self.height // 4096, "there are too many tiles")
        shared = (self.has(11), self.maxval, self.nodata, self.table_set)
        return [
            Tile(x, y, min(width, self.width - x), min(height, self.height - y), *group, *shared)
            for group in self.groups()
            for y in rows
            for x in columns
        ]


def colours_of(indices, palette):
    fields = Bytes(palette)
    channels, size = fields.take(2)
    require(channels in (3, 4) and size in (1, 2), "the palette has a wrong form")
    values = zlib.decompress(fields.rest())
    count, spare = divmod(len(values), channels * size)
    require(count <= 65536 and not spare, "the palette has a wrong size")
    require(indices.ndim == 2 and indices.dtype.kind == "u" and indices.max() < count, "an index has no colour")
    return np.frombuffer(values, f">u{size}").astype(f"u{size}").reshape(count, channels)[indices]


def decode_chunk(data):
    """format.md, "Zarr chunks"."""
    fields = Bytes(data)
    require_known(fields.number() < 4, "a flag of a chunk")
    lengths = [fields.number() for _ in range(fields.number())]
    require_checksum(fields)
    require(len(lengths) <= 29 and all(lengths), "the chunk has wrong axes")
    frames = np.stack([decode(fields.sized()) for _ in np.ndindex(*lengths)])
    require(not fields.left(), "bytes follow the last frame")
    return frames.reshape(*lengths, *frames.shape[1:])
