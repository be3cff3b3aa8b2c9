"""The values that a plane uses: a lattice of evenly spread points, or some of those points."""

import numpy as np

from graphcodec.coders.samples.format.context_sum import ContextSum, bucket
from graphcodec.core.range_coder import Coder
from graphcodec.errors import FormatError

GAP_CONTEXT_SIZES = (1, 35, 7 * 7, 35)


def lattice(first: int, last: int, count: int) -> np.ndarray:
    intervals = max(count - 1, 1)
    return (first + (np.arange(count, dtype=np.int64) * (last - first) + intervals // 2) // intervals).astype(np.int32)


def finest_lattice(values: np.ndarray) -> np.ndarray:
    """The sparsest lattice of whole spacing that holds these ascending values."""
    spacing = max(int(np.gcd.reduce(values - values[0])), 1)
    return np.arange(values[0], values[-1] + 1, spacing, dtype=np.int32)


def code_places(coder: Coder, count: int, places: list[int]) -> list[int]:
    """Ascending places from 0 to count − 1, both included. Each gap is predicted by the median of the last three."""
    model = ContextSum(coder, GAP_CONTEXT_SIZES)
    coded, gaps, misses, spread = [0], [1, 1, 1], [0, 0], 0
    while coded[-1] < count - 1:
        expected = sorted(gaps[-3:])[1]
        model.select(0, bucket(expected, 17), bucket(misses[-1], 3) * 7 + bucket(misses[-2], 3), bucket(spread, 17))
        miss = model.number(places[len(coded)] - coded[-1] - expected if places else 0)
        if not 0 < expected + miss < count - coded[-1]:
            raise FormatError("damaged: the set of values makes no sense")
        gaps.append(expected + miss)
        misses.append(miss)
        coded.append(coded[-1] + gaps[-1])
        spread += 2 * abs(miss) - (spread + 3) // 4
    return coded


def code_value_set(coder: Coder, maxval: int, value_set: np.ndarray | None = None) -> np.ndarray:
    """Write or read at least one ascending value."""
    first = last = count = 0
    places: list[int] = []
    if value_set is not None:
        first, last, count = int(value_set[0]), int(value_set[-1]), len(value_set)
        if not np.array_equal(value_set, lattice(first, last, count)):
            points = finest_lattice(value_set)
            count, places = len(points), np.searchsorted(points, value_set).tolist()
    first = coder.uniform(first, maxval + 1)
    last = first + coder.uniform(last - first, maxval + 1 - first)
    every = last - first + 1
    count = every if every < 3 or coder.raw(count == every, 1) else 2 + coder.uniform(count - 2, every - 2)
    points = lattice(first, last, count)
    if count > 2 and coder.raw(bool(places), 1):
        return points[code_places(coder, count, places)]
    return points
