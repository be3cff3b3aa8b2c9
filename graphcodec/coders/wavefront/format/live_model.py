# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""The live model: each context takes one of some trained tables, and each row has its own state of rANS."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.wavefront.format.kernels import (
    LAG,
    LIVE_CONTEXTS,
    LIVE_HISTORY,
    LIVE_OUTSIDE,
    LIVE_TOKENS,
    LIVE_WINDOW,
    ROWS,
    LiveCoder,
    LivePlane,
    LiveStep,
    kernels_in_use,
)
from cython.cimports.graphcodec.coders.wavefront.format.raster import Raster
from cython.cimports.graphcodec.core.memory import Arena, int_address, octet_address
from cython.cimports.graphcodec.core.range_coder import Coder, Context
from cython.cimports.libc.string import memcpy, memset

from graphcodec.caching import kept_for_ever
from graphcodec.errors import FormatError
from graphcodec.tables import TableSet

TABLES = cython.declare(cython.int, 64)
TABLE_BITS = cython.declare(cython.int, 6)
SLOTS = 512
LAST_STATE = 1 << 16
# What one step can read of the stream, so that its end is checked once a step.
SPARE_BYTES = 20 * ROWS


@kept_for_ever
def token_widths(table_set: TableSet) -> np.ndarray:
    """The slots of each token in each table. One more table, with one token, serves lanes outside the picture."""
    return np.vstack([table_set.load("wavefront_live")["widths"], [SLOTS] + [0] * (LIVE_TOKENS - 1)]).astype(np.int32)


@kept_for_ever
def slot_entries(table_set: TableSet) -> np.ndarray:
    """For each slot of each table: its token, that token's width, and the slot's place in it."""
    widths = token_widths(table_set).ravel()
    tokens = np.arange(len(widths), dtype=np.int32) % LIVE_TOKENS
    starts = widths.cumsum(dtype=np.int32) - widths
    return np.repeat((tokens << 19) + (widths << 9) - starts, widths) + np.arange(widths.sum(), dtype=np.int32)


def code_table_choices(coder: Coder, tables: np.ndarray, contexts: np.ndarray | None = None) -> None:
    """Write the tables of these ascending contexts, which are not the trained choice, or read them into `tables`."""
    gap_contexts = cython.declare(Context[32])
    memset(gap_contexts, 0, cython.sizeof(gap_contexts))
    chosen: cython.p_uchar = octet_address(tables)
    listed: cython.p_int = cython.NULL if contexts is None else int_address(contexts)
    context: cython.int = -1
    number: cython.int
    for number in range(coder.raw(0 if contexts is None else len(contexts), 16)):
        context += 1 + coder.golomb(gap_contexts, listed[number] - context - 1 if listed else 0)
        if context >= LIVE_CONTEXTS or coder.damaged:
            raise FormatError("damaged: a table is chosen for no context")
        chosen[context] = coder.raw(chosen[context], TABLE_BITS)


class LiveSweep:
    """The bands of a tile, a window of steps at a time. `tables` names the table of each plane's contexts."""

    def __init__(self, rasters: list[Raster], has_holes: bool, trained_choices: np.ndarray) -> None:
        self.kernels = kernels_in_use()
        self.arena = Arena()
        self.rasters, self.count = rasters, len(rasters)
        self.height, self.width = rasters[0].array.shape
        self.top = -ROWS
        self.tables = np.empty((self.count, LIVE_CONTEXTS + 4), np.uint8)
        self.tables[:, :LIVE_CONTEXTS], self.tables[:, LIVE_CONTEXTS:] = trained_choices, TABLES
        rims: cython.int = self.width + 2 * LAG * ROWS + LIVE_HISTORY
        step: cython.int
        for number in range(self.count):
            plane: cython.pointer[LivePlane] = cython.address(self.planes[number])
            plane.width, plane.has_holes, plane.tables = self.width, has_holes, octet_address(self.tables[number])
            plane.steps = cython.cast(
                cython.pointer[LiveStep], self.arena.take(LIVE_HISTORY + LIVE_WINDOW, cython.sizeof(LiveStep))
            )
            plane.samples = self.arena.take(LIVE_WINDOW * ROWS, 2)
            plane.rims = self.arena.take(rims, 8)
            for step in range(rims):
                cython.cast(cython.p_ushort, plane.rims)[4 * step + 2] = LIVE_OUTSIDE
                cython.cast(cython.p_ushort, plane.rims)[4 * step + 3] = LIVE_OUTSIDE

    def advance(self) -> cython.bint:
        """Go on to the next window, of `steps` from `step` in the band at `top`, if there is one."""
        self.step += self.steps
        number: cython.int
        if self.top < 0 or self.step == self.width + LAG * (self.planes[0].rows - 1):
            self.top, self.step = self.top + ROWS, 0
            if self.top >= self.height:
                return False
            self.begin_band()
        else:
            for number in range(self.count):
                steps: cython.pointer[LiveStep] = self.planes[number].steps
                memcpy(steps, steps + LIVE_WINDOW, LIVE_HISTORY * cython.sizeof(LiveStep))
        self.steps = min(self.width + LAG * (self.planes[0].rows - 1) - self.step, LIVE_WINDOW)
        return True

    def begin_band(self) -> cython.void:
        number: cython.int
        age: cython.int
        lane: cython.int
        for number in range(self.count):
            plane: cython.pointer[LivePlane] = self.planes + number
            plane.rows = min(self.height - self.top, ROWS)
            for age in range(1, LIVE_HISTORY + 1):
                step: cython.pointer[LiveStep] = plane.steps + LIVE_HISTORY - age
                rim: cython.p_short = cython.cast(cython.p_short, plane.rims) + 4 * (LAG * ROWS - age)
                memcpy(step.values_above + ROWS - 2, rim, 4)
                memcpy(step.scales_above + ROWS - 2, rim + 2, 4)
                for lane in range(ROWS):
                    step.values[lane], step.scales[lane] = 0, cython.cast(cython.short, LIVE_OUTSIDE)

    def read(self, source: bytes, table_set: TableSet) -> None:
        """Decode the states and words of `source` into the rasters."""
        if len(source) < 4 * ROWS:
            raise FormatError("damaged: the coded samples are cut short")
        padded: bytes = source + bytes(SPARE_BYTES)
        coder = cython.declare(LiveCoder)
        coder.states = np.frombuffer(source, "<u4", ROWS).tolist()
        coder.words = cython.cast(cython.p_uchar, padded) + 4 * ROWS
        coder.words_end = cython.cast(cython.p_uchar, padded) + len(source)
        coder.slots = int_address(slot_entries(table_set))
        first: Raster = self.rasters[0]
        second: Raster = self.rasters[self.count // 2]
        third: Raster = self.rasters[-1]
        with cython.nogil:
            while coder.words <= coder.words_end and self.advance():
                self.kernels.live_read(cython.address(coder), self.planes, self.count, self.step, self.steps)
                first.scatter_window(self.planes, self.top, self.step, self.steps)
                if self.count == 3:
                    second.scatter_window(self.planes + 1, self.top, self.step, self.steps)
                    third.scatter_window(self.planes + 2, self.top, self.step, self.steps)
        if coder.words != coder.words_end or set(coder.states) != {LAST_STATE}:
            raise FormatError("damaged: the coded samples make no sense")
