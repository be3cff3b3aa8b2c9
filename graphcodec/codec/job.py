"""One call of `encode`: the image and the options, and the kinds of file that can be made of them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphcodec.codec.assembly import Assembler
from graphcodec.codec.encoder import StepEncoder
from graphcodec.codec.options import LIVE_EFFORT, Options
from graphcodec.codec.passes import Listener
from graphcodec.codec.rate_control import Attempt, Target
from graphcodec.codec.sample_type import SampleType
from graphcodec.codec.source import Source
from graphcodec.codec.tolerance import EXACT, ErrorTolerance

# The bound that leaves about the error of a quantiser step.
BOUND_PER_STEP = 0.25
# A relative RMSE, and any RMSE of signed or float samples, is this many units.
UNITS_PER_ERROR = 16
# The live effort's lossless file is hardly ever larger than another effort's by more than this factor,
LIVE_EXCESS = 2.5
# and this many bytes and bytes a sample.
LIVE_BYTES, LIVE_BYTES_PER_SAMPLE = 1024, 1 / 64


class Call(NamedTuple):
    samples: np.ndarray  # H×W×C
    sample_type: SampleType
    options: Options
    has_channel_axis: bool
    metadata: Mapping[str, bytes]
    listener: Listener | None


class Job(ABC):
    def __init__(self, call: Call) -> None:
        self.call, self.samples, self.sample_type, self.options = call, call.samples, call.sample_type, call.options

    @property
    def is_live(self) -> bool:
        return self.options.effort == LIVE_EFFORT

    def assembler(self, source: Source, has_layers: bool, effort: int | None = None) -> Assembler:
        options = self.options if effort is None else replace(self.options, effort=effort)
        return Assembler(source, options, self.call.metadata, self.call.listener, has_layers)

    def step_encoder(self, source: Source, target: Target | None, bound: int | None, step: float | None) -> StepEncoder:
        return StepEncoder(self.assembler(source, True), target, bound, step)

    def lossless_file(self, source: Source, budget: int | None) -> bytes | None:
        """The live effort first tells, in a small part of the time, whether the budget is out of reach."""
        if budget is not None and not self.is_live:
            hopeless = int(LIVE_EXCESS * budget + LIVE_BYTES + LIVE_BYTES_PER_SAMPLE * source.samples.size)
            if not self.assembler(source, False, LIVE_EFFORT).within(EXACT, hopeless):
                return None
        return self.assembler(source, False).within(EXACT, budget)

    @abstractmethod
    def lossless(self, budget: int | None = None) -> bytes | None:
        """The file that keeps every bit, unless it is larger than the budget."""

    @abstractmethod
    def settle(self, tolerance: ErrorTolerance) -> ErrorTolerance:
        """In its plainest form for this image, so that two which allow the same are equal."""

    @abstractmethod
    def within(self, tolerance: ErrorTolerance, is_thorough: bool = True) -> bytes:
        """The smallest file found that keeps a settled tolerance. One of many tries is not thorough."""

    @abstractmethod
    def at_steps(self, target: Target | None) -> Attempt | None:
        """The best file by quantiser steps, with its error in `unit`; None if steps cannot serve the options."""

    @abstractmethod
    def tolerance_for_step(self) -> ErrorTolerance:
        """The one that stands in for the quality or the step where steps cannot serve."""

    @property
    @abstractmethod
    def unit(self) -> float:
        """In which errors are counted, so that no square overflows and the steps of a search stay in their range."""

    @property
    @abstractmethod
    def peak(self) -> float:
        """Of the PSNR, in that unit."""
