"""The plan that keeps every bit. Estimates from a sample of the image choose the scale and the low bits."""

import numpy as np

from graphcodec.codec.numbers.format.value_map import MOST_LOW_BITS
from graphcodec.codec.numbers.search.codes import NARROW_MAXVAL, Plan, plan_for, wide_plan_for
from graphcodec.codec.numbers.search.grids import find_grid
from graphcodec.codec.numbers.search.numbering import Numbering, by_bits, by_list, by_steps
from graphcodec.codec.numbers.search.survey import SampleSurvey
from graphcodec.codec.sample_type import patterns_of

# The tiles' coders gain nothing from more bits of noise than these, and lose time.
NOISE_KEPT = 2
# Low bits are sent raw only if they are noise in all but this share of the image.
CALM_SHARE = 0.1
# At the live effort a list is made only if the sample shows each of its values this many times.
LIVE_REPEATS = 4


def miss_bits(survey: SampleSurvey, numbering: Numbering) -> np.ndarray:
    """For each square that is not flat, the bits by which its last sample is off the plane through the others."""
    numbers = numbering.numbers(survey.squares.ravel()).reshape(4, -1)
    corner, north, west, here = numbers[:, (numbers[3] != numbers[2]) & (numbers[3] != numbers[1])]
    return np.log2(1 + np.abs((here - west - north + corner).astype(np.float64)))


def common_zeros(survey: SampleSurvey) -> int:
    """The lowest bits that are 0 in every magnitude seen."""
    union = int(np.bitwise_or.reduce(patterns_of(survey.values))) | 1 << 8 * survey.dtype.itemsize - 2
    return (union & -union).bit_length() - 1


def with_low_bits(survey: SampleSurvey, numbering: Numbering, is_live: bool) -> Plan:
    """Codes of 16 bits if the bits below them are noise or there is no time for more, and otherwise codes of 32."""
    if plan := plan_for(survey, numbering, NARROW_MAXVAL):
        return plan
    misses = np.sort(miss_bits(survey, numbering))
    noise = int(misses[int(CALM_SHARE * len(misses))]) if len(misses) else 0
    least = max(noise - NOISE_KEPT, 0)
    for low_bits in range(least, MOST_LOW_BITS if is_live else min(noise + 1, MOST_LOW_BITS)):
        if plan := plan_for(survey, numbering, NARROW_MAXVAL, low_bits):
            return plan
    return wide_plan_for(survey, numbering, least)


def exact_plan(survey: SampleSurvey, is_live: bool) -> Plan:
    numberings = [by_bits(common_zeros(survey))]
    if survey.dtype.itemsize > 2:
        if grid := find_grid(survey):
            numberings.insert(0, by_steps(grid.step, grid.divisor))
        numberings.sort(key=lambda numbering: miss_bits(survey, numbering).sum())
    plan = with_low_bits(survey, numberings[0], is_live)
    # The tiles' coders make their own lists of 16-bit codes.
    if (plan.is_narrow and not plan.low_bits) or (is_live and LIVE_REPEATS * len(survey.values) > survey.corners.size):
        return plan
    if (used := survey.all_numbers(min(NARROW_MAXVAL, len(survey.flat) // 2))) is None:
        return plan
    listed = by_list(used)
    saved = (miss_bits(survey, plan.numbering).sum() - miss_bits(survey, listed).sum()) / survey.corners.shape[1]
    saved += plan.low_bits / 4 * np.mean(survey.corners[0] == survey.corners[1])  # flat parts pay for those too
    cost = 8 * len(getattr(listed.scale, "stream", b""))
    return Plan(listed, 0, len(used) - 1) if saved * len(survey.flat) > cost else plan
