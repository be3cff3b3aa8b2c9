"""Decodes a tile of the texture layer."""

import numpy as np

from graphcodec.coders.texture.format.blocks import BlockCoder
from graphcodec.coders.texture.format.finishing import code_filters
from graphcodec.coders.texture.format.header import TextureHeader, TileLayout, code_header
from graphcodec.coders.texture.format.plane import Plane
from graphcodec.coders.texture.format.tables import TextureTables, sensor_tables, texture_tables
from graphcodec.coders.texture.format.tree import count_roots
from graphcodec.core.range_coder import Coder
from graphcodec.core.trace import Trace
from graphcodec.tables import TableSet

TRANSFORM_NAMES = [
    "prediction only",
    "DCT",
    *["ADST"] * 6,
    *["predicted weights"] * 2,
    "identity",
    *["rotated DCT"] * 3,
]
UNIT = 4


def fill_trace(trace: Trace, plane: Plane) -> None:
    height, width = trace.labels.shape
    units = plane.arrays["units"]
    trace.names += [name for name in dict.fromkeys(TRANSFORM_NAMES) if name not in trace.names]
    labels = np.array([trace.names.index(name) for name in TRANSFORM_NAMES], np.uint8)[units["transform"]]
    trace.labels[:] = labels.repeat(UNIT, 0).repeat(UNIT, 1)[:height, :width]
    # A unit's borders are the same two bits as a trace's links.
    trace.borders[:, UNIT::UNIT] |= (units["borders"][:, 1:] & 1).repeat(UNIT, 0)[:height]
    trace.borders[UNIT::UNIT] |= (units["borders"][1:] & 2).repeat(UNIT, 1)[:, :width]


def decode_texture(
    coder: Coder,
    shape: tuple[int, int, int],
    maxval: int,
    table_set: TableSet,
    holes: np.ndarray | None = None,
    base: np.ndarray | None = None,
    trace: Trace | None = None,
) -> np.ndarray:
    """H×W×C int32 samples. `holes` and `base` are those that the encoder had."""
    return decode_layer(coder, TileLayout(shape, maxval, holes, base), texture_tables(table_set), trace)


def decode_sensor_texture(
    coder: Coder, limit: int, table_set: TableSet, skipped: np.ndarray, trace: Trace | None = None
) -> np.ndarray:
    """H×W×1 int32 samples up to the limit. Those that are `skipped` mean nothing."""
    return decode_layer(coder, TileLayout.of_grey(limit, skipped), sensor_tables(table_set), trace)


def decode_layer(coder: Coder, layout: TileLayout, tables: TextureTables, trace: Trace | None = None) -> np.ndarray:
    header = code_header(coder, layout.shape[2], TextureHeader())
    planes = layout.blank_planes(header)
    for plane in planes:
        blocks = BlockCoder(plane, header, tables)
        for number in range(count_roots(plane)):
            blocks.code_root(coder, number)
            coder.check()
    if trace is not None:
        fill_trace(trace, planes[0])
    return layout.join(code_filters(coder, planes, header, tables.table_set), header)
