"""The files that can be made of uint8 and uint16 samples, which tiles hold as they are."""

from dataclasses import replace

import numpy as np

from graphcodec.caching import cached_attribute
from graphcodec.codec.job import BOUND_PER_STEP, UNITS_PER_ERROR, Job
from graphcodec.codec.options import AUTO, DEFAULT_QUALITY, check_number
from graphcodec.codec.rate_control import Attempt, Target, share_for_quality, step_for_quality
from graphcodec.codec.source import Source, is_depth, source_of, with_flags_exact
from graphcodec.codec.tolerance import EXACT, ErrorTolerance

# Under a bound alone, the layers are tried from these efforts. They seldom win on 16-bit depth.
EFFORT_FOR_LAYERS, EFFORT_FOR_LAYERS_ON_DEPTH = 4, 7
# Against the layers, labels stay exact only with the serial coder, which is far better at them.
EFFORT_FOR_LABELS = 7
# At the default quality no sample of depth moves by more than these shares of its value, and of the span.
SHARE_OF_VALUE, SHARE_OF_SPAN = 0.01, 0.02
SPAN_SAMPLES, OUTERMOST = 1 << 13, 0.015
MARK = 65535


class PictureJob(Job):
    @cached_attribute
    def source(self) -> Source:
        kind = self.sample_type
        nodata = None if kind.nodata is None else int(kind.nodata)
        return source_of(self.samples, int(kind.limits[1]), nodata, self.call.has_channel_axis)

    @cached_attribute
    def lossy_source(self) -> Source:
        return with_flags_exact(self.source) if self.options.mode == AUTO else self.source

    @property
    def follows_values(self) -> bool:
        return is_depth(self.samples) and self.options.control == "quality" and self.options.mode == AUTO

    def lossless(self, budget: int | None = None) -> bytes | None:
        source, effort = self.source, self.options.effort
        if self.options.leaves_the_choice and not self.follows_values and not self.is_live:
            source = replace(source, extra_effort=max(EFFORT_FOR_LABELS - effort, 0))
        return self.lossless_file(source, budget)

    def settle(self, tolerance: ErrorTolerance) -> ErrorTolerance:
        return tolerance if tolerance is EXACT else tolerance.in_whole_numbers(self.source.frame.maxval)

    def within(self, tolerance: ErrorTolerance, is_thorough: bool = True) -> bytes:
        has_layers = self.options.effort >= (
            EFFORT_FOR_LAYERS_ON_DEPTH if is_depth(self.samples) else EFFORT_FOR_LAYERS
        )
        has_layers &= is_thorough and not tolerance.relative
        source = self.lossy_source
        if self.follows_values:
            source = replace(self.source_without_mark() or source, smooths=True)
        return self.assembler(source, has_layers).within(tolerance) or b""

    def source_without_mark(self) -> Source | None:
        """Some sensors mark holes with 65535. A value map keeps it, with the other samples as their own codes."""
        if self.source.frame.has_alpha or self.sample_type.nodata == MARK or self.samples.max() < MARK:
            return None
        from graphcodec.codec.numbers.search.codes import Plan
        from graphcodec.codec.numbers.search.job import NumberJob
        from graphcodec.codec.numbers.search.numbering import by_bits

        return replace(NumberJob(self.call).source_for(Plan(by_bits(), 1, MARK - 1), None), extra_effort=0)

    def at_steps(self, target: Target | None) -> Attempt | None:
        options = self.options
        check_number("step", options.step, 1 / 64, 2**19)
        tolerance = options.tolerance and self.settle(options.tolerance)
        if self.is_live or self.follows_values or (tolerance and tolerance.relative):
            return None
        if options.relative_rmse is not None:
            from graphcodec.codec.numbers.search.job import NumberJob

            with np.errstate(all="ignore"):  # alpha has no place in a value map
                return None if self.source.frame.has_alpha else NumberJob(self.call).at_steps(target)
        bound = int(tolerance.absolute) if tolerance else None
        return self.step_encoder(self.lossy_source, target, bound, options.step).best()

    def tolerance_for_step(self) -> ErrorTolerance:
        quality = self.options.given_quality
        if self.options.step or not is_depth(self.samples):
            return ErrorTolerance(
                BOUND_PER_STEP * (self.options.step or step_for_quality(quality, self.lossy_source.span))
            )
        scale = share_for_quality(quality) / share_for_quality(DEFAULT_QUALITY)
        return ErrorTolerance(0, scale * SHARE_OF_VALUE, scale * SHARE_OF_SPAN * self.depth_span())

    def depth_span(self) -> int:
        """A low estimate, without the outermost samples and without the mark of holes."""
        values = self.source.some_values(SPAN_SAMPLES)
        if len(values) < SPAN_SAMPLES // 64:  # sparse, as lidar is
            values = self.source.some_values(self.samples.size + 1)
        values = np.sort(values[values < MARK])
        outermost = int(OUTERMOST * len(values))
        return int(values[-1 - outermost]) - int(values[outermost]) if len(values) else 0

    @property
    def unit(self) -> float:
        return max(share / UNITS_PER_ERROR, 5e-324) if (share := self.options.relative_rmse) else 1

    @property
    def peak(self) -> float:
        return self.source.frame.maxval
