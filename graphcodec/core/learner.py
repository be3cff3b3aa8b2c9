# mypy: disable-error-code="attr-defined, has-type"
"""A trained perceptron that goes on learning, in all its layers, from the picture that it codes.

The step is like RMSProp's, but the scale of a weight's gradient is taken as the product of the scales of its input and
its output's error. Scaling those two lets one matrix product add a whole batch's step to the weights.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.core.learner import BATCH, MOST_LAYERS, Layer
from cython.cimports.graphcodec.core.memory import Arena, float_address
from cython.cimports.graphcodec.core.vector import active, multiply_add, rectify
from cython.cimports.libc.math import sqrtf
from cython.cimports.libc.string import memcpy, memset

# Scales and the weights that carry errors back change slowly, so they are renewed only every so many steps.
RENEWAL = cython.declare(cython.int, 8)
POWER_MEMORY = cython.declare(cython.int, 64)
LEAST_INPUT_POWER = cython.declare(cython.float, 0.1)
LEAST_ERROR_POWER = cython.declare(cython.float, 0.0001)
SETTLING_STEPS = cython.declare(cython.float, 1000.0)
SETTLED_SHARE = cython.declare(cython.float, 0.25)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def renew_scales(
    scales: cython.p_float,
    power: cython.p_float,
    rows: cython.p_float,
    width: cython.int,
    seen: cython.int,
    least: cython.float,
) -> cython.void:
    """One over the running root mean square of each column."""
    share: cython.float = 1.0 / min(seen + 1, POWER_MEMORY)
    row: cython.int
    unit: cython.int
    memset(scales, 0, width * cython.sizeof(cython.float))
    for row in range(BATCH):
        for unit in range(width):
            scales[unit] += rows[row * width + unit] * rows[row * width + unit]
    for unit in range(width):
        power[unit] += (scales[unit] / BATCH - power[unit]) * share
        power[unit] = max(power[unit], least)
        scales[unit] = 1.0 / sqrtf(power[unit] + least)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def renew(layer: cython.pointer[Layer], seen: cython.int, has_layer_before: cython.bint) -> cython.void:
    renew_scales(layer.input_scales, layer.input_power, layer.inputs, layer.fan_in, seen, LEAST_INPUT_POWER)
    renew_scales(layer.error_scales, layer.error_power, layer.errors, layer.width, seen, LEAST_ERROR_POWER)
    source: cython.int
    unit: cython.int
    if has_layer_before:
        for source in range(layer.fan_in):
            for unit in range(layer.width):
                layer.turned_weights[unit * layer.fan_in + source] = layer.weights[source * layer.width + unit]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def carry_back(layer: cython.pointer[Layer], errors: cython.p_float) -> cython.void:
    """Fill in the errors of the layer before."""
    inputs: cython.p_float = layer.inputs
    fan_in: cython.int = layer.fan_in
    zero: cython.float = 0.0
    place: cython.int
    memset(errors, 0, BATCH * fan_in * cython.sizeof(cython.float))
    multiply_add(errors, fan_in, layer.errors, layer.width, layer.turned_weights, fan_in, BATCH, layer.width, fan_in)
    for place in range(BATCH * fan_in):
        error: cython.float = errors[place]
        errors[place] = error if inputs[place] > zero else zero


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def descend(layer: cython.pointer[Layer], turned: cython.p_float, rate: cython.float) -> cython.void:
    width: cython.int = layer.width
    fan_in: cython.int = layer.fan_in
    scales: cython.p_float = layer.error_scales
    biases: cython.p_float = layer.biases
    inputs: cython.p_float = layer.inputs
    most: cython.float = 8.0
    least: cython.float = -8.0
    row: cython.int
    unit: cython.int
    for row in range(BATCH):
        errors: cython.p_float = layer.errors + row * width
        for unit in range(width):
            errors[unit] = max(min(errors[unit] * scales[unit], most), least) * rate
            biases[unit] += errors[unit]
    for unit in range(fan_in):
        scale: cython.float = layer.input_scales[unit]
        for row in range(BATCH):
            turned[unit * BATCH + row] = inputs[row * fan_in + unit] * scale
    multiply_add(layer.weights, width, turned, BATCH, layer.errors, width, fan_in, BATCH, width)


class Learner:
    """For each example: fill `inputs` and `run`; then, to learn from it, fill `errors` and `learn`.

    `errors` is the gradient of the log-likelihood at the outputs. The tables are `weights0`, `biases0`, `weights1`, …
    All widths but that of the outputs are multiples of 16.
    """

    def __init__(self, tables: dict, rate: cython.float) -> None:
        self.arena = arena = Arena()
        self.rate = rate
        inputs: cython.p_float = arena.floats(BATCH * len(tables["weights0"]))
        self.inputs = inputs
        while self.depth < MOST_LAYERS and f"weights{self.depth}" in tables:
            layer: cython.pointer[Layer] = cython.address(self.layers[self.depth])
            weights: np.ndarray = tables[f"weights{self.depth}"]
            biases: np.ndarray = tables[f"biases{self.depth}"]
            layer.fan_in, layer.width = weights.shape
            layer.weights, layer.turned_weights = arena.floats(weights.size), arena.floats(weights.size)
            layer.biases = arena.floats(layer.width)
            memcpy(layer.weights, float_address(weights), weights.nbytes)
            memcpy(layer.biases, float_address(biases), biases.nbytes)
            layer.inputs = inputs
            layer.outputs = inputs = arena.floats(BATCH * layer.width)
            layer.errors = self.errors = arena.floats(BATCH * layer.width)
            layer.input_power, layer.input_scales = arena.floats(layer.fan_in), arena.floats(layer.fan_in)
            layer.error_power, layer.error_scales = arena.floats(layer.width), arena.floats(layer.width)
            self.depth += 1
        self.turned_inputs = arena.floats(BATCH * max(map(len, tables.values())))

    def start(self, count: cython.int, sums: cython.p_float) -> cython.void:
        """The first layer's sums over its first inputs, for many runs that share those."""
        layer: cython.pointer[Layer] = cython.address(self.layers[0])
        memcpy(sums, layer.biases, layer.width * cython.sizeof(cython.float))
        active.sparse_multiply_add(sums, self.inputs, layer.weights, count, layer.width)

    def run_from(self, first: cython.int, sums: cython.p_float) -> cython.p_float:
        """The outputs, given the sums over the inputs before `first`."""
        values: cython.p_float = self.inputs + first
        index: cython.int
        for index in range(self.depth):
            layer: cython.pointer[Layer] = cython.address(self.layers[index])
            outputs: cython.p_float = layer.outputs + self.row * layer.width
            weights: cython.p_float = layer.weights + first * layer.width
            memcpy(outputs, layer.biases if index else sums, layer.width * cython.sizeof(cython.float))
            if layer.width % 16:
                multiply_add(outputs, 0, values, 0, weights, layer.width, 1, layer.fan_in - first, layer.width)
            else:
                active.sparse_multiply_add(outputs, values, weights, layer.fan_in - first, layer.width)
            if index + 1 < self.depth:
                rectify(outputs, layer.width)
            values, first = outputs, 0
        return values

    def run(self) -> cython.p_float:
        return self.run_from(0, self.layers[0].biases)

    def learn(self) -> cython.void:
        """Keep this example for the next step. `inputs` and `errors` then point elsewhere."""
        self.row += 1
        if self.row == BATCH:
            self.step()
            self.row = 0
        self.inputs = self.layers[0].inputs + self.row * self.layers[0].fan_in
        self.errors = self.layers[self.depth - 1].errors + self.row * self.layers[self.depth - 1].width

    def step(self) -> cython.void:
        settled: cython.float = self.steps / (self.steps + SETTLING_STEPS)
        rate: cython.float = self.rate * (1.0 - settled + SETTLED_SHARE * settled)
        index: cython.int
        for index in range(self.depth - 1, -1, -1):
            layer: cython.pointer[Layer] = cython.address(self.layers[index])
            if self.steps % RENEWAL == 0:
                renew(layer, self.steps // RENEWAL, index > 0)
            if index > 0:
                carry_back(layer, self.layers[index - 1].errors)
            descend(layer, self.turned_inputs, rate)
        self.steps += 1
