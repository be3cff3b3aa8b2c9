"""The arithmetic of smoothing: heights between the levels, and from heights to samples."""

from collections.abc import Sequence

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import address, int_address, short_address
from cython.cimports.libc.string import memcpy

STEP = 128  # the height from a level to the next, where the two are joined
CLIFF = 3 * STEP  # and where they are not
HOLE_HEIGHT = -4 * STEP
BLOCK = 32
EIGHTH = STEP // 8

Passes = Sequence[tuple[int, int]]


def find_moves(indices: np.ndarray, joins: np.ndarray, passes: Passes) -> np.ndarray:
    """How far smoothing takes each sample from its level, in int16, where STEP reaches the next level.

    `joins` has an entry for each gap between levels. A pass is a distance in pixels and a reach in eighths of a step.
    """
    table = np.concatenate([[0], np.cumsum(np.where(joins, STEP, CLIFF)), [HOLE_HEIGHT]]).astype(np.int16)
    terraces, spare = np.empty((2, *indices.shape), np.int16)
    index: cython.p_int = int_address(indices)
    height_of: cython.p_short = short_address(table)
    start: cython.p_short = short_address(terraces)
    hole: cython.uint = len(table) - 1
    size: cython.Py_ssize_t = indices.size
    at: cython.Py_ssize_t
    with cython.nogil:
        for at in range(size):
            start[at] = height_of[min(cython.cast(cython.uint, index[at]), hole)]
    heights = terraces.copy()
    for distance, reach in passes:
        run_pass(short_address(heights), short_address(spare), len(indices), indices.shape[1], distance, reach * EIGHTH)
    heights -= terraces
    return heights


@cython.cfunc
def run_pass(
    heights: cython.p_short,
    spare: cython.p_short,
    rows: cython.Py_ssize_t,
    width: cython.Py_ssize_t,
    distance: cython.Py_ssize_t,
    reach: cython.short,
) -> cython.void:
    """Along the rows into `spare`, then along the columns and back."""
    y: cython.Py_ssize_t
    with cython.nogil:
        memcpy(spare, heights, 2 * rows * width)
        if width > 2 * distance:
            for y in range(rows):
                first: cython.Py_ssize_t = y * width + distance
                relax(heights + first, spare + first, width - 2 * distance, distance, reach)
        margin: cython.Py_ssize_t = min(distance, rows) * width
        memcpy(heights, spare, 2 * margin)
        memcpy(heights + rows * width - margin, spare + rows * width - margin, 2 * margin)
        relax(spare + margin, heights + margin, rows * width - 2 * margin, margin, reach)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def relax(
    source: cython.p_short,
    target: cython.p_short,
    count: cython.Py_ssize_t,
    offset: cython.Py_ssize_t,
    reach: cython.short,
) -> cython.void:
    """Move each height towards the mean of two others: the less the more either differs, and not at all from `reach`.

    A plane stays as it is. Every value is a short, so that the compiler fills its vectors with them.
    """
    least: cython.short = -reach
    at: cython.Py_ssize_t
    for at in range(count):
        before: cython.short = source[at - offset] - source[at]
        after: cython.short = source[at + offset] - source[at]
        before = max(min(before, reach), least)
        after = max(min(after, reach), least)
        rise: cython.short = max(before, after)
        fall: cython.short = -min(before, after)
        room: cython.short = reach - max(rise, fall)
        room >>= 1
        negative_room: cython.short = -room
        bend: cython.short = before + after
        bend = max(min(bend, room), negative_room)
        bend += 2 + (bend >> 15)
        target[at] = source[at] + (bend >> 2)


def moved_samples(
    indices: np.ndarray, moves: np.ndarray, limits: np.ndarray, values: np.ndarray, joins: np.ndarray, nodata: int
) -> np.ndarray:
    """In uint16. `limits` holds each block's largest move, in eighths of a step. A stray index counts as a hole."""
    levels = np.append(values, nodata).astype(np.int32)
    gaps = np.concatenate([[0], np.diff(values) * joins, [0, 0]]).astype(np.int32)
    samples = np.empty(indices.shape, np.uint16)
    index: cython.p_int = int_address(indices)
    move_at: cython.p_short = short_address(moves)
    limit_of: cython.p_int = int_address(limits)
    level_of: cython.p_int = int_address(levels)
    gap_below: cython.p_int = int_address(gaps)
    sample: cython.p_ushort = cython.cast(cython.p_ushort, address(samples, "uint16"))
    hole: cython.uint = len(values)
    rows: cython.Py_ssize_t = indices.shape[0]
    width: cython.Py_ssize_t = indices.shape[1]
    side: cython.Py_ssize_t = BLOCK
    eighth: cython.int = EIGHTH
    across: cython.Py_ssize_t = limits.shape[1]
    y: cython.Py_ssize_t
    column: cython.Py_ssize_t
    at: cython.Py_ssize_t
    with cython.nogil:
        for y in range(rows):
            for column in range(across):
                limit: cython.int = limit_of[y // side * across + column] * eighth
                for at in range(y * width + column * side, y * width + min((column + 1) * side, width)):
                    level: cython.uint = min(cython.cast(cython.uint, index[at]), hole)
                    move: cython.int = max(min(move_at[at], limit), -limit)
                    is_up: cython.int = move > 0
                    # Halves round towards the level.
                    sample[at] = level_of[level] + ((move * gap_below[level + is_up] + 64 - is_up) >> 7)
    return samples
