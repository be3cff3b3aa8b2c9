"""Encodes a tile of the texture layer, reusing its last search when the step has hardly changed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from graphcodec.coders.texture.format.blocks import BlockCoder, BlockObserver
from graphcodec.coders.texture.format.finishing import code_filters
from graphcodec.coders.texture.format.header import (
    FURTHEST_REACH,
    HUES,
    TextureHeader,
    TileLayout,
    code_header,
    colour_axes,
    combine,
)
from graphcodec.coders.texture.format.plane import Plane
from graphcodec.coders.texture.format.tables import TextureTables, sensor_tables, texture_tables
from graphcodec.coders.texture.format.tree import Tool, count_roots  # type: ignore[attr-defined]
from graphcodec.coders.texture.search.efforts import EFFORTS, SENSOR_EFFORTS, TextureEffort
from graphcodec.coders.texture.search.finishing import fit_share
from graphcodec.coders.texture.search.pace import PacedSearch
from graphcodec.core import progress
from graphcodec.core.distortion import ERROR_PER_BIT, flat_share
from graphcodec.core.range_coder import Coder
from graphcodec.tables import TableSet

UNIT_PER_STEP = 0.54
# How far, as a ratio less one, a step may be from that of a search that is reused.
REUSE_REACH = 0.05
# A change of the price of bits moves the error as much as a change of the step that is this many times smaller.
# At high rates the quantiser all but fixes the error, so the ratio grows with the bits a sample, up to three of them.
PRICE_LEVERAGE, LEVERAGE_PER_BIT = 2.8, 1.3
# Of neighbours that are equal in text and drawings, whose shapes come again far away.
DRAWN_SHARE = 0.75


@dataclass
class PastSearch:
    """What is kept of a search: each plane's choices, and the bits that each of its squares of 64 took."""

    step: float
    header: TextureHeader
    bits_per_error: float  # in its last squares
    choices: list[dict[str, np.ndarray]] = field(default_factory=list)
    bits: list[list[float]] = field(default_factory=list)


def choices_of(plane: Plane) -> dict[str, np.ndarray]:
    """Levels go in the narrowest type that holds them, since a large image keeps them for all its tiles."""
    levels = plane.arrays["levels"]
    return {"units": plane.arrays["units"], "levels": levels.astype(np.min_scalar_type(-1 - np.abs(levels).max()))}


