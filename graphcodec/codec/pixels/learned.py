# mypy: disable-error-code="attr-defined, has-type"
"""The learned model of a plane: a perceptron turns each sample's surroundings into a mixture for it."""

import cython
import numpy as np
from cython.cimports.graphcodec.codec.pixels.chooser import Chooser
from cython.cimports.graphcodec.codec.pixels.decisions import Decisions
from cython.cimports.graphcodec.codec.pixels.features import FEATURES, describe, rough_log2
from cython.cimports.graphcodec.codec.pixels.surroundings import CALM_CONTEXTS, FLAT_CONTEXTS, Surroundings
from cython.cimports.graphcodec.entropy.coder import Coder, Context, adapt, chance_of_one
from cython.cimports.graphcodec.entropy.mixture import PARTS, Mixture, gradient, shape
from cython.cimports.graphcodec.models.learner import Learner
from cython.cimports.graphcodec.native.memory import address, float_address
from cython.cimports.libc.string import memcpy

from graphcodec.codec.pixels.models import LearnedModel

FLAG_SAVING = cython.declare(cython.double, 8.0)  # bits, about; for the encoder alone


@cython.final
@cython.cclass
class PlaneCoder:
    coder: Coder
    around: Surroundings
    network: Learner
    decisions: Decisions
    chooser: Chooser
    eagerness: cython.float
    rare: cython.int
    due: cython.float
    calm_contexts: Context[CALM_CONTEXTS]

    def __init__(self, coder: Coder, around: Surroundings, model: LearnedModel, chooser: Chooser | None) -> None:
        self.chooser = chooser
        self.coder = coder
        self.around = around
        self.network = Learner(model.tables(), model.rate)
        self.decisions = Decisions(coder, around)
        self.eagerness, self.rare = model.eagerness, model.rare

    def code(self) -> None:
        y: cython.int
        x: cython.int
        with cython.nogil:
            for y in range(self.around.canvas.height):
                if self.coder.damaged:
                    break
                self.around.start_row(y)
                self.decisions.start_row()
                for x in range(self.around.canvas.width):
                    if self.around.canvas.visit(y, x):
                        self.code_sample(x)
                self.around.canvas.finish_row(y)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_sample(self, x: cython.int) -> cython.void:
        context: cython.pointer[Context] = cython.address(self.calm_contexts[self.around.look(x)])
        change: cython.int = self.around.canvas.values[self.around.place] - self.around.base
        if chance_of_one(context) > self.rare:
            adapt(context, self.code_by_network(change, False) != 0)
            return
        if (
            change
            and self.chooser is not None
            and self.chooser.prefers(self.around.place, self.around.base, FLAG_SAVING)
        ):
            change = 0
        if self.coder.flag(context, change != 0):
            self.code_by_network(change, True)
        else:
            self.around.record(self.around.base, False)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_by_network(self, change: cython.int, has_changed: cython.bint) -> cython.int:
        mixture = cython.declare(Mixture)
        self.around.study()
        self.decisions.prepare()
        describe(self.around, self.network.inputs)
        shape(cython.address(mixture), self.network.run(), self.around.anchors, rough_log2(self.around.spread))
        if self.chooser is not None and not has_changed:
            base: cython.int = self.around.base
            change = self.chooser.choose(self.around.place, base, cython.address(mixture), self.around.spread) - base
        change = self.decisions.code(cython.address(mixture), change, has_changed)
        if self.eagerness > 0 and not has_changed:
            self.learn(cython.address(mixture), change)
        self.around.record(self.around.base + change, True)
        self.decisions.remember(self.around.base + change)
        return change

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self, mixture: cython.pointer[Mixture], change: cython.int) -> cython.void:
        """Samples that were expected teach little, so one of them stands for several."""
        weight: cython.float = 1.0
        if change == self.decisions.centre:
            share: cython.float = min(max(self.eagerness * (1.0 - self.decisions.first_chance), 0.0625), 1)
            self.due += share
            if self.due < 1:
                return
            self.due -= 1
            weight /= share
        gradient(mixture, change, weight, self.network.errors)
        self.network.learn()


def collect_examples(around: Surroundings, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For training: the inputs of the samples that an H×W mask picks, and their anchors, log spread and change."""
    count = np.count_nonzero(wanted)
    inputs, targets = np.zeros((count + 1, FEATURES), np.float32), np.zeros((count + 1, PARTS + 2), np.float32)
    features: cython.p_float = float_address(inputs)
    target: cython.p_float = float_address(targets)
    picks: cython.p_uchar = cython.cast(cython.p_uchar, address(wanted, "bool"))
    taken: cython.int = 0
    y: cython.int
    x: cython.int
    for y in range(around.canvas.height):
        around.start_row(y)
        for x in range(around.canvas.width):
            if around.canvas.visit(y, x):
                is_idle: cython.bint = around.look(x) < FLAT_CONTEXTS and around.run_across.length > 15
                value: cython.int = around.canvas.values[around.place]
                if not is_idle:
                    around.study()
                    describe(around, features + taken * FEATURES)
                    row: cython.p_float = target + taken * (PARTS + 2)
                    memcpy(row, around.anchors, cython.sizeof(around.anchors))
                    row[PARTS], row[PARTS + 1] = rough_log2(around.spread), value - around.base
                    taken += picks[y * around.canvas.width + x]
                around.record(value, not is_idle)
        around.canvas.finish_row(y)
    return inputs[:taken], targets[:taken]


def mixture_gradients(outputs: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For training: the gradient of the log-likelihood at each row of outputs, for targets of `collect_examples`."""
    errors = np.empty_like(outputs)
    output: cython.p_float = float_address(outputs)
    target: cython.p_float = float_address(targets)
    error: cython.p_float = float_address(errors)
    mixture = cython.declare(Mixture)
    for _ in range(len(outputs)):
        shape(cython.address(mixture), output, target, target[PARTS])
        gradient(cython.address(mixture), target[PARTS + 1], 1, error)
        output, error, target = output + 3 * PARTS, error + 3 * PARTS, target + PARTS + 2
    return errors
