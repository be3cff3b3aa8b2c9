"""Lloyd clustering of the differences between neighbours (Hu, Cheung and Ortega, 2015). For the encoder alone."""

from dataclasses import dataclass

import numpy as np

SMOOTH, RISE, FALL, CUT = range(4)  # as in coders/papers/engine/block.pxd
MOST_ROUNDS = 100


@dataclass(frozen=True)
class Clusters:
    """Three bins of magnitudes. The weak bin starts at `weak_from` and the bin of cuts at `cut_from`."""

    weak_from: int
    cut_from: int
    weak_mean: int
    weak_weight: float  # the variance of the zero bin over that of the weak bin

    def label(self, differences: np.ndarray) -> np.ndarray:
        labels = np.where(differences > 0, np.uint8(RISE), np.uint8(FALL))
        labels[np.abs(differences) < self.weak_from] = SMOOTH
        labels[np.abs(differences) >= self.cut_from] = CUT
        return labels


def link_differences(plane: np.ndarray) -> np.ndarray:
    """H×W×2: each sample less its left and its upper neighbour, or 0 where it has none."""
    return np.stack([np.diff(plane, axis=1, prepend=plane[:, :1]), np.diff(plane, axis=0, prepend=plane[:1])], axis=2)


def find_clusters(differences: np.ndarray, least_edge: float, ceiling: float) -> Clusters:
    """Lloyd's algorithm with the first centroid pinned at zero, and no edge below `least_edge`.

    Differences count as at most `ceiling`. No prediction crosses a cut, so the spread of the large ones is no loss.
    """
    ceiling = min(max(ceiling, 4 * least_edge, 2), np.iinfo(np.int32).max)
    counts = np.bincount(np.minimum(np.abs(differences), int(ceiling)).ravel())
    magnitudes = np.arange(len(counts), dtype=np.float64)
    moments = np.pad(np.cumsum([counts, counts * magnitudes, counts * magnitudes**2], axis=1), ((0, 0), (1, 0)))

    def spread(start: int, stop: int, centre: float | None = None) -> tuple[float, float]:
        """The mean of a bin, and its mean squared distance from the centre, which is that mean unless given."""
        count, total, squares = moments[:, min(stop, len(counts))] - moments[:, min(start, len(counts))]
        if not count:
            return start, 0.0
        centre = total / count if centre is None else centre
        return total / count, (squares - 2 * centre * total) / count + centre**2

    weak_from = floor = int(least_edge) + 1
    cut_from = 2 * weak_from
    for _ in range(MOST_ROUNDS):
        weak, cut = spread(weak_from, cut_from)[0], spread(cut_from, len(counts))[0]
        start = max(int(weak / 2) + 1, floor)
        bounds = start, max(int((weak + cut) / 2) + 1, start + 1)
        if bounds == (weak_from, cut_from):
            break
        weak_from, cut_from = bounds
    weak_mean, weak_variance = spread(weak_from, cut_from)
    zero_variance = spread(0, weak_from, 0.0)[1]
    return Clusters(weak_from, cut_from, round(weak_mean), min(zero_variance / max(weak_variance, 1e-9), 1.0))
