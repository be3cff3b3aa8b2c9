# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""The network model of a plane: a perceptron turns each sample's neighbourhood into a mixture for it."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.wavefront.format.gradient import find_errors
from cython.cimports.graphcodec.coders.wavefront.format.kernels import (
    COMPONENTS,
    FIELDS,
    HOLE,
    LAG,
    OUTPUTS,
    Mixture,
    Survey,
    minus,
    plus,
)
from cython.cimports.graphcodec.coders.wavefront.format.network import IntegerNetwork
from cython.cimports.graphcodec.coders.wavefront.format.network_model import CALM_CONTEXTS, Recall, westward
from cython.cimports.graphcodec.coders.wavefront.format.questions import Questions, log_mass, squash
from cython.cimports.graphcodec.coders.wavefront.format.raster import Raster
from cython.cimports.graphcodec.coders.wavefront.format.sweep import PlaneModel
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import Coder, Context, adapt, chance_of_one

from graphcodec.coders.wavefront.format.header import Alphabet, Work

MEMORY_BITS = cython.declare(cython.int, 14)
COUNTED_VALUES = cython.declare(cython.int, 4096)


class SurveyedPlane(PlaneModel):
    """For each step: `look`, list some `lanes` and `describe` them, and once the samples are known, `record`."""

    def __init__(
        self, source: Raster | None, result: Raster | None, guide: PlaneModel | None, highest: int, rare: int
    ) -> None:
        PlaneModel.__init__(self, source, result, guide, FIELDS)
        self.arena = Arena()
        self.survey = cython.cast(cython.pointer[Survey], self.arena.take(1, cython.sizeof(Survey)))
        self.survey.highest, self.survey.width = highest, self.band.width
        self.rare = rare
        self.counts = self.arena.ints(COUNTED_VALUES)
        self.calm_contexts = cython.cast(
            cython.pointer[Context], self.arena.take(2 * CALM_CONTEXTS, cython.sizeof(Context))
        )
        self.survey.guide_count = 0 if guide is None else 1 + (guide.guide is not None)
        self.memories = cython.cast(cython.pointer[Recall], self.arena.take(1 << MEMORY_BITS, cython.sizeof(Recall)))

    def look(self) -> cython.void:
        if self.survey.guide_count == 2:
            self.survey.guides[0] = self.guide.guide.band.now
        if self.survey.guide_count:
            self.survey.guides[self.survey.guide_count - 1] = self.guide.band.now
        self.kernels.survey(self.survey, self.band.now)
        self.count = 0
        lane: cython.int
        for lane in range(self.band.first, self.band.last):
            context: cython.pointer[Context] = self.calm_contexts + self.survey.context[lane]
            chance: cython.int = chance_of_one(context)
            if chance < self.rare and not self.code_flag(context, lane):
                self.samples[lane] = westward(self.survey, lane)
                continue
            self.survey.calm[lane], self.has_changed[lane] = chance, chance < self.rare
            self.lanes[self.count] = lane
            self.count += 1

    def code_flag(self, context: cython.pointer[Context], lane: cython.int) -> cython.bint:
        """Whether the sample is unlike the one to its west. The context learns from that."""
        return True

    def describe(self) -> cython.void:
        """Find the inputs and the anchors of each listed lane."""
        survey: cython.pointer[Survey] = self.survey
        wanted: cython.uint = 0
        number: cython.int
        which: cython.int
        lane: cython.int
        for number in range(self.count):
            lane = self.lanes[number]
            wanted |= cython.cast(cython.uint, 1) << lane
            recalled: cython.int = survey.base[lane]
            streak: cython.int = 0
            for which in range(2):
                key: cython.uint = survey.hashes[which][lane]
                memory: cython.pointer[Recall] = self.memories + (key >> (32 - MEMORY_BITS))
                is_known: cython.bint = (memory.hash == survey.hashes[which][lane]) & (memory.streak > 0)
                recalled = memory.value if is_known else recalled
                streak = memory.streak if is_known else streak
            survey.recalled[lane], survey.streak[lane] = recalled, streak
            for which in range(3):
                survey.counts[which][lane] = self.counts[plus(survey.base[lane], which - 1) & (COUNTED_VALUES - 1)]
        self.kernels.describe(survey, self.band.now, self.band.step, wanted)

    def record(self) -> cython.void:
        number: cython.int
        which: cython.int
        for number in range(self.count):
            lane: cython.int = self.lanes[number]
            sample: cython.int = self.samples[lane]
            if not self.has_changed[lane]:
                adapt(self.calm_contexts + self.survey.context[lane], sample != westward(self.survey, lane))
            if sample != HOLE:
                self.counts[sample & (COUNTED_VALUES - 1)] += 1
                for which in range(2):
                    hashed: cython.int = self.survey.hashes[which][lane]
                    memory: cython.pointer[Recall] = self.memories + (
                        cython.cast(cython.uint, hashed) >> (32 - MEMORY_BITS)
                    )
                    goes_on: cython.int = (memory.hash == hashed) & (memory.value == sample)
                    memory[0] = Recall(hashed, sample, min(memory.streak * goes_on + 1, 255))
        self.kernels.record(self.survey, self.band.now, self.samples, self.band.first, self.band.last)


