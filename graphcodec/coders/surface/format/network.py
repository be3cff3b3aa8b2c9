# mypy: disable-error-code="attr-defined, has-type"
"""A small perceptron in exact float32 arithmetic, for the probabilities that drive the arithmetic coder."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.network import BATCH, MOST_LAYERS, WIDEST
from cython.cimports.graphcodec.core.memory import Arena, address, float_address
from cython.cimports.graphcodec.core.vector import multiply_add, rectify
from cython.cimports.libc.string import memcpy


@cython.cfunc
def private_copy(arena: Arena, array: np.ndarray) -> cython.p_float:
    copy: cython.p_float = arena.floats(array.size)
    memcpy(copy, float_address(array), array.nbytes)
    return copy


class Network:
    """Layers `weights0` (inputs × outputs), `biases0`, `weights1`, … with a rectifier between them.

    Each instance has its own copy of the weights, so it may learn while it codes.
    """

    def __init__(self, tables: dict[str, np.ndarray]) -> None:
        self.arena = Arena()
        self.depth = sum(f"weights{layer}" in tables for layer in range(MOST_LAYERS))
        self.widths[0] = len(tables["weights0"])
        self.inputs = self.activations[0] = self.arena.floats(self.widths[0])
        for layer in range(self.depth):
            self.widths[layer + 1] = len(tables[f"biases{layer}"])
            self.weights[layer] = private_copy(self.arena, tables[f"weights{layer}"])
            self.biases[layer] = private_copy(self.arena, tables[f"biases{layer}"])
            self.activations[layer + 1] = self.arena.floats(self.widths[layer + 1])

    def run(self) -> cython.p_float:
        """The outputs for what `inputs` holds."""
        layer: cython.int
        for layer in range(self.depth):
            width: cython.int = self.widths[layer + 1]
            out: cython.p_float = self.activations[layer + 1]
            memcpy(out, self.biases[layer], width * cython.sizeof(cython.float))
            multiply_add(out, 0, self.activations[layer], 0, self.weights[layer], width, 1, self.widths[layer], width)
            if layer + 1 < self.depth:
                rectify(out, width)
        return self.activations[self.depth]

    def learn(self, errors: cython.p_float, rate: cython.float) -> cython.void:
        """One gradient step on the last layer. `errors` is target minus prediction, and is overwritten."""
        last: cython.int = self.depth - 1
        width: cython.int = self.widths[self.depth]
        output: cython.int
        for output in range(width):
            errors[output] *= rate
            self.biases[last][output] += errors[output]
        multiply_add(self.weights[last], width, self.activations[last], 1, errors, 0, self.widths[last], 1, width)


def run_pixels(tables: dict[str, np.ndarray], features: np.ndarray, unit: cython.float) -> np.ndarray:
    """A perceptron's outputs for each column of an int8 matrix, whose numbers count in `unit`s.

    Its layers have at most WIDEST units. The columns go through it in batches that stay in the nearest cache.
    """
    network: Network = Network({name: np.ascontiguousarray(array.T) for name, array in tables.items()})
    network.widths[0] = len(features)
    count: cython.Py_ssize_t = features.shape[1]
    assert all(max(array.shape) <= WIDEST for array in tables.values())
    outputs = np.empty((network.widths[network.depth], count), np.float32)
    source = cython.cast(cython.p_schar, address(features, "int8"))
    target = float_address(outputs)
    values: cython.p_float = network.arena.floats(WIDEST * BATCH)
    results: cython.p_float = network.arena.floats(WIDEST * BATCH)
    first: cython.Py_ssize_t = 0
    row: cython.Py_ssize_t
    column: cython.Py_ssize_t
    layer: cython.int
    with cython.nogil:
        while first < count:
            length: cython.Py_ssize_t = min(count - first, BATCH)
            for row in range(network.widths[0]):
                for column in range(length):
                    values[row * BATCH + column] = source[row * count + first + column] * unit
            for layer in range(network.depth):
                inner: cython.int = network.widths[layer]
                width: cython.int = network.widths[layer + 1]
                for row in range(width):
                    bias: cython.float = network.biases[layer][row]
                    for column in range(BATCH):
                        results[row * BATCH + column] = bias
                multiply_add(results, BATCH, network.weights[layer], inner, values, BATCH, width, inner, BATCH)
                if layer + 1 < network.depth:
                    rectify(results, width * BATCH)
                values, results = results, values
            for row in range(network.widths[network.depth]):
                memcpy(target + row * count + first, values + row * BATCH, length * cython.sizeof(cython.float))
            first += BATCH
    return outputs
