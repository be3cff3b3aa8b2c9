# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The syntax of the pyramid's coefficients: scale by scale from the top, roots last in each."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.coefficient_features import (
    AWAKE,
    COEFFICIENT_FEATURES,
    IRREGULAR,
    ROOT,
    Neighbourhood,
)
from cython.cimports.graphcodec.coders.surface.format.coefficients import COEFFICIENT_OUTPUTS, LARGEST_CLASS, Price
from cython.cimports.graphcodec.coders.surface.format.network import Network
from cython.cimports.graphcodec.coders.surface.format.pyramid import Pyramid
from cython.cimports.graphcodec.coders.surface.format.tally import Tally, code_rare
from cython.cimports.graphcodec.core.exact import log2, sigmoid
from cython.cimports.graphcodec.core.memory import address, float_address, int_address
from cython.cimports.graphcodec.core.range_coder import Coder
from cython.cimports.libc.math import log2f
from cython.cimports.libc.string import memcpy, memset

PRICE = np.dtype([("centre", "i4"), ("plus", "f4"), ("minus", "f4"), ("second", "f4"), ("doubling", "f4")])
# Below this scale, a node with nothing coded near it is too dull to be worth running the network. Set 1 has one fewer.
QUIET_SCALES = cython.declare(cython.int, 4)
# So many quiet nodes in a row, all with four taps, share one flag. Set 1 has no such stretches.
STRETCH = cython.declare(cython.int, 16)
LEARNING_RATE = cython.declare(cython.float, 0.002)
BITS_PER_NAT = cython.declare(cython.float, 1.442695)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def price_of(logits: cython.p_float, centre: cython.int) -> Price:
    stay_one: cython.double = sigmoid(-logits[2])
    stay_two: cython.double = sigmoid(-logits[3])
    plus: cython.double = -logits[0] * BITS_PER_NAT - log2(sigmoid(-logits[1]) * stay_one + 1e-30)
    second: cython.double = -logits[2] * BITS_PER_NAT - log2(stay_two + 1e-30)
    doubling: cython.double = 1 - log2(sigmoid(logits[4]) + 1e-30)
    return Price(centre, plus, plus - logits[1] * BITS_PER_NAT, max(second, 0.0), min(doubling, 4.0))


