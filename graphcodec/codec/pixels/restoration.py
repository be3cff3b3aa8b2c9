"""A linear filter that moves each decoded sample off its level, towards where its neighbours say that it was.

The encoder fits the weights by least squares and sends them. Neighbours across an edge, and holes, are left out.
"""

import numpy as np

from graphcodec.entropy.coder import Coder, Section

# Each tap sums the neighbours at these (down, across) and at their opposites.
TAPS = (
    ((0, 1),),
    ((1, 0),),
    ((1, 1),),
    ((1, -1),),
    ((0, 2),),
    ((2, 0),),
    ((1, 2), (1, -2)),
    ((2, 1), (2, -1)),
    ((0, 3), (0, 4)),
    ((3, 0), (2, 2), (2, -2)),
)
REACH = 4
FRACTION_BITS = 8
WEIGHT_BITS = 7
EDGE_LEVELS = 2
EDGE_GAP = 4


def ranks(levels: np.ndarray) -> np.ndarray:
    """Each level's place in the set. A gap far wider than the one before or after it counts as an edge."""
    gaps = np.diff(levels)
    beside = np.concatenate([gaps[:1], gaps, gaps[-1:]])
    is_edge = gaps > EDGE_GAP * np.minimum(beside[:-2], beside[2:])
    return np.append(0, np.cumsum(1 + EDGE_LEVELS * is_edge))


def tap_sums(levels: np.ndarray, indices: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """For each tap, the sum of its neighbours' differences from each sample."""
    height, width = indices.shape
    values = levels.take(indices)
    sums = np.zeros((len(TAPS), height + 2 * REACH, width + 2 * REACH), np.int32)
    marked = np.where(valid, ranks(levels).take(indices), -1 - EDGE_LEVELS).astype(np.int32)
    far_values, far_ranks = np.pad(values, REACH), np.pad(marked, REACH, constant_values=-1 - EDGE_LEVELS)
    for total, tap in zip(sums, TAPS, strict=True):
        for down, across in tap:
            there = np.s_[REACH + down : REACH + down + height, REACH + across : REACH + across + width]
            pull = (far_values[there] - values) * (np.abs(far_ranks[there] - marked) <= EDGE_LEVELS)
            total[REACH:-REACH, REACH:-REACH] += pull
            total[there] -= pull
    return sums[:, REACH:-REACH, REACH:-REACH]


def filtered(values: np.ndarray, sums: np.ndarray, weights: list[int], maxval: int, nodata: int | None) -> np.ndarray:
    total = sum(weight * tap for weight, tap in zip(weights, sums, strict=True)) + (1 << FRACTION_BITS - 1)
    moved = np.clip(values + (total >> FRACTION_BITS), 0, maxval)
    return moved if nodata is None else np.where(moved == nodata, values, moved)


def fit_weights(sums: np.ndarray, errors: np.ndarray, valid: np.ndarray) -> list[int]:
    terms = sums[:, valid].astype(float)
    moments = np.einsum("an,bn", terms, terms) + np.eye(len(TAPS))
    weights = np.linalg.solve(moments, np.einsum("an,n", terms, errors[valid].astype(float)))
    limit = 1 << WEIGHT_BITS - 1
    return np.clip(np.rint(weights * (1 << FRACTION_BITS)), -limit, limit - 1).astype(int).tolist()


def code_weights(coder: Coder, weights: list[int] | None) -> list[int] | None:
    """Write or read a filter, or that there is none."""
    offset = 1 << WEIGHT_BITS - 1
    if coder.raw(weights is not None, 1):
        weights = [coder.raw(weight + offset, WEIGHT_BITS) - offset for weight in weights or [0] * len(TAPS)]
    coder.charge(Section.FILTERS)
    return weights
