"""Plans for the coders that work at a quantiser step: 16-bit codes, so fine that their own error hardly counts."""

import math
from dataclasses import replace

import numpy as np

from graphcodec.codec.numbers.search.bounded import MARGIN, half_spacing, plan_on_own_grid
from graphcodec.codec.numbers.search.codes import NARROW_MAXVAL, Plan, plan_for
from graphcodec.codec.numbers.search.numbering import by_ratios, by_steps
from graphcodec.codec.numbers.search.survey import SampleSurvey
from graphcodec.codec.tolerance import ErrorTolerance

# How many codes the RMSE that is expected should span: the aim, and the least that will do.
CODES_PER_ERROR = (16, 8, 4, 2)
CODES_PER_SPAN = 60000
# Samples further out than this many times the usual range are strays, which are sent as they are.
STRAY_REACH = 16


def plan_for_steps(
    survey: SampleSurvey, error: float | None, tolerance: ErrorTolerance | None
) -> tuple[Plan, float] | None:
    """A plan and the size of its codes' step, if 16 bits are fine enough for about this RMSE."""
    if tolerance and tolerance.relative:
        return None
    bound = tolerance.absolute if tolerance else None
    if own := plan_on_own_grid(survey, bound or 0):
        plan, step = own
        if survey.dtype.kind != "f" or error is None or error >= step:
            return replace(plan, slack=plan.slack if bound else None), step
    usual, whole = (float(np.ptp(values.astype(np.float64) / CODES_PER_SPAN)) for values in (survey.usual, survey.ends))
    steps = [error / count for count in CODES_PER_ERROR] if error else [min(whole, STRAY_REACH * usual)]
    rounding = half_spacing(survey) if survey.dtype.kind == "f" else 0.5
    for step in steps:
        if not 1e-300 < step < 1e300:
            return None
        slack = None if bound is None else int(min((bound - rounding) * MARGIN / step - 0.5, NARROW_MAXVAL))
        if (slack is None or slack > 0) and (fitting := plan_for(survey, by_steps(step), NARROW_MAXVAL)):
            return replace(fitting, slack=slack), step
    return None


def logarithm_plan(
    survey: SampleSurvey, error: float | None, tolerance: ErrorTolerance | None
) -> tuple[Plan, float] | None:
    """The same for a relative RMSE, whose step is a share of the sample. Codes that cross 0 would change sign."""
    if tolerance or not error or error > 0.1 or survey.ends[0] < 0:
        return None
    for count in CODES_PER_ERROR:
        if (ratio := math.exp(error / count)) > 1 + 1e-9:
            if plan := plan_for(survey, by_ratios(ratio, survey.least_magnitude), NARROW_MAXVAL):
                # Samples of 0 have no logarithm, and are sent as they are.
                return replace(plan, first=max(plan.first, 1), last=max(plan.last, 1), slack=None), error / count
    return None
