"""Takes the terraces out of a picture of levels, within the bound. docs/format-smoothing.md specifies it.

Spend three quarters of the bound on the levels: under a bound of 1 %, put them 1.5 % apart. The other quarter is the
filter's room to err. With less room more blocks hold it back, and their terraces stay.
"""

from typing import Protocol

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import Arena, int_address, short_address
from cython.cimports.graphcodec.core.range_coder import FILTERS, GOLOMB_CONTEXTS, Coder, Context

from graphcodec.coders.wavefront.format.terraces import BLOCK, Passes, find_moves, moved_samples

WIDEST_LIMIT = 6  # eighths of a step. Half a step would leave kinks where a curved surface crosses to the next level.


class Choices(Protocol):
    """What a writer decides."""

    passes: Passes  # up to 15, each a distance of 1 to 64 pixels and a reach of 1 to 16 eighths of a step

    def joins(self, values: np.ndarray) -> np.ndarray:
        """For each gap between levels, whether it is a step of one surface."""

    def restraints(
        self, indices: np.ndarray, moves: np.ndarray, values: np.ndarray, joins: np.ndarray, nodata: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each block's limit, and the places in raster order of the samples that stay at their level."""


def smooth(
    coder: Coder,
    indices: np.ndarray,
    values: np.ndarray,
    out: np.ndarray,
    nodata: int | None,
    choices: Choices | None = None,
) -> None:
    """Code the filter and put the samples in `out`, which is H×W with any strides. A reader has no `choices`.

    `indices` is H×W int32, and negative at holes. `values` are the levels in ascending order, which `out` can hold.
    """
    hole_value = nodata or 0
    if not len(values):
        out[...] = hole_value
        return
    indices = np.ascontiguousarray(indices)
    passes = code_passes(coder, choices.passes if choices else [])
    joins = np.zeros(len(values) - 1, np.int32)
    limits = np.zeros(block_counts(indices), np.int32)
    moves = np.zeros(indices.shape, np.int16)
    if passes:
        if choices:
            joins[:] = choices.joins(values)
        code_joins(coder, joins)
        if nodata is not None:
            joins[(values[:-1] < nodata) & (nodata < values[1:])] = 0
        moves = find_moves(indices, joins, passes)
        pinned = np.zeros(0, np.intp)
        if choices:
            limits[:], pinned = choices.restraints(indices, moves, values, joins, hole_value)
        code_blocks(coder, limits, pinned, moves)
    coder.charge(FILTERS)
    out[...] = moved_samples(indices, moves, limits, values, joins, hole_value)


def block_counts(picture: np.ndarray) -> tuple[int, int]:
    return (picture.shape[0] + BLOCK - 1) // BLOCK, (picture.shape[1] + BLOCK - 1) // BLOCK


def code_passes(coder: Coder, passes: Passes) -> Passes:
    count = coder.raw(len(passes), 4)
    given = [(1, 1)] * count if coder.reading else passes
    return [(coder.raw(distance - 1, 6) + 1, coder.raw(reach - 1, 4) + 1) for distance, reach in given]


def code_joins(coder: Coder, joins: np.ndarray) -> None:
    arena: Arena = Arena()
    contexts: cython.pointer[Context] = fresh_contexts(arena, 2)
    is_joined: cython.p_int = int_address(joins)
    last: cython.int = 0
    gap: cython.Py_ssize_t
    for gap in range(len(joins)):
        last = coder.flag(contexts + last, is_joined[gap] != 0)
        is_joined[gap] = last


def code_blocks(coder: Coder, limits: np.ndarray, pinned: np.ndarray, moves: np.ndarray) -> None:
    """Each block's limit and pinned samples. The moves of those become 0."""
    kinds: cython.int = WIDEST_LIMIT + 1
    side: cython.int = BLOCK
    rows: cython.Py_ssize_t = moves.shape[0]
    width: cython.Py_ssize_t = moves.shape[1]
    across: cython.Py_ssize_t = limits.shape[1]
    counts_array, places_array = by_block(pinned, moves)
    counts: cython.p_int = int_address(counts_array)
    place: cython.p_int = int_address(places_array)
    limit_of: cython.p_int = int_address(limits)
    move_at: cython.p_short = short_address(moves)
    arena: Arena = Arena()
    lower: cython.pointer[Context] = fresh_contexts(arena, 2 * kinds * kinds)
    lengths: cython.pointer[Context] = fresh_contexts(arena, kinds * GOLOMB_CONTEXTS)
    block: cython.Py_ssize_t
    for block in range(limits.size):
        left: cython.int = limit_of[block - 1] if block % across else kinds - 1
        above: cython.int = limit_of[block - across] if block >= across else kinds - 1
        limit: cython.int = kinds - 1
        while limit and coder.flag(lower + (left + above) * kinds + limit, limit_of[block] < limit):
            limit -= 1
        limit_of[block] = limit
        count: cython.int = coder.golomb(lengths + limit * GOLOMB_CONTEXTS, counts[block]) if limit else 0
        top: cython.Py_ssize_t = block // across * side
        first: cython.Py_ssize_t = block % across * side
        if count > side * side:
            coder.damaged = True
        for _ in range(0 if coder.damaged else count):
            y: cython.int = coder.uniform(place[0], min(side, rows - top))
            x: cython.int = coder.uniform(place[1], min(side, width - first))
            move_at[(top + y) * width + first + x] = 0
            place += 0 if coder.reading else 2


def by_block(pinned: np.ndarray, picture: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many pinned samples each block has, and their rows and columns in it, with a spare pair for a reader."""
    y, x = np.divmod(pinned, picture.shape[1])
    down, across = block_counts(picture)
    blocks = y // BLOCK * across + x // BLOCK
    places = np.column_stack([y, x])[np.argsort(blocks, kind="stable")] % BLOCK
    return np.bincount(blocks, minlength=down * across).astype(np.int32), np.append(places, [0, 0]).astype(np.int32)


@cython.cfunc
def fresh_contexts(arena: Arena, count: cython.int) -> cython.pointer[Context]:
    return cython.cast(cython.pointer[Context], arena.take(count, cython.sizeof(Context)))
