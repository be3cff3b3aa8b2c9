"""The encoder's choice of a plane's value set.

Runs of neighbouring values are merged by dynamic programming. A border between two runs costs bits wherever
neighbouring samples lie on either side of it, so borders go where few pairs cross.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from graphcodec.coders.samples.format.value_set import code_value_set, finest_lattice, lattice
from graphcodec.core.distortion import ERROR_PER_BIT
from graphcodec.core.range_coder import Coder, Direction

BITS_PER_CROSSING = 1.6
WIDEST_RUN = 3.0  # in steps
CELLS_PER_STEP = 8
# Indices bend smooth surfaces a little, so a list must save this many times what it costs.
LEAST_RETURN = 1.5


@dataclass(frozen=True)
class Tolerance:
    """What may be lost: an error of at most `bound`, and squared error at the price that `step` sets."""

    bound: int
    step: float | None
    nodata: int | None
    # The set's values stand this much closer than the bound allows, which leaves some samples a choice of two.
    overlap: int = 0
    # Samples up to this value are left to another coder. They need only take it as theirs, and it is the set's first.
    floor: int | None = None

    @property
    def widest(self) -> int:
        """How far apart two samples of one index may be."""
        return 2 * self.bound - self.overlap

    @property
    def price(self) -> float:
        """The squared error that a bit is worth. With a bound alone, error is all but free."""
        return 1000.0 * self.bound**2 if self.step is None else ERROR_PER_BIT * self.step**2

    @property
    def spacing(self) -> float:
        return min(self.step or math.inf, self.widest + 1)


LOSSLESS = Tolerance(0, None, None)


@dataclass(frozen=True)
class ValueMap:
    """`indices` takes each value from 0 to maxval to one of the ascending `value_set`."""

    value_set: np.ndarray
    indices: np.ndarray

    @classmethod
    def nearest(cls, value_set: np.ndarray, maxval: int) -> "ValueMap":
        widths = np.diff((value_set[1:] + value_set[:-1]) // 2, prepend=-1, append=maxval)
        return cls(value_set, np.repeat(np.arange(len(value_set), dtype=np.int32), widths))


def cost_of_value_set(value_set: np.ndarray, maxval: int) -> float:
    counter = Coder(Direction.COUNT)
    code_value_set(counter, maxval, value_set)
    return counter.tell()


def lossless_value_set(histogram: np.ndarray) -> np.ndarray:
    """The values in use, or the lattice that holds them if listing them would not pay."""
    used = np.flatnonzero(histogram).astype(np.int32)
    points = finest_lattice(used)
    if len(used) == len(points):
        return points
    room = np.gradient(np.searchsorted(points, used))
    saved = float((histogram[used] * np.log2(room)).sum())
    return used if saved > LEAST_RETURN * cost_of_value_set(used, len(histogram) - 1) else points


class Histogram:
    """The values that a plane uses, how often, and the bits that a border just below each one would cost."""

    def __init__(self, plane: np.ndarray, valid: np.ndarray, counts: np.ndarray, spacing: float) -> None:
        self.maxval = len(counts) - 1
        self.values = np.flatnonzero(counts)
        self.counts = counts[self.values].astype(float)
        ranks = np.cumsum(counts > 0) - 1
        changes = np.zeros(len(self.values) + 1)
        for sequence in (plane[valid], plane.T[valid.T]):
            differ = sequence[1:] != sequence[:-1]
            pairs = np.stack([sequence[1:][differ], sequence[:-1][differ]])
            low, high = pairs.min(axis=0), pairs.max(axis=0)
            # The cost of a jump grows as its logarithm, so each border that it crosses bears only a share.
            share = 1 / np.clip((high - low) / spacing, 1, ranks[high] - ranks[low])
            changes += np.bincount(ranks[low] + 1, share, len(changes))
            changes -= np.bincount(ranks[high] + 1, share, len(changes))
        self.border_bits = BITS_PER_CROSSING / 2 * np.cumsum(changes)[:-1]

    def cost(self, value_map: ValueMap, tolerance: Tolerance) -> float:
        indices = value_map.indices[self.values]
        errors = value_map.value_set[indices] - self.values
        if np.abs(errors).max() > tolerance.bound or tolerance.nodata in value_map.value_set.tolist():
            return math.inf
        bits = (self.border_bits[1:] * np.diff(indices)).sum() + cost_of_value_set(value_map.value_set, self.maxval)
        return float((self.counts * errors**2).sum() + tolerance.price * bits)


def best_runs(histogram: Histogram, tolerance: Tolerance) -> np.ndarray:
    """Where each run starts, as places among the histogram's values."""
    values = histogram.values
    cells = values // max(int(tolerance.spacing / CELLS_PER_STEP), 1)
    edges = np.append(np.flatnonzero(np.diff(cells, prepend=-1)), len(values))
    moments = [np.append(0, np.cumsum(histogram.counts * values**power))[edges] for power in range(3)]
    widest = min(tolerance.widest, WIDEST_RUN * tolerance.spacing)
    earliest = np.searchsorted(values[edges[:-1]], values[edges[1:] - 1] - widest)
    longest = max(int((np.arange(len(earliest)) - earliest).max()) + 1, 1)
    # Row `end` holds the runs that stop before edge end + 1, longest first.
    ends = np.arange(1, len(edges))[:, None]
    starts = np.maximum(ends - np.arange(longest, 0, -1), 0)
    count, total, squares = (moment[ends] - moment[starts] for moment in moments)
    low, high = values[edges[starts]], values[edges[ends] - 1]
    least, most = high - tolerance.bound, low + tolerance.bound
    centroid = np.clip(np.rint(total / count), least, most)
    costs = (
        squares - 2 * centroid * total + centroid**2 * count + tolerance.price * histogram.border_bits[edges[starts]]
    )
    costs[(high - low > widest) | ((least == most) & (least == tolerance.nodata))] = math.inf
    best, chosen = np.zeros(len(edges) + longest), [0]
    for end, row in enumerate(costs):
        totals = row + best[end + 1 : end + 1 + longest]
        choice = totals.argmin()
        best[end + 1 + longest] = totals[choice]
        chosen.append(starts[end, choice])
    path = [chosen[-1]]
    while path[-1]:
        path.append(chosen[path[-1]])
    return edges[path[::-1]]


