"""format-surface.md, "Integer layers"."""

import numpy as np

from reference.arithmetic import wrap


class Layer:
    def __init__(self, table, name):
        paired = table[f"weights{name}"].astype(np.int64)
        self.biases = table[f"biases{name}"]
        self.weights = paired.swapaxes(3, 4).reshape(-1, len(self.biases))

    def __call__(self, inputs, rectified=False):
        """The last axis has the inputs of all side × side places, in raster order."""
        return np.clip(wrap(self.biases + inputs @ self.weights) >> 12, 0 if rectified else -32767, 32767)
