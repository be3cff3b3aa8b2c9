# mypy: disable-error-code="attr-defined, has-type"
"""The learned model of a plane: a perceptron turns each sample's surroundings into a mixture for it."""

import cython
from cython.cimports.graphcodec.coders.samples.format.decisions import Decisions
from cython.cimports.graphcodec.coders.samples.format.features import describe, rough_log2
from cython.cimports.graphcodec.coders.samples.format.index_chooser import IndexChooser
from cython.cimports.graphcodec.coders.samples.format.mixture import Mixture, gradient, shape
from cython.cimports.graphcodec.coders.samples.format.surroundings import CALM_CONTEXTS, Surroundings
from cython.cimports.graphcodec.core.learner import Learner
from cython.cimports.graphcodec.core.range_coder import Coder, Context, adapt, chance_of_one

from graphcodec.coders.samples.format.models import LearnedModel


@cython.final
@cython.cclass
class LearnedCoder:
    coder: Coder
    around: Surroundings
    network: Learner
    decisions: Decisions
    chooser: IndexChooser
    sampling: cython.float
    rare: cython.int
    due: cython.float
    calm_contexts: Context[CALM_CONTEXTS]

    def __init__(
        self, coder: Coder, around: Surroundings, model: LearnedModel, tables: dict, chooser: IndexChooser | None
    ) -> None:
        self.chooser = chooser
        self.coder = coder
        self.around = around
        self.network = Learner(tables, model.rate)
        self.decisions = Decisions(coder, around)
        self.sampling, self.rare = model.sampling, model.rare

    def code(self) -> None:
        y: cython.int
        x: cython.int
        with cython.nogil:
            for y in range(self.around.plane.height):
                if self.coder.damaged:
                    break
                self.around.start_row(y)
                self.decisions.start_row()
                for x in range(self.around.plane.width):
                    if self.around.plane.visit(y, x):
                        self.code_sample(x)
                self.around.plane.finish_row(y)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_sample(self, x: cython.int) -> cython.void:
        context: cython.pointer[Context] = cython.address(self.calm_contexts[self.around.look(x)])
        change: cython.int = self.around.plane.values[self.around.place] - self.around.base
        if chance_of_one(context) > self.rare:
            adapt(context, self.code_by_network(change, False) != 0)
            return
        if change and self.chooser is not None and self.chooser.prefers_base(self.around.place, self.around.base):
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
        if self.sampling > 0 and not has_changed:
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
            share: cython.float = min(max(self.sampling * (1.0 - self.decisions.first_chance), 0.0625), 1)
            self.due += share
            if self.due < 1:
                return
            self.due -= 1.0
            weight /= share
        gradient(mixture, change, weight, self.network.errors)
        self.network.learn()
