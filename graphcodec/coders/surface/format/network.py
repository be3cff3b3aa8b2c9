# mypy: disable-error-code="attr-defined, has-type"
"""A small perceptron in exact float32 arithmetic, for the probabilities that drive the arithmetic coder."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.network import MOST_LAYERS
from cython.cimports.graphcodec.core.memory import Arena, float_address
from cython.cimports.graphcodec.core.vector import active, multiply_add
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
        self.skips_zeros = not any(size % 16 for array in tables.values() for size in array.shape)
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
            inner: cython.int = self.widths[layer]
            width: cython.int = self.widths[layer + 1]
            out: cython.p_float = self.activations[layer + 1]
            memcpy(out, self.biases[layer], width * cython.sizeof(cython.float))
            is_hidden: cython.bint = layer + 1 < self.depth
            # Most inputs and hidden units are 0, and add nothing to sums of fixed weights. The last layer's may learn.
            if is_hidden and self.skips_zeros:
                active.sparse_multiply_add(out, self.activations[layer], self.weights[layer], inner, width)
            else:
                active.multiply_add(out, 0, self.activations[layer], 0, self.weights[layer], width, 1, inner, width)
            if is_hidden:
                active.rectify(out, width)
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
