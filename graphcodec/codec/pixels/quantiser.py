"""The encoder's choice of levels for a lossy or bounded plane.

Runs of neighbouring values are merged by dynamic programming. A border between two levels costs bits wherever
neighbouring samples lie on either side of it, so borders go where few pairs cross.
"""

import math
from dataclasses import dataclass

import numpy as np

from graphcodec.codec.pixels.value_set import cost_of_levels, exact_levels, lattice
from graphcodec.codec.tiles import ERROR_PER_BIT

BITS_PER_CROSSING = 1.6
WIDEST_RUN = 3.0  # in steps
CELLS_PER_STEP = 8


@dataclass(frozen=True)
class Tolerance:
    """What may be lost: an error of at most `bound`, and squared error at the price that `step` sets."""

    bound: int
    step: float | None
    nodata: int | None
    # Levels stand this much closer than the bound allows, which leaves some samples a choice of two.
    overlap: int = 0

    @property
    def widest(self) -> int:
        """How far apart two values of one level may be."""
        return 2 * self.bound - self.overlap

    @property
    def price(self) -> float:
        """The squared error that a bit is worth. With a bound alone, error is all but free."""
        return 1000.0 * self.bound**2 if self.step is None else ERROR_PER_BIT * self.step**2

    @property
    def spacing(self) -> float:
        return min(self.step or math.inf, self.widest + 1)


EXACT = Tolerance(0, None, None)


@dataclass(frozen=True)
class Quantiser:
    """`indices` takes each value from 0 to maxval to one of the ascending `levels`."""

    levels: np.ndarray
    indices: np.ndarray

    @classmethod
    def nearest(cls, levels: np.ndarray, maxval: int) -> "Quantiser":
        widths = np.diff((levels[1:] + levels[:-1]) // 2, prepend=-1, append=maxval)
        return cls(levels, np.repeat(np.arange(len(levels), dtype=np.int32), widths))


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

    def cost(self, quantiser: Quantiser, tolerance: Tolerance) -> float:
        indices = quantiser.indices[self.values]
        errors = quantiser.levels[indices] - self.values
        if np.abs(errors).max() > tolerance.bound or tolerance.nodata in quantiser.levels.tolist():
            return math.inf
        bits = (self.border_bits[1:] * np.diff(indices)).sum() + cost_of_levels(quantiser.levels, self.maxval)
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
    level = np.clip(np.rint(total / count), least, most)
    costs = squares - 2 * level * total + level**2 * count + tolerance.price * histogram.border_bits[edges[starts]]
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


def merged(histogram: Histogram, tolerance: Tolerance) -> Quantiser:
    """Each run at its centroid."""
    values, starts = histogram.values, best_runs(histogram, tolerance)
    low, high = values[starts], values[np.append(starts[1:], len(values)) - 1]
    least, most = np.maximum(low, high - tolerance.bound), np.minimum(high, low + tolerance.bound)
    centroids = np.add.reduceat(histogram.counts * values, starts) / np.add.reduceat(histogram.counts, starts)
    levels = np.clip(np.rint(centroids), least, most).astype(np.int32)
    on_nodata = levels == tolerance.nodata
    levels[on_nodata] += np.where(levels < most, 1, -1)[on_nodata]
    indices = np.searchsorted(low[1:], np.arange(histogram.maxval + 1), "right").astype(np.int32)
    return Quantiser(levels, indices)


def uniform(histogram: Histogram, tolerance: Tolerance) -> Quantiser:
    first, last = int(histogram.values[0]), int(histogram.values[-1])
    count = min(math.ceil((last - first) / tolerance.spacing), last - first) + 1
    return Quantiser.nearest(lattice(first, last, count), histogram.maxval)


def choose_quantiser(plane: np.ndarray, valid: np.ndarray, maxval: int, tolerance: Tolerance) -> Quantiser:
    counts = np.bincount(plane.ravel() if valid.all() else plane[valid], minlength=maxval + 1)
    if tolerance.bound == 0:
        return Quantiser.nearest(exact_levels(counts), maxval)
    histogram = Histogram(plane, valid, counts, tolerance.spacing)
    candidates = merged(histogram, tolerance), uniform(histogram, tolerance)
    return min(candidates, key=lambda quantiser: histogram.cost(quantiser, tolerance))
