# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Codes one of several options with the probabilities that a perceptron gives them."""

import cython
from cython.cimports.graphcodec.coders.texture.format.option_coder import MOST_OPTIONS
from cython.cimports.graphcodec.coders.texture.format.scalars import decay, rough_log
from cython.cimports.graphcodec.core.learner import Learner
from cython.cimports.graphcodec.core.range_coder import Coder
from cython.cimports.libc.math import fabsf
from cython.cimports.libc.string import memset

LIKELIEST = cython.declare(cython.float, 131072)
UNLIKELIEST = cython.declare(cython.float, 4)


class OptionCoder:
    """Fill the inputs and set `allowed` to 1 for at least one option; then `weigh`; then `bits` or `code`."""

    def __init__(self, tables: dict, rate: float) -> None:
        self.network = Learner(tables, rate)
        self.input_count, self.count = self.network.layers[0].fan_in, self.network.layers[self.network.depth - 1].width
        assert self.count <= MOST_OPTIONS

    def blank_inputs(self) -> cython.p_float:
        memset(self.network.inputs, 0, self.input_count * cython.sizeof(cython.float))
        return self.network.inputs

    def weigh(self) -> cython.void:
        logits, count = self.network.run(), self.count
        highest: cython.float = -1e30
        for option in range(count):
            if self.allowed[option] and logits[option] > highest:
                highest = logits[option]
        total: cython.int = 0
        for option in range(count):
            weight: cython.float = self.allowed[option] * (
                UNLIKELIEST + LIKELIEST * decay(fabsf(highest - logits[option]))
            )
            self.weights[option] = cython.cast(cython.int, weight)
            total += self.weights[option]
        self.total = total

    def bits(self, option: cython.int) -> cython.float:
        """For an allowed option."""
        return rough_log(self.total) - rough_log(self.weights[option])

    def code(self, coder: Coder, option: cython.int) -> cython.int:
        """Halve the range of options until one is left. Options that are not allowed cannot be read."""
        first: cython.int = 0
        end: cython.int = self.count
        total: cython.int = self.total
        while end - first > 1:
            middle: cython.int = (first + end) >> 1
            upper: cython.int = 0
            for index in range(middle, end):
                upper += self.weights[index]
            above: cython.bint = upper == total
            if 0 < upper < total:
                above = coder.predicted(option >= middle, upper / cython.cast(cython.double, total))
            if above:
                first, total = middle, upper
            else:
                end, total = middle, total - upper
        self.learn(first)
        return first

    def learn(self, option: cython.int) -> cython.void:
        if self.network.rate:
            share: cython.float = -1.0 / self.total
            errors: cython.p_float = self.network.errors
            for index in range(self.count):
                errors[index] = self.weights[index] * share
            errors[option] += 1.0
            self.network.learn()
