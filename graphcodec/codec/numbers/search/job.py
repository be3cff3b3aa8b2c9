"""The files that can be made of samples by way of codes."""

import math
import sys
from dataclasses import replace

import numpy as np

from graphcodec.caching import cached_attribute
from graphcodec.codec.job import BOUND_PER_STEP, UNITS_PER_ERROR, Job
from graphcodec.codec.meter import mean_squared_error
from graphcodec.codec.numbers.search.bounded import bounded_plan
from graphcodec.codec.numbers.search.codes import Coding, Plan
from graphcodec.codec.numbers.search.exact import exact_plan
from graphcodec.codec.numbers.search.stepped import logarithm_plan, plan_for_steps
from graphcodec.codec.numbers.search.survey import SampleSurvey
from graphcodec.codec.options import DEFAULT_EFFORT
from graphcodec.codec.rate_control import Attempt, Target, share_for_quality
from graphcodec.codec.source import Source, flag_channels, source_of, span_of
from graphcodec.codec.tolerance import EXACT, ErrorTolerance
from graphcodec.core.steps import LARGEST_STEP, SMALLEST_STEP

SLACK = 4  # codes on each side of a sample, among which the tiles' coders may choose
EXTRA_EFFORT = 4
MOST_UNHURRIED_SAMPLES, UNHURRIED_EFFORT = 1 << 21, 7
STEPS_PER_RMSE = 8
UNITS_PER_SPAN = 2**20  # where no RMSE sets the unit
LARGEST = sys.float_info.max


class NumberJob(Job):
    """Its methods run with NumPy's warnings off: holes go through the arithmetic, and every result is checked."""

    @cached_attribute
    def survey(self) -> SampleSurvey:
        return SampleSurvey(self.samples, self.sample_type)

    @cached_attribute
    def flags(self) -> tuple[int, ...]:
        return flag_channels(self.survey.samples)

    @property
    def takes_time(self) -> bool:
        """Such data is mostly archived. From the default effort size comes first, unless the wait would be long."""
        is_bearable = self.samples.size <= MOST_UNHURRIED_SAMPLES or self.options.effort >= UNHURRIED_EFFORT
        return self.options.effort >= DEFAULT_EFFORT and is_bearable

    def source_for(self, plan: Plan, tolerance: ErrorTolerance | None) -> Source:
        level = 0 if self.is_live else 6
        codes = Coding(self.survey, plan, tolerance).run(level, () if tolerance == EXACT else self.flags)
        source = source_of(codes.image, codes.maxval, codes.hole, self.call.has_channel_axis)
        frame = replace(source.frame, value_map=codes.value_map)
        return replace(source, frame=frame, extra_effort=EXTRA_EFFORT * self.takes_time)

    def lossless(self, budget: int | None = None) -> bytes | None:
        source = self.source_for(exact_plan(self.survey, self.is_live), EXACT)
        if budget is not None and source.frame.value_map and len(source.frame.value_map.low_stream) > budget:
            return None
        return self.lossless_file(source, budget)

    def settle(self, tolerance: ErrorTolerance) -> ErrorTolerance:
        if tolerance.relative and tolerance.cap:
            return tolerance
        bound = min(tolerance.absolute, tolerance.cap)
        return ErrorTolerance(bound if self.samples.dtype.kind == "f" else math.floor(min(bound, 2**32)))

    def within(self, tolerance: ErrorTolerance, is_thorough: bool = True) -> bytes:
        has_layers = is_thorough and self.takes_time
        plan = bounded_plan(self.survey, tolerance, SLACK * has_layers, self.is_live)
        source = self.source_for(plan, tolerance)
        slack = ErrorTolerance(plan.slack or 0).in_whole_numbers(source.frame.maxval)
        return self.assembler(source, has_layers and slack != EXACT).within(slack) or b""

    def at_steps(self, target: Target | None) -> Attempt | None:
        options, is_relative = self.options, self.options.relative_rmse is not None
        if self.is_live or not (target or self.step):
            return None
        tolerance = options.tolerance and self.settle(options.tolerance)
        if target and target.on_size:
            error = None
        else:
            error = self.unit * math.sqrt(target.limit) if target else self.step / STEPS_PER_RMSE
        if not (found := (logarithm_plan if is_relative else plan_for_steps)(self.survey, error, tolerance)):
            return None
        plan, code_size = found
        source = self.source_for(plan, tolerance)
        if target:
            return self.codes_for_target(source, plan.slack, code_size, target)
        step = min(max(self.step / code_size, SMALLEST_STEP), LARGEST_STEP)
        return self.step_encoder(source, None, plan.slack, step).best()

    def codes_for_target(self, source: Source, slack: int | None, code_size: float, target: Target) -> Attempt | None:
        """The search counts errors in codes, and measures them on the samples that the codes give."""
        frame, is_relative = source.frame, self.options.relative_rmse is not None
        if target.on_size and self.lossless_file(source, int(target.limit)):
            return None  # there is room for finer codes than 16 bits hold
        if not 1e-100 < (codes_per_unit := self.unit / code_size) < 1e100:
            return None

        def measure(codes: np.ndarray) -> float:
            assert frame.value_map
            decoded = frame.value_map.restore(codes, frame.maxval, frame.nodata)
            return mean_squared_error(self.survey.samples, decoded, self.sample_type, code_size, is_relative)

        aim = target if target.on_size else replace(target, limit=target.limit * codes_per_unit**2 * (1 - 1e-12))
        best = self.step_encoder(replace(source, measure=measure), aim, slack, None).best()
        return Attempt(best.data, best.mse / codes_per_unit**2)

    @cached_attribute
    def span(self) -> float:
        return min(4 * span_of(self.survey.usual.astype(np.float64) / 4), LARGEST)

    @property
    def step(self) -> float:
        return self.options.step or share_for_quality(self.options.given_quality) * self.span

    def tolerance_for_step(self) -> ErrorTolerance:
        return ErrorTolerance(BOUND_PER_STEP * self.step)

    @cached_attribute
    def half_peak(self) -> float:
        lowest, highest = self.survey.ends.tolist()
        return highest / 2 - lowest / 2

    @property
    def unit(self) -> float:
        options = self.options
        if options.psnr is not None:
            unit = self.half_peak / UNITS_PER_ERROR * 2 / 10 ** (options.psnr / 20)
        elif error := options.relative_rmse if isinstance(options.rmse, str) else options.rmse:
            unit = min(error, LARGEST) / UNITS_PER_ERROR
        else:
            unit = self.span / UNITS_PER_SPAN
        return max(unit, 5e-324)

    @property
    def peak(self) -> float:
        return self.half_peak / self.unit * 2
