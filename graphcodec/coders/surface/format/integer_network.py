# mypy: disable-error-code="attr-defined, has-type"
"""Networks in 16-bit integers. Their tables are stored in the order in which the kernels read them."""

import cython
from cython.cimports.graphcodec.coders.surface.format.integer_network import DEEPEST, ONE
from cython.cimports.graphcodec.core.kernels import gc_convolution
from cython.cimports.graphcodec.core.memory import Arena, int_address, short_address
from cython.cimports.graphcodec.core.vector import active

__all__ = ["ONE", "IntegerPerceptron"]


def layer_of(tables: dict, name: str, rectifies: cython.bint) -> gc_convolution:
    """Weights are side × side × inputs / 2 × outputs × 2. The caller keeps the tables alive."""
    weights, biases = tables[f"weights{name}"], tables[f"biases{name}"]
    layer = cython.declare(gc_convolution)
    layer.side, layer.spacing, layer.inputs, layer.outputs = len(weights), 1, 2 * weights.shape[2], len(biases)
    layer.lowest = 0 if rectifies else -32767
    layer.weights, layer.biases = short_address(weights), int_address(biases)
    return layer


class IntegerPerceptron:
    """Layers `weights0`, `biases0`, `weights1`, … with a rectifier between them."""

    def __init__(self, tables: dict) -> None:
        self.arena, self.tables = Arena(), tables
        self.depth = sum([f"weights{layer}" in tables for layer in range(DEEPEST)])
        for layer in range(self.depth):
            self.layers[layer] = layer_of(tables, str(layer), layer + 1 < self.depth)
            self.activations[layer + 1] = cython.cast(cython.p_short, self.arena.take(self.layers[layer].outputs, 2))
        self.inputs = self.activations[0] = cython.cast(cython.p_short, self.arena.take(self.layers[0].inputs, 2))

    def run(self) -> cython.p_short:
        """The outputs for what `inputs` holds."""
        layer: cython.int
        for layer in range(self.depth):
            active.dense(self.activations[layer + 1], self.activations[layer], self.layers + layer)
        return self.activations[self.depth]