class NetworkModel(SurveyedPlane):
    def __init__(
        self,
        source: Raster | None,
        result: Raster | None,
        guide: PlaneModel | None,
        alphabet: Alphabet,
        coder: Coder,
        matrices: list[np.ndarray],
        work: Work,
    ) -> None:
        SurveyedPlane.__init__(self, source, result, guide, alphabet.highest, 256 * work.rare)
        self.coder, self.has_holes = coder, alphabet.has_holes
        self.period = work.period if work.rate else 0
        self.network = IntegerNetwork(matrices, 64 * work.rate if work.period else 0)
        self.questions = Questions(coder, (source or result).array.size, 256 * work.refined_within)  # type: ignore[union-attr]

    def has_failed(self) -> cython.bint:
        return self.coder.damaged

    def code_flag(self, context: cython.pointer[Context], lane: cython.int) -> cython.bint:
        return self.coder.flag(context, self.samples[lane] != westward(self.survey, lane))

    def settle(self, lane: cython.int, mixture: cython.pointer[Mixture]) -> cython.void:
        """An encoder's chance to change a sample that is about to be coded by this mixture."""

    def code(self) -> cython.void:
        self.look()
        if self.count:
            self.describe()
            outputs: cython.p_short = self.network.run(self.survey.features[0], self.lanes, self.count)
            self.kernels.shape(self.mixtures, outputs, self.survey, self.lanes, self.count)
            number: cython.int
            for number in range(self.count):
                lane: cython.int = self.lanes[number]
                self.questions.miss = 0
                self.code_sample(lane, self.mixtures + number, outputs[number * OUTPUTS + 3 * COMPONENTS] >> 1)
                if self.period and not self.has_changed[lane]:
                    self.learn(number, outputs + number * OUTPUTS)
            self.network.learn_if_due()
        self.record()

    def code_sample(self, lane: cython.int, mixture: cython.pointer[Mixture], hole_logit: cython.int) -> cython.void:
        base: cython.int = self.survey.base[lane]
        west: cython.int = westward(self.survey, lane)
        has_changed: cython.bint = self.has_changed[lane]
        is_not_base: cython.bint = has_changed and west != HOLE
        if is_not_base:
            mixture.centre = 0
            mixture.below = mixture.total - self.kernels.mass_above(mixture, -1, cython.address(mixture.slack))
            mixture.above = self.kernels.mass_above(mixture, 0, cython.address(mixture.slack))
            hole_logit += log_mass(mixture.total) - log_mass(max(mixture.above + mixture.below, 0) + mixture.slack)
        if not has_changed:
            self.settle(lane, mixture)
        if self.questions.refined_within:
            self.set_contexts(lane)
        sample: cython.int = self.samples[lane]
        may_be_hole: cython.bint = self.has_holes and not (has_changed and west == HOLE)
        if may_be_hole and self.questions.code_hole(hole_logit, sample == HOLE):
            sample = HOLE
        else:
            sample = plus(base, self.questions.code_change(mixture, minus(sample, base), is_not_base))
        self.samples[lane] = sample

    def set_contexts(self, lane: cython.int) -> cython.void:
        """A question is a change from the base. The contexts that add the base make it one about a value."""
        contexts: cython.p_uint = self.questions.refiner.contexts
        base: cython.uint = self.survey.base[lane]
        differing: cython.uint = self.survey.differing[lane]
        x: cython.uint = self.band.step - LAG * lane
        y: cython.uint = self.band.top + lane
        spread: cython.uint = 0x2C1B3C6D
        contexts[0] = base
        contexts[1] = base * spread
        contexts[2] = base + cython.cast(cython.uint, self.survey.hashes[0][lane])
        contexts[3] = base + cython.cast(cython.uint, self.survey.hashes[1][lane])
        contexts[4] = (x << 3 | (differing & 3) | (differing >> 23 << 2)) * spread
        contexts[5] = (differing & 0x8007FF) * spread
        contexts[6] = differing * spread
        contexts[7] = base + ((x >> 4) << 12 | y >> 5) * spread

    def learn(self, number: cython.int, outputs: cython.p_short) -> cython.void:
        """Samples that were expected teach little, so one of them stands for several."""
        share: cython.int = (self.questions.miss >> 12) + 1
        self.due += share
        if self.due < self.period:
            return
        self.due = max(self.due - max(self.period, share), 0)
        lane: cython.int = self.lanes[number]
        sample: cython.int = self.samples[lane]
        errors: cython.p_short = self.network.keep(self.survey.features[0], lane, number)
        if self.has_holes:
            errors[3 * COMPONENTS] = (squash(outputs[3 * COMPONENTS] >> 1) - 65536 * (sample == HOLE) + 16) >> 5
        if sample != HOLE:
            find_errors(self.kernels, self.mixtures + number, minus(sample, self.survey.base[lane]), outputs, errors)
        weight: cython.int = max(min(self.period, 16) * 16 // share, 16)
        for number in range(OUTPUTS):
            errors[number] = max(min((errors[number] * weight + 8) >> 4, 16384), -16384)
