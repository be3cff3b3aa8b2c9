"""format-smoothing.md: from indices to samples that lie between their levels."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from reference.arithmetic import HOLE, wrap
from reference.reading import fresh_contexts, require


def smoothed(coder, indices, levels, nodata):
    holes = indices == HOLE
    k = np.where(holes, 0, indices)
    samples = np.array(levels)[k]
    if passes := [(coder.raw(6) + 1, coder.raw(4) + 1) for _ in range(coder.raw(4))]:
        gaps = read_joined_gaps(coder, levels, nodata)
        limits = read_limits(coder, *indices.shape)
        first = last = np.where(holes, -512, wrap(np.cumsum([0] + [128 if gap else 384 for gap in gaps]), 16)[k])
        for distance, reach in passes:
            last = along_rows(along_rows(last, distance, reach).T, distance, reach).T
        m = np.clip(wrap(last - first, 16), -16 * limits, 16 * limits)
        g = np.array([0, *gaps, 0])[k + (m > 0)]
        samples += (m * g + np.where(m > 0, 63, 64)) >> 7
    return np.where(holes, nodata or 0, samples)


def read_joined_gaps(coder, levels, nodata):
    """The width of each gap, or 0 if it is not joined."""
    contexts, flag, gaps = fresh_contexts(), 0, []
    for low, high in pairwise(levels):
        flag = coder.flag(contexts[flag])
        gaps.append(high - low if flag and not (nodata is not None and low < nodata < high) else 0)
    return gaps


def read_limits(coder, height, width):
    """The limit of each pixel: that of its block, or 0 if it is pinned."""
    limits = np.zeros((height, width), np.int64)
    of_block, contexts, pin_contexts = {}, fresh_contexts(), defaultdict(fresh_contexts)
    for y in range(0, height, 32):
        for x in range(0, width, 32):
            around, limit = of_block.get((x - 32, y), 6) + of_block.get((x, y - 32), 6), 6
            while limit and coder.flag(contexts[limit, around]):
                limit -= 1
            block = limits[y : y + 32, x : x + 32]
            block[:] = of_block[x, y] = limit
            pins = coder.exp_golomb(pin_contexts[limit]) if limit else 0
            require(pins <= 1024, "a block has too many pins")
            for _ in range(pins):
                block[coder.uniform(block.shape[0]), coder.uniform(block.shape[1])] = 0
    return limits


def along_rows(heights, d, reach):
    """Half of a pass."""
    R, h = 16 * reach, heights[:, d:-d]
    p, q = (np.clip(wrap(side - h, 16), -R, R) for side in (heights[:, : -2 * d], heights[:, 2 * d :]))
    room = (R - np.maximum(abs(p), abs(q))) >> 1
    bend = np.clip(p + q, -room, room)
    moved = heights.copy()
    moved[:, d:-d] = wrap(h + ((bend + np.where(bend < 0, 1, 2)) >> 2), 16)
    return moved
