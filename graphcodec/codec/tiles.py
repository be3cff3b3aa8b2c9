"""Tiles: independent parts of an image, which bound memory and feed threads."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphcodec.codec.frame import ChannelGroup, Frame

# The format's limits. They bound the memory that a thread needs, and the work that a few bytes can ask for.
LARGEST_TILE = 1 << 20
LONGEST_SIDE = 4096
FREE_TILES, PIXELS_PER_TILE = 64, 4096


@dataclass(frozen=True)
class Tile:
    rows: slice
    columns: slice
    group: ChannelGroup

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.rows.stop - self.rows.start, self.columns.stop - self.columns.start, self.group.count

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def of(self, image: np.ndarray) -> np.ndarray:
        return image[self.rows, self.columns, self.group.channels]


@dataclass(frozen=True)
class Payload:
    """A tile's bytes, and the number of the oldest table set that decodes them."""

    data: bytes
    table_set: int


@dataclass(frozen=True)
class CodedTile:
    """A tile's bytes, and the H×W×C samples that they decode to."""

    payload: bytes
    picture: np.ndarray
    winner: "TileEncoder | None" = None  # codes by the same method, where several were tried
    table_set: int = 1  # as in a `Payload`


# Takes a tile's H×W×C int32 samples, which it must not change, and a quantiser step.
TileEncoder = Callable[[np.ndarray, float], CodedTile]


@dataclass(frozen=True)
class Seams:
    """How the borders between tiles are filtered: the largest difference that is smoothed, and a choice for each."""

    limit: int = 0
    choices: tuple[int, ...] = ()


NO_SEAMS = Seams()


def is_possible_tile(width: int, height: int) -> bool:
    return 0 < width * height <= LARGEST_TILE and max(width, height) <= LONGEST_SIDE


def grid_of(frame: Frame) -> tuple[int, int]:
    """The columns and the rows of tiles."""
    width, height = frame.tile_extent
    return -(-frame.width // width), -(-frame.height // height)


def is_possible_tiling(frame: Frame) -> bool:
    width, height = frame.tile_extent
    if not is_possible_tile(width, height) or width > frame.width or height > frame.height:
        return False
    return math.prod(grid_of(frame)) <= FREE_TILES + frame.width * frame.height // PIXELS_PER_TILE


def count_tiles(frame: Frame) -> int:
    return len(frame.groups()) * math.prod(grid_of(frame))


def count_seams(frame: Frame) -> int:
    columns, rows = grid_of(frame)
    return sum(not group.is_alpha for group in frame.groups()) * (2 * columns * rows - columns - rows)


def split(frame: Frame) -> list[Tile]:
    """Tiles in file order: by channel group, then row by row."""
    width, height = frame.tile_extent
    return [
        Tile(slice(top, min(top + height, frame.height)), slice(left, min(left + width, frame.width)), group)
        for group in frame.groups()
        for top in range(0, frame.height, height)
        for left in range(0, frame.width, width)
    ]
