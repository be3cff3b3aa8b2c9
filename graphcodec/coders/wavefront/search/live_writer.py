# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""Writes a tile by the live model: finds every sample's token, picks each context's table, and codes them backwards."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.wavefront.format.kernels import (
    LAG,
    LIVE_CONTEXTS,
    LIVE_TOKENS,
    ROWS,
    LiveCoder,
    LiveSymbols,
)
from cython.cimports.graphcodec.coders.wavefront.format.live_model import LiveSweep
from cython.cimports.graphcodec.coders.wavefront.format.raster import Raster
from cython.cimports.graphcodec.core.memory import address, float_address, int_address, octet_address
from cython.cimports.libc.string import memset

from graphcodec.caching import kept_for_ever
from graphcodec.coders.wavefront.format.live_model import LAST_STATE, SLOTS, code_table_choices, token_widths
from graphcodec.core.range_coder import Coder
from graphcodec.tables import TableSet

# About so many samples of a plane are counted to choose its tables, in at most so many contexts.
COUNTED_SAMPLES, COUNTED_CONTEXTS = 50_000, 4000
# A table is named for a context if it seems to save this many bits, which so few samples hardly ever do.
CHOICE_BITS = cython.declare(cython.float, 21)
FEWEST_SAMPLES = cython.declare(cython.int, 4)


@kept_for_ever
def token_intervals(table_set: TableSet) -> np.ndarray:
    """Each token's width and start. One without slots has those of the escape, and the top bit set."""
    widths = token_widths(table_set)
    intervals = widths << 9 | widths.cumsum(axis=1, dtype=np.int32) - widths
    return np.where(widths > 0, intervals, intervals[:, -1:] | np.int32(-(2**31))).astype(np.int32)


@kept_for_ever
def token_bits(table_set: TableSet) -> np.ndarray:
    """Tokens × tables."""
    widths = token_widths(table_set)[:-1]
    return np.ascontiguousarray(-np.log2(np.where(widths > 0, widths, widths[:, -1:] / 64) / SLOTS).T, np.float32)


@cython.final
@cython.cclass
class LiveWriter:
    sweep: LiveSweep
    memory: object
    begin: cython.pointer[LiveSymbols]
    end: cython.pointer[LiveSymbols]

    def __init__(self, sweep: LiveSweep) -> None:
        self.sweep = sweep
        steps = (sweep.height + ROWS - 1) // ROWS * (sweep.width + LAG * ROWS) * sweep.count
        self.memory = np.empty((steps + 1) * cython.sizeof(LiveSymbols), np.uint8)
        start: cython.size_t = cython.cast(cython.size_t, octet_address(self.memory))
        self.begin = self.end = cython.cast(cython.pointer[LiveSymbols], (start + 63) // 64 * 64)
        first: Raster = sweep.rasters[0]
        second: Raster = sweep.rasters[sweep.count // 2]
        third: Raster = sweep.rasters[sweep.count - 1]
        with cython.nogil:
            while sweep.advance():
                first.gather_window(sweep.planes, sweep.top, sweep.step, sweep.steps)
                if sweep.count == 3:
                    second.gather_window(sweep.planes + 1, sweep.top, sweep.step, sweep.steps)
                    third.gather_window(sweep.planes + 2, sweep.top, sweep.step, sweep.steps)
                sweep.kernels.live_analyse(sweep.planes, sweep.count, sweep.step, sweep.steps, self.end)
                self.end += sweep.steps * sweep.count

    def count_tokens(
        self, plane: cython.int, every: cython.int = 1, most: cython.int = LIVE_CONTEXTS + 1
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each context its row of counts, or 0 if it has none; and those rows. One step in `every` is counted."""
        rows = np.zeros(LIVE_CONTEXTS + 1, np.uint16)
        counts = np.empty((most + 1, LIVE_TOKENS), np.int32)
        counts[0] = 0
        row_of: cython.p_ushort = cython.cast(cython.p_ushort, address(rows, "uint16"))
        count: cython.p_int = int_address(counts)
        symbols: cython.pointer[LiveSymbols] = self.begin + plane
        used: cython.int = 0
        lane: cython.int
        with cython.nogil:
            while symbols < self.end:
                for lane in range(ROWS):
                    row: cython.Py_ssize_t = row_of[symbols.contexts[lane]]
                    if not row and used < most:
                        used += 1
                        row = row_of[symbols.contexts[lane]] = used
                        memset(count + row * LIVE_TOKENS, 0, 4 * LIVE_TOKENS)
                    count[row * LIVE_TOKENS + symbols.tokens[lane]] += 1
                symbols += every * self.sweep.count
        return rows[:LIVE_CONTEXTS], counts

    def choose_tables(self, coder: Coder, table_set: TableSet) -> None:
        """Send a table for each context that the trained choice suits badly."""
        bits: cython.p_float = float_address(token_bits(table_set))
        every = 1 + self.sweep.width * self.sweep.height // COUNTED_SAMPLES
        for plane, tables in enumerate(self.sweep.tables):
            rows, counts = self.count_tokens(plane, every, COUNTED_CONTEXTS)
            contexts = np.flatnonzero(rows != 0)
            kept = tables[contexts]
            rows_used = rows[contexts].astype(np.int32)
            chosen = kept.copy()
            choose_each(octet_address(chosen), int_address(rows_used), len(chosen), int_address(counts), bits, every)
            tables[contexts] = chosen
            code_table_choices(coder, tables, contexts[chosen != kept].astype(np.int32))

    def finish(self, table_set: TableSet) -> bytes:
        """The states to start from, and the words."""
        coder = cython.declare(LiveCoder)
        for lane in range(ROWS):
            coder.states[lane] = LAST_STATE
        coder.intervals = int_address(token_intervals(table_set))
        room = np.empty((self.end - self.begin + 1) * 4 * ROWS + 4 * ROWS, np.uint8)
        end: cython.p_uchar = octet_address(room) + cython.cast(cython.Py_ssize_t, len(room))
        with cython.nogil:
            words: cython.p_uchar = self.sweep.kernels.live_write(
                cython.address(coder), self.sweep.planes, self.sweep.count, self.begin, self.end, end
            )
        return np.array(coder.states, "<u4").tobytes() + words[: end - words]


@cython.cfunc
@cython.exceptval(check=False)
def choose_each(
    tables: cython.p_uchar,
    rows: cython.p_int,
    contexts: cython.int,
    counts: cython.p_int,
    bits: cython.p_float,
    every: cython.int,
) -> cython.void:
    costs = cython.declare(cython.float[64])
    context: cython.int
    token: cython.int
    table: cython.int
    with cython.nogil:
        for context in range(contexts):
            row: cython.p_int = counts + rows[context] * LIVE_TOKENS
            samples: cython.int = 0
            for token in range(LIVE_TOKENS):
                samples += row[token]
            if samples < FEWEST_SAMPLES:
                continue
            memset(costs, 0, cython.sizeof(costs))
            for token in range(LIVE_TOKENS):
                if row[token]:
                    for table in range(64):
                        costs[table] += row[token] * bits[token * 64 + table]
            least: cython.float = costs[tables[context]] - CHOICE_BITS / every
            for table in range(64):
                if costs[table] < least:
                    least, tables[context] = costs[table], table
