"""The network, and how it learns."""

import numpy as np

from reference.arithmetic import wrap


def product(left, right, lowest):
    return np.clip(wrap(2048 + left @ right) >> 12, lowest, 32767)


class Perceptron:
    def __init__(self, matrices, rate):
        self.trained = [matrix.astype(np.int64) for matrix in matrices]
        self.weights = list(self.trained)
        self.fine = [65536 * matrix + 32768 for matrix in self.trained]
        self.peaks = [np.full_like(matrix, 4096) for matrix in self.trained]
        self.rate, self.batches, self.kept = rate, 0, []

    def run(self, inputs):
        """The inputs of each layer, and then the outputs."""
        results = [np.array(inputs, np.int64)]
        for weights, lowest in zip(self.weights, (0, 0, -32767), strict=True):
            results.append(product(results[-1], weights, lowest))
        return results

    def keep(self, results, errors):
        self.kept.append([*results[:3], errors])

    def learn_if_due(self):
        if len(self.kept) < 32:
            return
        *inputs, errors = map(np.array, zip(*self.kept, strict=True))
        speed = 64 * self.rate + 25600 * self.rate // (100 + self.batches)
        self.batches, self.kept = self.batches + 1, []
        for layer in (2, 1, 0):
            slope = wrap(inputs[layer].T @ errors) >> 9
            peak = self.peaks[layer] = np.maximum(self.peaks[layer] - (self.peaks[layer] >> 6), abs(slope))
            length = np.searchsorted(2 ** np.arange(32), peak, "right")
            fine = self.fine[layer] - (256 * slope >> length) * speed - (speed >> 1)
            self.fine[layer] = np.clip(fine, -(2**30), 2**30)
            self.weights[layer] = self.fine[layer] >> 16
            if layer:
                errors = product(errors, self.trained[layer].T, -32767) * (inputs[layer] != 0)