def merged(histogram: Histogram, tolerance: Tolerance) -> ValueMap:
    """Each run at its centroid."""
    values, starts = histogram.values, best_runs(histogram, tolerance)
    low, high = values[starts], values[np.append(starts[1:], len(values)) - 1]
    least, most = np.maximum(low, high - tolerance.bound), np.minimum(high, low + tolerance.bound)
    centroids = np.add.reduceat(histogram.counts * values, starts) / np.add.reduceat(histogram.counts, starts)
    value_set = np.clip(np.rint(centroids), least, most).astype(np.int32)
    on_nodata = value_set == tolerance.nodata
    value_set[on_nodata] += np.where(value_set < most, 1, -1)[on_nodata]
    indices = np.searchsorted(low[1:], np.arange(histogram.maxval + 1), "right").astype(np.int32)
    return ValueMap(value_set, indices)


def uniform(histogram: Histogram, tolerance: Tolerance) -> ValueMap:
    first, last = int(histogram.values[0]), int(histogram.values[-1])
    count = min(math.ceil((last - first) / tolerance.spacing), last - first) + 1
    return ValueMap.nearest(lattice(first, last, count), histogram.maxval)


def with_floor(plane: np.ndarray, above: np.ndarray, maxval: int, floor: int, tolerance: Tolerance) -> ValueMap:
    """One value for all samples up to the floor, and the usual choice for those `above` it."""
    if not above.any():
        return ValueMap.nearest(np.array([floor], np.int32), maxval)
    upper = choose_value_map(plane, above, maxval, replace(tolerance, floor=None))
    indices = upper.indices + 1
    indices[: floor + 1] = 0
    return ValueMap(np.insert(upper.value_set, 0, floor), indices)


def choose_value_map(plane: np.ndarray, valid: np.ndarray, maxval: int, tolerance: Tolerance) -> ValueMap:
    if tolerance.floor is not None:
        return with_floor(plane, valid & (plane > tolerance.floor), maxval, tolerance.floor, tolerance)
    counts = np.bincount(plane.ravel() if valid.all() else plane[valid], minlength=maxval + 1)
    if tolerance.bound == 0:
        return ValueMap.nearest(lossless_value_set(counts), maxval)
    histogram = Histogram(plane, valid, counts, tolerance.spacing)
    candidates = merged(histogram, tolerance), uniform(histogram, tolerance)
    return min(candidates, key=lambda value_map: histogram.cost(value_map, tolerance))
