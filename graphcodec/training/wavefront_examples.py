# mypy: disable-error-code="attr-defined, has-type"
"""Examples for the wavefront's networks, and their gradients, from the coder's own integer arithmetic."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.wavefront.format.counting_model import GuessedPlane
from cython.cimports.graphcodec.coders.wavefront.format.gradient import find_errors
from cython.cimports.graphcodec.coders.wavefront.format.kernels import (
    COMPONENTS,
    FEATURES,
    HOLE,
    OUTPUTS,
    ROWS,
    Mixture,
    Survey,
    kernels_in_use,
    minus,
)
from cython.cimports.graphcodec.coders.wavefront.format.network_model import SurveyedPlane, westward
from cython.cimports.graphcodec.coders.wavefront.format.questions import log_mass, squash
from cython.cimports.graphcodec.coders.wavefront.format.raster import Raster
from cython.cimports.graphcodec.core.memory import int_address, short_address
from cython.cimports.graphcodec.core.range_coder import Context, adapt
from cython.cimports.libc.string import memcpy

# A row of targets holds the anchors, and then these.
PREDICTION = cython.declare(cython.int, COMPONENTS)
SCALE = cython.declare(cython.int, COMPONENTS + 1)
CHANGE = cython.declare(cython.int, COMPONENTS + 2)
WEIGHT = cython.declare(cython.int, COMPONENTS + 3)  # negative in a plane without holes
TARGETS = cython.declare(cython.int, COMPONENTS + 4)
# One flat sample that goes on unchanged stands for this many.
FLAT_WEIGHT = cython.declare(cython.int, 8)


@cython.final
@cython.cclass
class Collector(SurveyedPlane):
    """Keeps the inputs and targets of the samples that the network would code."""

    all_inputs: object
    all_targets: object
    inputs: cython.p_short
    targets: cython.p_int
    taken: cython.int
    state: cython.uint
    sign: cython.int

    def __init__(self, source: Raster, guide: SurveyedPlane | None, highest: int, has_holes: bool, rare: int) -> None:
        SurveyedPlane.__init__(self, source, None, guide, highest, rare)
        self.all_inputs = np.empty((source.array.size + ROWS, FEATURES), np.int16)
        self.all_targets = np.empty((source.array.size, TARGETS), np.int32)
        self.inputs, self.targets = short_address(self.all_inputs), int_address(self.all_targets)
        self.sign = 1 if has_holes else -1

    def examples(self) -> tuple[np.ndarray, np.ndarray]:
        return self.all_inputs[: self.taken].copy(), self.all_targets[: self.taken].copy()  # type: ignore[index]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_flag(self, context: cython.pointer[Context], lane: cython.int) -> cython.bint:
        has_changed: cython.bint = self.samples[lane] != westward(self.survey, lane)
        adapt(context, has_changed)
        return has_changed

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self) -> cython.void:
        self.look()
        self.describe()
        number: cython.int
        anchor: cython.int
        for number in range(self.count):
            lane: cython.int = self.lanes[number]
            if self.has_changed[lane]:
                continue
            sample: cython.int = self.samples[lane]
            is_idle: cython.bint = self.survey.calm[lane] < 3000 and sample == westward(self.survey, lane)
            weight: cython.int = FLAT_WEIGHT if is_idle else 1
            self.state = self.state * 1664525 + 1013904223
            if (self.state >> 24) * weight >= 256:
                continue
            row: cython.p_short = self.inputs + cython.cast(cython.Py_ssize_t, self.taken) * FEATURES
            for anchor in range(FEATURES // 2):
                memcpy(row + 2 * anchor, self.survey.features[anchor] + lane, 4)
            target: cython.p_int = self.targets + self.taken * TARGETS
            for anchor in range(COMPONENTS):
                target[anchor] = self.survey.anchors[anchor][lane]
            target[PREDICTION] = (self.survey.predictions[0][lane] & 15) | (self.survey.predictions[1][lane] & 15) << 4
            target[SCALE] = self.survey.scale[lane]
            target[CHANGE] = HOLE if sample == HOLE else minus(sample, self.survey.base[lane])
            target[WEIGHT] = self.sign * weight
            self.taken += 1
        self.record()


@cython.final
@cython.cclass
class TokenCounter(GuessedPlane):
    """Adds each token of a plane to `counts`, which has a row of 32 for each context."""

    counts: cython.p_int

    def __init__(self, source: Raster, counts: np.ndarray) -> None:
        GuessedPlane.__init__(self, source, None, 32)
        self.counts = int_address(counts)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self) -> cython.void:
        self.kernels.guess(self.guess, self.band.now)
        self.kernels.to_tokens(self.guess, self.samples)
        lane: cython.int
        for lane in range(self.band.first, self.band.last):
            self.counts[32 * self.guess.contexts[lane] + self.guess.tokens[lane]] += 1
        self.kernels.note(self.guess, self.band.now, self.samples)


def gradients(outputs: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, float]:
    """The weighted gradient at each row of int16 outputs, with 11 fractional bits, and the rows' bits in all."""
    errors = np.zeros(outputs.shape, np.int16)
    output: cython.p_short = short_address(outputs)
    error: cython.p_short = short_address(errors)
    target: cython.p_int = int_address(targets)
    kernels = kernels_in_use()
    survey = cython.declare(Survey)
    mixture = cython.declare(Mixture)
    lane: cython.int = 0
    cost: cython.longlong = 0
    number: cython.int
    for _ in range(len(outputs)):
        weight: cython.int = max(target[WEIGHT], -target[WEIGHT])
        if target[WEIGHT] > 0:
            miss: cython.int = squash(output[3 * COMPONENTS] >> 1) - 65536 * (target[CHANGE] == HOLE)
            error[3 * COMPONENTS] = (weight * miss + 32) >> 6 << 1 if weight > 1 else (miss + 16) >> 5
            cost += weight * (16 * 256 - log_mass(65536 - max(miss, -miss)))
        if target[CHANGE] != HOLE:
            for number in range(COMPONENTS):
                survey.anchors[number][0] = target[number]
            survey.predictions[0][0], survey.predictions[1][0] = target[PREDICTION], target[PREDICTION] >> 4
            survey.scale[0] = target[SCALE]
            kernels.shape(cython.address(mixture), output, cython.address(survey), cython.address(lane), 1)
            mass: cython.int = find_errors(kernels, cython.address(mixture), target[CHANGE], output, error)
            cost += weight * (log_mass(mixture.total) - log_mass(mass + 1))
            if weight > 1:
                for number in range(3 * COMPONENTS):
                    error[number] = max(min(weight * error[number], 32767), -32767)
        output, error, target = output + OUTPUTS, error + OUTPUTS, target + TARGETS
    return errors, cost / 256.0
