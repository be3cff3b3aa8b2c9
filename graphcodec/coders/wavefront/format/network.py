# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""A perceptron in int16 that runs on a step's samples at once, and goes on learning from the picture that it codes."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.wavefront.format.kernels import (
    FEATURES,
    OUTPUTS,
    ROWS,
    Product,
    kernels_in_use,
)
from cython.cimports.graphcodec.coders.wavefront.format.network import MOST_LAYERS, IntegerLayer
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.libc.string import memcpy, memset

BATCH = cython.declare(cython.int, 32)
FIRST_PEAK = 4096
# The rate starts at five times its own, and half of that boost is gone after so many batches.
BOOST_BATCHES = cython.declare(cython.int, 100)


def paired(matrix: np.ndarray) -> np.ndarray:
    """The form in which the kernels take the right side of a product: each two rows interleaved."""
    return matrix.reshape(-1, 2, matrix.shape[1]).transpose(0, 2, 1)


@cython.cfunc
def private_copy(arena: Arena, array: np.ndarray) -> cython.p_void:
    content: bytes = array.tobytes()
    copy: cython.p_void = arena.take(len(content), 1)
    memcpy(copy, cython.cast(cython.p_char, content), len(content))
    return copy


@cython.cfunc
def shorts(arena: Arena, count: cython.int) -> cython.p_short:
    return cython.cast(cython.p_short, arena.take(count, 2))


class IntegerNetwork:
    """Matrices of inputs × outputs with 12 fractional bits, and a rectifier between them. Activations have 9.

    `run` it on some lanes. To learn from a sample, `keep` it and write its errors; then `learn_if_due`.
    """

    def __init__(self, matrices: list[np.ndarray], rate: int) -> None:
        assert len(matrices) <= MOST_LAYERS and matrices[len(matrices) - 1].shape[1] == OUTPUTS
        self.kernels = kernels_in_use()
        self.arena = Arena()
        self.depth, self.rate = len(matrices), rate
        rows = BATCH + ROWS + 4
        widest = max([max(matrix.shape) for matrix in matrices])
        self.numbers = cython.cast(cython.p_int, private_copy(self.arena, np.arange(widest, dtype=np.int32)))
        self.paired_errors = shorts(self.arena, rows * widest)
        for number, matrix in enumerate(matrices):
            layer: cython.pointer[IntegerLayer] = cython.address(self.layers[number])
            layer.inputs, layer.outputs = matrix.shape
            layer.forward = cython.cast(cython.p_short, private_copy(self.arena, paired(matrix)))
            layer.results = shorts(self.arena, ROWS * layer.outputs)
            layer.starts = cython.cast(
                cython.p_int, private_copy(self.arena, np.arange(rows, dtype=np.int32) * (layer.outputs // 2))
            )
            if rate:
                layer.activations = shorts(self.arena, rows * layer.inputs)
                layer.errors = shorts(self.arena, rows * layer.outputs)
                layer.gates = shorts(self.arena, rows * layer.outputs)
                layer.backward = cython.cast(cython.p_short, private_copy(self.arena, paired(matrix.T)))
                layer.weights = cython.cast(
                    cython.p_int, private_copy(self.arena, (matrix.astype(np.int32) << 16) + 32768)
                )
                layer.peaks = cython.cast(
                    cython.p_int, private_copy(self.arena, np.full(matrix.size, FIRST_PEAK, np.int32))
                )
        self.kept_inputs = shorts(self.arena, rows * self.layers[0].inputs)

    def run(self, features: cython.p_int, lanes: cython.p_int, count: cython.int) -> cython.p_short:
        """A row of outputs for each of these lanes of the [pair][lane] features. Up to three more lanes are read."""
        product: Product = Product(features, lanes, ROWS, cython.NULL, (count + 3) & ~3, 0, 0)
        number: cython.int
        for number in range(self.depth):
            layer: cython.pointer[IntegerLayer] = self.layers + number
            product.right, product.pairs, product.columns = layer.forward, layer.inputs // 2, layer.outputs
            self.kernels.layer(layer.results, cython.address(product), -32767 * (number + 1 == self.depth), cython.NULL)
            product.left, product.starts, product.pair_stride = (
                cython.cast(cython.p_int, layer.results),
                layer.starts,
                1,
            )
        return self.layers[self.depth - 1].results

    def keep(self, features: cython.p_int, lane: cython.int, row: cython.int) -> cython.p_short:
        """Keep a sample of the last run to learn from. Gives the row of zeros that is to hold its errors."""
        number: cython.int
        inputs: cython.p_short = self.kept_inputs + self.kept * FEATURES
        for number in range(FEATURES // 2):
            memcpy(inputs + 2 * number, features + number * ROWS + lane, 4)
        for number in range(self.depth - 1):
            width: cython.int = self.layers[number].outputs
            memcpy(self.layers[number].gates + self.kept * width, self.layers[number].results + row * width, 2 * width)
        errors: cython.p_short = self.layers[self.depth - 1].errors + self.kept * OUTPUTS
        memset(errors, 0, 2 * OUTPUTS)
        self.kept += 1
        return errors

    def learn_if_due(self) -> cython.void:
        """One step of back-propagation. Errors go back through the trained weights, which need no transposing."""
        if self.kept < BATCH:
            return
        rows: cython.int = (self.kept + 3) & ~3
        memset(self.layers[self.depth - 1].errors + self.kept * OUTPUTS, 0, 2 * (rows - self.kept) * OUTPUTS)
        rate: cython.int = self.rate + self.rate * 4 * BOOST_BATCHES // (BOOST_BATCHES + self.batches)
        self.batches += 1
        self.kept = 0
        number: cython.int
        for number in range(self.depth - 1, -1, -1):
            layer: cython.pointer[IntegerLayer] = self.layers + number
            inputs: cython.p_short = layer[-1].gates if number else self.kept_inputs
            if number:
                errors: cython.p_int = cython.cast(cython.p_int, layer.errors)
                back: Product = Product(errors, layer.starts, 1, layer.backward, rows, layer.outputs // 2, layer.inputs)
                self.kernels.layer(layer[-1].errors, cython.address(back), -32767, inputs)
            self.kernels.pair_rows(layer.activations, inputs, rows, layer.inputs)
            self.kernels.pair_rows(self.paired_errors, layer.errors, rows, layer.outputs)
            left: cython.p_int = cython.cast(cython.p_int, layer.activations)
            gradient: Product = Product(
                left, self.numbers, layer.inputs, self.paired_errors, layer.inputs, rows // 2, layer.outputs
            )
            self.kernels.descend(
                layer.weights,
                layer.peaks,
                layer.forward,
                cython.address(gradient),
                rate,
            )
