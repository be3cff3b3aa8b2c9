"""Plans that keep a tolerance. A grid that is finer than it asks for leaves the tiles' coders a choice of codes."""

import math
from dataclasses import replace

import numpy as np

from graphcodec.codec.numbers.format.scales import Bits
from graphcodec.codec.numbers.search.codes import NARROW_MAXVAL, Coding, Plan, plan_for
from graphcodec.codec.numbers.search.exact import with_low_bits
from graphcodec.codec.numbers.search.grids import find_grid
from graphcodec.codec.numbers.search.numbering import (
    Numbering,
    by_bits,
    by_list,
    by_ratios,
    by_rounded_bits,
    by_steps,
)
from graphcodec.codec.numbers.search.survey import SampleSurvey
from graphcodec.codec.tolerance import ErrorTolerance

MARGIN = 1 - 2**-20  # for the rounding of the encoder's own arithmetic
# Below this share, the powers of a ratio are too far off, and mantissas are cut in their place.
FINEST_RATIO = 1e-6
LARGEST_SHARE = 0.5
# Integers lose up to one unit of each step, which only so long a step makes up for.
LEAST_INTEGER_STEP = 64


def largest_usual(survey: SampleSurvey) -> float:
    """The largest magnitude, unless that is a stray."""
    usual, largest = (float(np.abs(values[[0, -1]], dtype=np.float64).max()) for values in (survey.usual, survey.ends))
    return min(largest, 4 * usual)


def half_spacing(survey: SampleSurvey) -> float:
    """The most by which rounding to the type moves a usual sample."""
    if survey.dtype.kind != "f":
        return 0
    info = np.finfo(survey.dtype)
    return math.ldexp(1, max(math.frexp(largest_usual(survey))[1] - 1, int(info.minexp)) - int(info.nmant) - 1)


def linear_numbering(survey: SampleSurvey, bound: float, slack: int) -> Numbering | None:
    if survey.dtype.kind != "f":
        step = (2 * math.floor(bound) + 1) // (2 * slack + 1)
        return by_steps(float(step)) if step >= (LEAST_INTEGER_STEP if slack else 1) else None
    # A multiple of a power of two needs no rounding, so that step may take up the whole bound.
    reach, power = (bound - half_spacing(survey)) * MARGIN, math.ldexp(1, math.frexp(bound)[1] - 1)
    if reach > power or (slack and reach > 0.9 * bound):
        return by_steps(reach / (slack + 0.5)) if reach / (slack + 0.5) else None
    return None if slack else by_steps(2 * power)


def geometric_numbering(survey: SampleSurvey, tolerance: ErrorTolerance, slack: int) -> Numbering | None:
    largest = float(np.abs(survey.ends, dtype=np.float64).max())
    shrink = min(tolerance.cap / max(tolerance.absolute + tolerance.relative * largest, 5e-324), 1)
    share, offset = min(shrink * tolerance.relative, LARGEST_SHARE), tolerance.absolute / tolerance.relative
    if survey.dtype.kind == "f":
        precision = float(np.finfo(survey.dtype).eps)
        if share < max(FINEST_RATIO, 4 * precision):
            zeros = max(math.frexp(share / precision)[1], 0) * (share > 0)
            return None if slack else by_rounded_bits(zeros)
        share -= precision
    elif (share := share / 2) < FINEST_RATIO:  # rounding to an integer at most doubles an error
        return None if slack else by_bits()
    ratio = (1 + share * MARGIN) ** (1 / (slack + 0.5))
    if offset and not offset < offset * ratio < math.inf:
        offset = 0
    return by_ratios(ratio, survey.least_magnitude, offset) if offset or not slack or survey.ends[0] > 0 else None


def merged_levels(survey: SampleSurvey, tolerance: ErrorTolerance) -> Plan | None:
    """The fewest of the values in use that serve them all."""
    if (used := survey.all_numbers(NARROW_MAXVAL)) is None:
        return None
    values = Bits().samples(used, survey.dtype).astype(np.float64)
    allowed = tolerance.at(np.abs(values)) * MARGIN
    highest_reached = (values.searchsorted(values + allowed, "right") - 1).tolist()
    first_unserved = np.maximum.accumulate(values - allowed).searchsorted(values, "right").tolist()
    starts, levels = [0], []
    while starts[-1] < len(values):
        levels.append(highest_reached[starts[-1]])
        starts.append(first_unserved[levels[-1]])
    places = np.arange(len(levels)).repeat(np.diff(starts))
    return Plan(replace(by_list(used, used[levels], places), is_sure=False), 0, len(levels) - 1)


def plan_on_own_grid(survey: SampleSurvey, bound: float) -> tuple[Plan, float] | None:
    """Where the samples are 16-bit integers at heart: a plan with those as its codes, and their step."""
    grid = find_grid(survey) if survey.dtype.kind == "f" else None
    if survey.dtype.kind == "f" and not grid:
        return None
    numbering, step = (by_steps(grid.step, grid.divisor), grid.step / grid.divisor) if grid else (by_bits(), 1)
    if plan := plan_for(survey, numbering, NARROW_MAXVAL):
        most, numbers = int(min(bound / step, NARROW_MAXVAL)), numbering.numbers(survey.usual)
        for slack in range(most, max(most - 3, -1), -1):
            plan = replace(plan, slack=slack)
            if not grid or Coding(survey, plan, ErrorTolerance(bound)).fits(survey.usual, numbers).all():
                return plan, step
    return None


def bounded_plan(survey: SampleSurvey, tolerance: ErrorTolerance, most_slack: int, is_live: bool) -> Plan:
    """The slack is an aim. Integers take all that the bound gives, and codes of 32 bits none."""
    least = float(tolerance.at(max(float(survey.ends[0]), -float(survey.ends[1]), 0)))
    bound = min(least, np.finfo(np.float64).max / 4)
    is_relative = least < tolerance.at(float(np.abs(survey.ends, dtype=np.float64).max()))
    if is_relative and (survey.dtype.kind != "f" or survey.dtype.itemsize == 2):
        if plan := merged_levels(survey, tolerance):
            return plan
    if not is_relative and (most_slack or survey.dtype.kind != "f" or survey.dtype.itemsize == 2):
        own = plan_on_own_grid(survey, bound)
        if own and ((own[0].slack or 0) + 0.5) * own[1] >= bound - half_spacing(survey):
            return own[0]

    def numbering_for(slack: int) -> Numbering | None:
        if is_relative:
            return geometric_numbering(survey, tolerance, slack)
        return linear_numbering(survey, bound, slack) if bound else None

    for slack in range(most_slack, 0, -1):
        if (numbering := numbering_for(slack)) and (plan := plan_for(survey, numbering, NARROW_MAXVAL)):
            return replace(plan, slack=slack)
    return with_low_bits(survey, numbering_for(0) or by_bits(), is_live)
