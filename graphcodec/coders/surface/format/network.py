# mypy: disable-error-code="attr-defined, has-type"
"""A small perceptron in exact float32 arithmetic, for the probabilities that drive the arithmetic coder."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.network import MOST_LAYERS
from cython.cimports.graphcodec.core.memory import Arena, float_address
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


def run_columns(tables: dict[str, np.ndarray], values: np.ndarray) -> np.ndarray:
    """The outputs of a perceptron for each column of a float32 matrix, which should fit the cache."""
    depth = len(tables) // 2
    for layer in range(depth):
        weights = np.ascontiguousarray(tables[f"weights{layer}"].T)
        values = dense_layer(weights, tables[f"biases{layer}"], values, layer + 1 < depth)
    return values


def dense_layer(weights: np.ndarray, biases: np.ndarray, values: np.ndarray, rectifies: cython.bint) -> np.ndarray:
    rows: cython.int = len(biases)
    inner: cython.int = len(values)
    columns: cython.int = values.shape[1]
    results = np.repeat(biases[:, None], columns, axis=1)
    out = float_address(results)
    left = float_address(weights)
    right = float_address(values)
    with cython.nogil:
        multiply_add(out, columns, left, inner, right, columns, rows, inner, columns)
        if rectifies:
            rectify(out, rows * columns)
    return results
