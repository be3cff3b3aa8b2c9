"""Soft depth: the texture layer with tables of its own, on a picture that may be reduced."""

from dataclasses import dataclass

import numpy as np

from graphcodec.coders.texture.format.decoder import decode_layer
from graphcodec.coders.texture.format.enlargement import enlarge, reduced_shape
from graphcodec.coders.texture.format.header import TileLayout
from graphcodec.coders.texture.format.tables import soft_tables
from graphcodec.core.range_coder import Coder
from graphcodec.core.trace import Trace
from graphcodec.tables import TableSet

SIZE_BITS = 3
MOST_FRACTION_BITS, MOST_BITS = 4, 16


@dataclass(frozen=True)
class Reduction:
    """Between a grey tile and the picture that the layer codes, whose sides are `size` eighths of the tile's."""

    shape: tuple[int, int]
    maxval: int
    holes: np.ndarray | None
    size: int

    @property
    def fraction_bits(self) -> int:
        return min(MOST_FRACTION_BITS, MOST_BITS - self.maxval.bit_length())

    @property
    def is_whole(self) -> bool:
        return reduced_shape(self.shape, self.size) == self.shape

    @property
    def layout(self) -> TileLayout:
        shape = *reduced_shape(self.shape, self.size), 1
        return TileLayout(shape, self.maxval << self.fraction_bits, self.holes if self.is_whole else None, None)

    def samples_from(self, picture: np.ndarray) -> np.ndarray:
        return enlarge(picture[:, :, 0], self.shape, self.fraction_bits, self.maxval)[:, :, None]


def code_size(coder: Coder, size: int = 1) -> int:
    return coder.raw(size - 1, SIZE_BITS) + 1


def decode_soft(
    coder: Coder,
    shape: tuple[int, int],
    maxval: int,
    table_set: TableSet,
    holes: np.ndarray | None = None,
    trace: Trace | None = None,
) -> np.ndarray:
    """H×W×1 int32 samples."""
    reduction = Reduction(shape, maxval, holes, code_size(coder))
    if trace is not None and not reduction.is_whole:
        trace.names, trace = ["reduced"], None
    return reduction.samples_from(decode_layer(coder, reduction.layout, soft_tables(table_set), trace))
