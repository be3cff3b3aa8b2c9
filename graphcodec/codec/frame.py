"""What an image is, apart from its samples, and the tables that it is coded with."""

from dataclasses import dataclass

import numpy as np

from graphcodec.codec.numbers.format.value_map import ValueMapping
from graphcodec.codec.sample_type import SampleType
from graphcodec.tables import FIRST_SET, TableSet

DEFAULT_MAX_PIXELS = 2**28
# Codes of 32 bits, which only a value map has.
WIDE_MAXVAL, WIDE_HOLE = 2**31 - 1, -(2**31)
CODED_TYPES: dict[int, np.dtype] = {8: np.dtype(np.uint8), 16: np.dtype(np.uint16), 32: np.dtype(np.int32)}


@dataclass(frozen=True)
class ChannelGroup:
    """One or three channels that are coded together."""

    channels: slice
    is_alpha: bool = False

    @property
    def count(self) -> int:
        return self.channels.stop - self.channels.start


@dataclass(frozen=True)
class Frame:
    """What the tiles hold. With a value map those are codes, and `sample_type` tells what they stand for."""

    width: int
    height: int
    channels: int
    bits: int
    maxval: int
    nodata: int | None = None
    has_channel_axis: bool = False
    grey_as_rgb: bool = False
    tile: tuple[int, int] | None = None  # the width and height of a whole tile, unless the image is one
    table_set: TableSet = FIRST_SET  # an encoder works with the newest, and a file names the oldest that will do
    colours_apart: bool = False
    value_map: ValueMapping | None = None

    @property
    def tile_extent(self) -> tuple[int, int]:
        return self.tile or (self.width, self.height)

    @property
    def dtype(self) -> np.dtype:
        return CODED_TYPES[self.bits]

    @property
    def sample_type(self) -> SampleType:
        return self.value_map.sample_type if self.value_map else SampleType(self.dtype, self.maxval, self.nodata)

    @property
    def has_alpha(self) -> bool:
        return self.channels % 2 == 0 and self.value_map is None

    @property
    def colour_channels(self) -> int:
        return self.channels - self.has_alpha

    def is_hole(self, samples: np.ndarray) -> np.ndarray:
        # NumPy would compare with None one Python object at a time.
        return np.zeros(samples.shape, bool) if self.nodata is None else samples == self.nodata

    def groups(self) -> list[ChannelGroup]:
        """Colour is coded jointly, unless each channel has holes of its own or all three are the same."""
        colours = 3 if self.channels >= 3 and not self.grey_as_rgb else 1
        if self.nodata is None and not self.colours_apart and self.bits <= 16:
            groups = [ChannelGroup(slice(0, colours))]
        else:
            groups = [ChannelGroup(slice(channel, channel + 1)) for channel in range(colours)]
        if self.channels % 2 == 0:
            groups.append(ChannelGroup(slice(self.channels - 1, self.channels), self.has_alpha))
        return groups