def fill_holes(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Give each unknown value the mean of the known ones in the smallest aligned square that has any."""
    if known.all() or not known.any():
        return values * known
    margins = (0, len(values) % 2), (0, values.shape[1] % 2)
    sums, counts = (np.pad(array, margins) for array in (values * known, known.astype(np.float32)))
    sums, counts = (a[::2, ::2] + a[::2, 1::2] + a[1::2, ::2] + a[1::2, 1::2] for a in (sums, counts))
    coarse = fill_holes(sums / np.maximum(counts, 1), counts > 0)
    return np.where(known, values, coarse.repeat(2, 0).repeat(2, 1)[: len(values), : values.shape[1]])


def split(layout: TileLayout, samples: np.ndarray, header: TextureHeader) -> list[np.ndarray]:
    """The source of each plane: the inverse of `TileLayout.join`."""
    channels = [samples[..., channel].astype(np.float32) - layout.origin(channel) for channel in range(layout.shape[2])]
    return [combine(channels, [share / header.unit for share in axis]) for axis in layout.axes(header)]


def best_hue(samples: np.ndarray) -> int:
    """The hue that leaves the least detail in the last plane."""
    detail = (samples[::2, 2::2] - samples[::2, :-2:2]).reshape(-1, 3)
    moments = np.einsum("ni,nj->ij", detail, detail, dtype=np.int64)
    lasts = np.array([colour_axes(hue)[2] for hue in range(HUES)])
    return min(range(HUES), key=lambda hue: math.fsum((moments * np.outer(lasts[hue], lasts[hue])).ravel()))


class TextureEncoder:
    """Minimises squared error + 0.1 · step² · bits. Training passes its own tables, and an observer for each plane."""

    def __init__(self, samples: np.ndarray, layout: TileLayout, effort: TextureEffort, tables: TextureTables) -> None:
        self.samples, self.layout, self.effort, self.tables = samples, layout, effort, tables
        self.hue = best_hue(samples) if samples.shape[2] == 3 else 0
        self.searches: list[PastSearch] = []  # the last full one, and its latest revisions
        self.observer_for: Callable[[], BlockObserver | None] = lambda: None

    def encode(self, coder: Coder, step: float) -> np.ndarray:
        """Write the tile, and return the H×W×C int32 samples that it decodes to."""
        if not self.searches or abs(step / self.searches[0].step - 1) > REUSE_REACH:
            planes = self.search(coder, step)
        else:
            planes = self.revise(coder, step)
        header = self.searches[0].header
        return self.layout.join(code_filters(coder, planes, header, self.tables.table_set, fit_share), header)

    def start(self, coder: Coder, wanted: TextureHeader) -> tuple[TextureHeader, list[Plane]]:
        header = code_header(coder, self.layout.shape[2], wanted)
        planes = self.layout.blank_planes(header)
        for plane, source in zip(planes, split(self.layout, self.samples, header), strict=True):
            plane.set_source(source if self.layout.holes is None else fill_holes(source, self.layout.holes == 0))
        return header, planes

    def search(self, coder: Coder, step: float) -> list[Plane]:
        """Write the header and the blocks, and return the planes that they decode to."""
        effort = self.effort
        header, planes = self.start(
            coder, TextureHeader(step * UNIT_PER_STEP, effort.tools, effort.restoration, self.hue, effort.reach)
        )
        self.searches = [PastSearch(step, header, min((header.unit / step) ** 2, 1) / ERROR_PER_BIT)]
        for plane in planes:
            self.code_plane(coder, plane, 0)
        return planes

    def revise(self, coder: Coder, step: float) -> list[Plane]:
        """Imitate a slightly different step: keep the first squares, and search the rest with bits priced anew.

        Choices fit the very quantiser that they were made for, so they would be worth less under another. Revising the
        nearest revision leaves fewer squares to chance.
        """
        earlier = min(self.searches, key=lambda search: abs(step - search.step))
        change = step / earlier.step - 1
        share = min(abs(change) / (2 * REUSE_REACH), 1) ** 0.65
        # One cut for all planes, since a plane's choices hold only while those of its guides do.
        spent = np.cumsum(np.sum(earlier.bits, axis=0))
        leverage = PRICE_LEVERAGE + LEVERAGE_PER_BIT * min(spent[-1] / self.samples.size, 3)
        price = 1 + leverage * abs(change) / share if share else 1.0
        kept = int(np.searchsorted(spent, (1 - share) * spent[-1])) if share else len(spent)
        bits_per_error = earlier.bits_per_error * (1 / price if change > 0 else price)
        self.searches = [self.searches[0], *self.searches[1:][-1:], PastSearch(step, earlier.header, bits_per_error)]
        _, planes = self.start(coder, earlier.header)
        for plane, choices in zip(planes, earlier.choices, strict=True):
            for name, array in choices.items():
                plane.arrays[name][:] = array
            self.code_plane(coder, plane, kept)
        return planes

    def code_plane(self, coder: Coder, plane: Plane, kept: int) -> None:
        """Write a plane as part of the latest search, which keeps its first `kept` squares as they are."""
        search = self.searches[-1]
        blocks = BlockCoder(plane, search.header, self.tables)
        blocks.observer = self.observer_for()
        tree_search = PacedSearch(blocks, self.effort, search.bits_per_error, count_roots(plane), kept)
        bits = []
        for number in range(count_roots(plane)):
            if number >= kept:
                tree_search.search_root(number)
            progress.report((plane.guide_count + (number + 1) / count_roots(plane)) / self.layout.shape[2])
            before = coder.tell()
            blocks.code_root(coder, number)
            bits.append(coder.tell() - before)
        search.bits.append(bits)
        search.choices.append(choices_of(plane))


def texture_encoder(
    samples: np.ndarray,
    maxval: int,
    table_set: TableSet,
    effort: int,
    holes: np.ndarray | None = None,
    base: np.ndarray | None = None,
) -> TextureEncoder:
    """An encoder for H×W×C samples. No bits go to `holes`, and only what `base` leaves is coded."""
    height, width, channels = samples.shape
    layout = TileLayout((height, width, channels), maxval, holes, base)
    chosen = EFFORTS[effort]
    if chosen.tools & Tool.LEVEL_NETWORK and holes is None and base is None and flat_share(samples) > DRAWN_SHARE:
        chosen = replace(chosen, tools=chosen.tools | Tool.MATCHING, reach=FURTHEST_REACH)
    return TextureEncoder(samples, layout, chosen, texture_tables(table_set))


def sensor_encoder(
    samples: np.ndarray, limit: int, table_set: TableSet, effort: int, skipped: np.ndarray
) -> TextureEncoder:
    """An encoder for the near samples of sensor depth, which are H×W×1 and no more than the limit."""
    return TextureEncoder(samples, TileLayout.of_grey(limit, skipped), SENSOR_EFFORTS[effort], sensor_tables(table_set))
