"""Gives every sample its code, and makes sure of it in the samples' own type. One that fails is sent as it is."""

from dataclasses import dataclass, replace

import numpy as np

from graphcodec.codec.frame import WIDE_HOLE, WIDE_MAXVAL
from graphcodec.codec.numbers.format.packing import pack_low_bits, pack_runs, type_for_bits
from graphcodec.codec.numbers.format.scales import Bits
from graphcodec.codec.numbers.format.value_map import ValueMapping, chunks_of
from graphcodec.codec.numbers.search.numbering import Numbering
from graphcodec.codec.numbers.search.survey import SampleSurvey
from graphcodec.codec.sample_type import patterns_of
from graphcodec.codec.tolerance import EXACT, ErrorTolerance

NARROW_MAXVAL = 65535


@dataclass(frozen=True)
class Plan:
    """The numbers from `first` to `last` get codes. The tiles' coder may move a code by `slack`."""

    numbering: Numbering
    first: int
    last: int
    low_bits: int = 0
    slack: int | None = 0  # None for any amount

    @property
    def count(self) -> int:
        return (self.last >> self.low_bits) - (self.first >> self.low_bits) + 1

    @property
    def is_narrow(self) -> bool:
        return self.count <= NARROW_MAXVAL


@dataclass(frozen=True)
class Codes:
    image: np.ndarray  # H×W×C of uint16 or int32
    maxval: int
    hole: int | None
    value_map: ValueMapping


def plan_for(survey: SampleSurvey, numbering: Numbering, most: int, low_bits: int = 0) -> Plan | None:
    """With at most this many codes, for all samples or else for the usual ones."""
    lowest, highest = numbering.numbers(survey.ends).tolist()
    if (plan := Plan(numbering, lowest, highest, low_bits)).count <= most:
        return plan
    low, high = numbering.numbers(survey.usual[[0, -1]]).tolist()
    spare = min((most - 1 << low_bits) - (high - low), 2 * (high - low))
    if spare < 0:
        return None
    return Plan(numbering, max(low - spare // 2, lowest), min(high + spare // 2, highest), low_bits)


def wide_plan_for(survey: SampleSurvey, numbering: Numbering, low_bits: int = 0) -> Plan:
    """With as many more low bits as it takes."""
    while not (plan := plan_for(survey, numbering, WIDE_MAXVAL, low_bits)):
        low_bits += 1
    return plan


class Coding:
    """One plan at work on an image. With no tolerance, any code in range will do."""

    def __init__(self, survey: SampleSurvey, plan: Plan, tolerance: ErrorTolerance | None) -> None:
        self.survey, self.plan, self.tolerance = survey, plan, tolerance
        self.maxval, self.hole = (plan.count, 0) if plan.is_narrow else (WIDE_MAXVAL, WIDE_HOLE)
        # Codes start at 1, which leaves 0 for holes. Numbers wrap at 64 bits.
        base = (plan.first >> plan.low_bits) - 1 << plan.low_bits
        self.value_map = ValueMapping(
            survey.sample_type, plan.numbering.scale, (base + 2**63) % 2**64 - 2**63, plan.low_bits
        )
        self.has_table = plan.is_narrow and not plan.low_bits
        nodata = survey.sample_type.nodata
        # Where integers are their own numbers, holes take the code of the no-data value, which no sample then nears.
        is_plain = self.has_table and plan.numbering.scale == Bits() and survey.dtype.kind != "f"
        if is_plain and nodata is not None and plan.first < nodata < plan.last:
            self.hole = int(nodata) - base
        self.is_checked = tolerance is not None and not (plan.numbering.is_sure and (is_plain or not plan.slack))
        self.table = self.value_map.table(self.maxval) if self.has_table and self.is_checked else None

    def fits(self, samples: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        """Samples rise with their numbers, so the two ends of the slack answer for all between."""
        fits = self.survey.is_valid(samples) & (numbers >= self.plan.first) & (numbers <= self.plan.last)
        if not self.is_checked or self.tolerance is None:
            return fits
        if self.tolerance == EXACT:
            return fits & (patterns_of(self.decoded(numbers)) == patterns_of(samples))
        reals = samples.astype(np.float64)
        allowed = self.tolerance.at(np.abs(reals) if self.tolerance.relative else 0)
        for move in {-(self.plan.slack or 0), self.plan.slack or 0}:
            fits &= np.abs(self.decoded(numbers + move) - reals) <= allowed
        return fits

    def decoded(self, numbers: np.ndarray) -> np.ndarray:
        if self.table is None:
            return self.value_map.samples_for(numbers)
        return self.table.take(numbers - self.value_map.base, mode="clip")

    def run(self, deflate_level: int, exact_channels: tuple[int, ...] = ()) -> Codes:
        survey, plan = self.survey, self.plan
        codes = np.empty(len(survey.flat), np.uint16 if plan.is_narrow else np.int32)
        lows, given, channels = [], [], survey.samples.shape[2]
        for chunk in chunks_of(len(codes)):
            samples = survey.flat[chunk]
            numbers = plan.numbering.numbers(samples)
            fits = self.fits(samples, numbers)
            for channel in exact_channels:
                fits[(channel - chunk.start) % channels :: channels] = False
            codes[chunk] = (numbers >> plan.low_bits) - ((plan.first >> plan.low_bits) - 1)
            if not (all_fit := fits.all()):
                np.copyto(codes[chunk], self.hole, where=~fits)
                given.append(patterns_of(samples)[~fits])
            if plan.low_bits:
                low = (numbers & (1 << plan.low_bits) - 1).astype(type_for_bits(plan.low_bits))
                lows.append(low if all_fit else low[fits])
        runs, run_stream = pack_runs(np.concatenate(given)) if given else (0, b"")
        low_stream = pack_low_bits(np.concatenate(lows), plan.low_bits, deflate_level) if lows else b""
        value_map = replace(self.value_map, low_stream=low_stream, runs=runs, run_stream=run_stream)
        hole = self.hole if given or self.hole else None
        return Codes(codes.reshape(survey.samples.shape), self.maxval, hole, value_map)
