"""format-wavefront-networks.md, "The network" and "The update"."""

import numpy as np

from reference import tables
from reference.arithmetic import wrap


def product(a, b):
    """Of two integer matrices. Doubles are quicker, and exact here, since every sum stays far below 2^53."""
    return (a.astype(float) @ b.astype(float)).astype(np.int64)


def through(values, matrix, lowest):
    return np.clip(wrap(2048 + product(values, matrix)) >> 12, lowest, 32767)


class Perceptron:
    def __init__(self, name, table_set, rate):
        arrays = tables.load("wavefront_networks", table_set)
        self.trained = [arrays[f"{name}.{layer}"].astype(np.int64) for layer in range(3)]
        self.weights = list(self.trained)
        self.fine = [65536 * matrix + 32768 for matrix in self.trained]
        self.peak = [4096] * 3
        self.rate, self.batches = rate, 0

    def run(self, inputs):
        """For each row of inputs: the inputs of the three layers, and the outputs."""
        values = [np.array(inputs)]
        for matrix, lowest in zip(self.weights, (0, 0, -32767), strict=True):
            values.append(through(values[-1], matrix, lowest))
        return zip(*values, strict=True)

    def learn(self, kept):
        """Each kept sample is the inputs of the three layers, and the errors of the outputs."""
        speed = 64 * self.rate + 25600 * self.rate // (100 + self.batches)
        *inputs, errors = map(np.array, zip(*kept, strict=True))
        for layer in (2, 1, 0):
            slope = wrap(product(inputs[layer].T, errors)) >> 9
            self.peak[layer] = np.maximum(self.peak[layer] - (self.peak[layer] >> 6), abs(slope))
            _, lengths = np.frexp(self.peak[layer])
            fine = self.fine[layer] - ((256 * slope) >> lengths) * speed - (speed >> 1)
            self.fine[layer] = np.clip(fine, -(2**30), 2**30)
            self.weights[layer] = self.fine[layer] >> 16
            if layer:
                errors = through(errors, self.trained[layer].T, -32767) * (inputs[layer] != 0)
        self.batches += 1
