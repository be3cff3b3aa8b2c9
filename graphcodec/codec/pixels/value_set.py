"""The values that a plane uses: a lattice of evenly spread points, or some of those points."""

import numpy as np

from graphcodec.entropy.coder import Coder, Direction
from graphcodec.entropy.context_sum import ContextSum, bucket
from graphcodec.errors import FormatError

GAP_CONTEXT_SIZES = (1, 35, 7 * 7, 35)
# Indices bend smooth surfaces a little, so a list must save this many times what it costs.
LEAST_RETURN = 1.5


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


def code_levels(coder: Coder, maxval: int, levels: np.ndarray | None = None) -> np.ndarray:
    """Write or read at least one ascending value."""
    first = last = count = 0
    places: list[int] = []
    if levels is not None:
        first, last, count = int(levels[0]), int(levels[-1]), len(levels)
        if not np.array_equal(levels, lattice(first, last, count)):
            points = finest_lattice(levels)
            count, places = len(points), np.searchsorted(points, levels).tolist()
    first = coder.uniform(first, maxval + 1)
    last = first + coder.uniform(last - first, maxval + 1 - first)
    every = last - first + 1
    count = every if every < 3 or coder.raw(count == every, 1) else 2 + coder.uniform(count - 2, every - 2)
    points = lattice(first, last, count)
    if count > 2 and coder.raw(bool(places), 1):
        return points[code_places(coder, count, places)]
    return points


def cost_of_levels(levels: np.ndarray, maxval: int) -> float:
    counter = Coder(Direction.COUNT)
    code_levels(counter, maxval, levels)
    return counter.tell()


def exact_levels(histogram: np.ndarray) -> np.ndarray:
    """The values in use, or the lattice that holds them if listing them would not pay."""
    used = np.flatnonzero(histogram).astype(np.int32)
    points = finest_lattice(used)
    if len(used) == len(points):
        return points
    room = np.gradient(np.searchsorted(points, used))
    saved = float((histogram[used] * np.log2(room)).sum())
    return used if saved > LEAST_RETURN * cost_of_levels(used, len(histogram) - 1) else points