class CoefficientCoder:
    def __init__(
        self,
        coder: Coder,
        pyramid: Pyramid,
        step: float,
        tables: dict,
        examples: list | None = None,
        is_first_set: bool = False,
    ) -> None:
        """Each decision of the network is appended to `examples` as (features, value, known not to be 0)."""
        self.coder, self.examples, self.is_first_set = coder, examples, is_first_set
        self.network = Network(tables)
        self.known = Neighbourhood(pyramid, step)
        for scale in range(QUIET_SCALES):
            self.quiet[2 * scale] = Tally(0.3, 8000 >> 2 * scale)
            self.quiet[2 * scale + 1] = Tally(0.5, 1000 >> 2 * scale)

    def code(self, coefficients: np.ndarray, prices: np.ndarray | None = None) -> np.ndarray:
        """Write or fill the int32 coefficients, fill `prices` if given, and return the values of scale 0."""
        self.coefficients = int_address(coefficients)
        if prices is not None:
            self.prices = cython.cast(cython.pointer[Price], address(prices.view(np.int32), "int32"))
        with cython.nogil:
            for scale in range(self.known.graph.scales - 1, -1, -1):
                self.code_scale(scale)
        values = np.empty(self.known.graph.pixels, np.float32)
        memcpy(float_address(values), self.known.values, values.nbytes)
        return values

    def code_scale(self, scale: cython.int) -> cython.void:
        self.known.start_scale(scale)
        states, first, end = self.known.states, self.known.graph.starts[scale], self.known.graph.starts[scale + 1]
        has_quiet_nodes: cython.bint = scale < QUIET_SCALES - self.is_first_set
        index = first
        while index < end:
            if has_quiet_nodes:
                index = self.code_quiet_run(index, end)
            if index < end and not states[index] & ROOT:
                self.code_node(index, has_quiet_nodes and not states[index] & AWAKE)
            index += 1
        for index in range(first, end):
            if states[index] & ROOT:
                self.code_node(index, False)

    def code_quiet_run(self, first: cython.int, end: cython.int) -> cython.int:
        """Code quiet nodes while they are 0. Returns the first that is not quiet, or that is now known not to be 0."""
        states, tallies = self.known.states, self.quiet + 2 * self.known.scale
        index = first
        while index < end and not states[index] & (AWAKE | ROOT):
            tally = tallies + (states[index] & IRREGULAR)
            count: cython.int = STRETCH if self.starts_stretch(index, end) else 1
            if self.prices:
                bits: cython.float = 1.0 - log2f(tally.ones / tally.total)
                for node in range(index, index + count):
                    self.prices[node] = Price(0, bits, bits, 3, 3)
            if count > 1:
                zeros = self.code_stretch(index, tally)
            else:
                zeros = 1 - code_rare(self.coder, tally, self.coefficients[index] != 0)
            index += zeros
            if zeros < count:
                break
        self.known.record_zeros(index - first)
        return index

    def starts_stretch(self, first: cython.int, end: cython.int) -> cython.bint:
        if self.is_first_set or first + STRETCH > end:
            return False
        halves = cython.declare(cython.ulonglong[2])
        memcpy(halves, self.known.states + first, STRETCH)
        return not halves[0] | halves[1]

    def code_stretch(self, first: cython.int, tally: cython.pointer[Tally]) -> cython.int:
        """The number of nodes before its first that is not 0."""
        zeros: cython.int = 0
        while not self.coder.reading and zeros < STRETCH and not self.coefficients[first + zeros]:
            zeros += 1
        if not self.coder.predicted(zeros < STRETCH, tally.ones / (tally.ones + tally.total / STRETCH)):
            tally.total += STRETCH
            return STRETCH
        zeros = self.coder.uniform(zeros, STRETCH)
        tally.ones += 1
        tally.total += zeros + 1
        return zeros

    def code_node(self, index: cython.int, is_quiet: cython.bint) -> cython.void:
        """With the network. A quiet node comes here only if it is not 0."""
        node = self.known.graph.nodes + index
        centre = 0
        if node.parent < 0:
            steps: cython.double = self.known.root_prediction(index, self.last_root)
            steps /= self.known.step * self.known.pyramid.gains[index]
            centre = cython.cast(cython.int, min(steps + 0.5, 1 << (LARGEST_CLASS - 1))) if steps > 0 else 0
        self.known.describe(index, self.network.inputs)
        logits = self.network.run()
        if self.prices and not is_quiet:
            self.prices[index] = price_of(logits, centre)
        value = self.code_modelled(self.coefficients[index] - centre, logits, not is_quiet)
        if self.examples is not None:
            self.keep_example(value, is_quiet)
        self.coefficients[index] = centre + value
        self.known.record(index, centre + value)
        if node.parent < 0:
            self.last_root = self.known.values[index]

    def keep_example(self, value: cython.int, is_quiet: cython.bint) -> cython.void:
        assert self.examples is not None
        features = cython.cast(cython.p_char, self.network.inputs)[: 4 * COEFFICIENT_FEATURES]
        self.examples.append((features, value, is_quiet))

    def code_modelled(self, value: cython.int, logits: cython.p_float, may_be_zero: cython.bint) -> cython.int:
        """Zero or not, the sign, the class of the magnitude in unary (1, 2, 3-4, 5-8, …), and its place in it."""
        memset(self.errors, 0, cython.sizeof(self.errors))
        coded = 0
        if not may_be_zero or self.decide(value != 0, logits, 0):
            negative = self.decide(value < 0, logits, 1)
            magnitude, size = abs(value), 0
            while size < LARGEST_CLASS and self.decide(
                magnitude > 1 << size, logits, min(2 + size, COEFFICIENT_OUTPUTS - 1)
            ):
                size += 1
            coded = 1 if size == 0 else (1 << (size - 1)) + 1 + self.coder.raw(magnitude - 1, size - 1)
            coded = -coded if negative else coded
        self.network.learn(self.errors, LEARNING_RATE)
        return coded

    def decide(self, value: cython.int, logits: cython.p_float, output: cython.int) -> cython.int:
        probability: cython.double = sigmoid(logits[output])
        value = self.coder.predicted(value, probability)
        self.errors[output] = value - probability
        return value
