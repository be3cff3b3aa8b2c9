"""A linear filter that moves each decoded sample off its value in the set, towards where its neighbours put it.

The encoder fits the weights by least squares and sends them. Neighbours across an edge, and holes, are left out.
"""

import numpy as np

from graphcodec.caching import cached_attribute
from graphcodec.core.range_coder import Coder, Section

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
EDGE_RANKS = 2
EDGE_GAP = 4


def ranks(value_set: np.ndarray) -> np.ndarray:
    """Each value's place in the set. A gap far wider than the one before or after it counts as an edge."""
    gaps = np.diff(value_set)
    beside = np.concatenate([gaps[:1], gaps, gaps[-1:]])
    is_edge = gaps > EDGE_GAP * np.minimum(beside[:-2], beside[2:])
    return np.append(0, np.cumsum(1 + EDGE_RANKS * is_edge))


def tap_sums(value_set: np.ndarray, indices: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """For each tap, the sum of its neighbours' differences from each sample."""
    height, width = indices.shape
    values = value_set.take(indices)
    sums = np.zeros((len(TAPS), height + 2 * REACH, width + 2 * REACH), np.int32)
    marked = np.where(valid, ranks(value_set).take(indices), -1 - EDGE_RANKS).astype(np.int32)
    far_values, far_ranks = np.pad(values, REACH), np.pad(marked, REACH, constant_values=-1 - EDGE_RANKS)
    for total, tap in zip(sums, TAPS, strict=True):
        for down, across in tap:
            there = np.s_[REACH + down : REACH + down + height, REACH + across : REACH + across + width]
            pull = (far_values[there] - values) * (np.abs(far_ranks[there] - marked) <= EDGE_RANKS)
            total[REACH:-REACH, REACH:-REACH] += pull
            total[there] -= pull
    return sums[:, REACH:-REACH, REACH:-REACH]


class SampleFilter:
    """The filter on one decoded plane, for any weights."""

    def __init__(
        self, value_set: np.ndarray, indices: np.ndarray, holes: np.ndarray, maxval: int, nodata: int | None
    ) -> None:
        self.value_set, self.indices, self.holes, self.maxval, self.nodata = value_set, indices, holes, maxval, nodata
        self.unfiltered = value_set.take(indices)

    @cached_attribute
    def sums(self) -> np.ndarray:
        return tap_sums(self.value_set, self.indices, ~self.holes)

    def apply(self, weights: list[int]) -> np.ndarray:
        total = sum(weight * tap for weight, tap in zip(weights, self.sums, strict=True)) + (1 << FRACTION_BITS - 1)
        moved = np.clip(self.unfiltered + (total >> FRACTION_BITS), 0, self.maxval)
        return moved if self.nodata is None else np.where(moved == self.nodata, self.unfiltered, moved)


def code_weights(coder: Coder, weights: list[int] | None) -> list[int] | None:
    """Write or read a filter, or that there is none."""
    offset = 1 << WEIGHT_BITS - 1
    if coder.raw(weights is not None, 1):
        weights = [coder.raw(weight + offset, WEIGHT_BITS) - offset for weight in weights or [0] * len(TAPS)]
    coder.charge(Section.FILTERS)
    return weights
