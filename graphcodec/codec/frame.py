"""What an image is, apart from its samples, and the tables that it is coded with."""

from dataclasses import dataclass

import numpy as np

from graphcodec.tables import FIRST_SET, TableSet

DEFAULT_MAX_PIXELS = 2**28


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
    width: int
    height: int
    channels: int
    bits: int
    maxval: int
    nodata: int | None = None
    has_channel_axis: bool = False
    grey_as_rgb: bool = False
    tile: tuple[int, int] | None = None  # the width and height of a whole tile, unless the image is one
    table_set: TableSet = FIRST_SET  # the lowest that has what the file needs, so that most versions can open it

    @property
    def tile_extent(self) -> tuple[int, int]:
        return self.tile or (self.width, self.height)

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(np.uint8 if self.bits == 8 else np.uint16)

    @property
    def colour_channels(self) -> int:
        return 3 if self.channels >= 3 else 1

    def is_hole(self, samples: np.ndarray) -> np.ndarray:
        # NumPy would compare with None one Python object at a time.
        return np.zeros(samples.shape, bool) if self.nodata is None else samples == self.nodata

    def groups(self) -> list[ChannelGroup]:
        """Colour is coded jointly, unless each channel has holes of its own or all three are the same."""
        colours = 1 if self.grey_as_rgb else self.colour_channels
        if self.nodata is None:
            groups = [ChannelGroup(slice(0, colours))]
        else:
            groups = [ChannelGroup(slice(channel, channel + 1)) for channel in range(colours)]
        if self.channels > self.colour_channels:
            groups.append(ChannelGroup(slice(self.channels - 1, self.channels), is_alpha=True))
        return groups
