"""Many floats are integers in disguise: millimetres over 1000, or multiples of a power of two. This finds the grid."""

import math
from collections.abc import Iterator

import numpy as np

from graphcodec.codec.numbers.format.scales import Linear
from graphcodec.codec.numbers.search.numbering import by_steps
from graphcodec.codec.numbers.search.survey import SampleSurvey

LEAST_SHARE = 0.99  # of the values that must lie on the grid
FIRST_LOOK = 32  # values, which rule out most grids
DECIMAL_DIVISORS = (10.0, 100.0, 1e3, 1e4, 1e5, 1e6)


def largest_power_of_two(values: np.ndarray) -> float:
    """Of which all these values, other than 0, are multiples."""
    fractions, exponents = np.frexp(values)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    return float(np.ldexp((mantissas & -mantissas).astype(np.float64), exponents - 53).min())


def common_step(values: np.ndarray, noise: float) -> float:
    """By Euclid's algorithm on the gaps, in which rounding leaves this much noise. Ever larger multiples refine it."""
    gaps, magnitudes = np.diff(values), np.abs(values)
    step = gaps.min()
    between = np.diff(np.sort(gaps[gaps < 16 * step]))
    step = min(step, between.min(initial=math.inf, where=between > max(noise, step / 64)))
    for multiples in (gaps[gaps < 1.5 * step], gaps[gaps < 8 * step], gaps[gaps < 64 * step], magnitudes):
        if total := np.rint(multiples / step).sum():
            step = multiples.sum() / total
    return float(step)


def likely_grids(samples: np.ndarray) -> Iterator[Linear]:
    values = samples.astype(np.float64)
    yield Linear(largest_power_of_two(values[values != 0]))
    if 0 < (step := common_step(values, 4 * float(np.spacing(np.abs(samples).max())))) < math.inf:
        if 1 < 1 / step < 2**53:
            yield Linear(1.0, float(round(1 / step)))
        short = float(f"{step:.5g}")
        yield from map(Linear, (short, float(np.float32(short)), float(np.float32(step)), step))
    yield from (Linear(1.0, divisor) for divisor in DECIMAL_DIVISORS)


def find_grid(survey: SampleSurvey) -> Linear | None:
    """The coarsest grid that holds nearly all of the values seen."""
    values = survey.usual
    if len(values) < 2:
        return None
    if survey.dtype.kind != "f":
        step = int(np.gcd.reduce(values.astype(np.int64)))
        return Linear(float(step)) if step > 1 else None

    def holds(grid: Linear, some: np.ndarray, share: float) -> bool:
        found = grid.samples(by_steps(grid.step, grid.divisor).numbers(some), survey.dtype)
        return int(np.count_nonzero(found == some)) >= share * len(some)

    grids = [grid for grid in likely_grids(values) if 0 < grid.step / grid.divisor < math.inf]
    # Of two that are as good as equal, the first is the simpler.
    grids.sort(key=lambda grid: -round(math.log(grid.step / grid.divisor), 2))
    few = values[:: 1 + len(values) // FIRST_LOOK]
    return next((grid for grid in grids if holds(grid, few, 0.9) and holds(grid, values, LEAST_SHARE)), None)
