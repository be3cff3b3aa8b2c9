"""The filter of docs/format-smoothing.md."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from reference.arithmetic import HOLE, wrap
from reference.reading import fresh_contexts, require


def read_joins(coder, levels, nodata):
    contexts, flag, joins = fresh_contexts(), 0, []
    for low, high in pairwise(levels):
        flag = coder.flag(contexts[flag])
        joins.append(bool(flag) and not (nodata is not None and low < nodata < high))
    return joins


def read_limits(coder, height, width):
    """The limit of each pixel, which is 0 for a pinned one."""
    flags, counts, blocks = fresh_contexts(), defaultdict(fresh_contexts), {}
    limits = np.zeros((height, width), np.int64)
    for top in range(0, height, 32):
        for left in range(0, width, 32):
            limit, nearby = 6, blocks.get((top, left - 32), 6) + blocks.get((top - 32, left), 6)
            while limit and coder.flag(flags[limit, nearby]):
                limit -= 1
            block = limits[top : top + 32, left : left + 32]
            blocks[top, left] = block[...] = limit
            pinned = coder.golomb(counts[limit]) if limit else 0
            require(pinned <= 1024, "too many samples are pinned")
            for _ in range(pinned):
                block[coder.uniform(block.shape[0]), coder.uniform(block.shape[1])] = 0
    return limits


def along_rows(heights, distance, reach):
    result, most = heights.copy(), 16 * reach
    if heights.shape[1] > 2 * distance:
        h = heights[:, distance:-distance]
        p = np.clip(wrap(heights[:, : -2 * distance] - h, 16), -most, most)
        q = np.clip(wrap(heights[:, 2 * distance :] - h, 16), -most, most)
        room = (most - np.maximum(abs(p), abs(q))) >> 1
        bend = np.clip(p + q, -room, room)
        result[:, distance:-distance] = wrap(h + ((bend + np.where(bend < 0, 1, 2)) >> 2), 16)
    return result


def read_smoothing(coder, indices, levels, nodata):
    """The H×W samples."""
    is_hole = indices == HOLE
    k = np.where(is_hole, 0, indices)
    require(((k >= 0) & (k < len(levels))).all(), "an index has no value")
    samples = np.array(levels)[k]
    if passes := [(coder.raw(6) + 1, coder.raw(4) + 1) for _ in range(coder.raw(4))]:
        joins = read_joins(coder, levels, nodata)
        limits = read_limits(coder, *indices.shape)
        heights = first = np.where(
            is_hole, -512, wrap(np.cumsum([0] + [128 if each else 384 for each in joins]), 16)[k]
        )
        for distance, reach in passes:
            heights = along_rows(along_rows(heights, distance, reach).T, distance, reach).T
        m = np.clip(wrap(heights - first, 16), -16 * limits, 16 * limits)
        gaps = np.pad(np.diff(levels) * np.array(joins, np.int64), 1)
        samples += (m * gaps[k + (m > 0)] + np.where(m > 0, 63, 64)) >> 7
    return np.where(is_hole, nodata or 0, samples)
