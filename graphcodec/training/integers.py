"""Turns trained weights into the tables of the surface layer's integer networks."""

import numpy as np

from graphcodec.coders.surface.format.integer_network import ONE

WEIGHT_ONE = 4096


def integer_layer(name: str, weights: np.ndarray, biases: np.ndarray) -> dict[str, np.ndarray]:
    """From weights of side × side × inputs × outputs. Outputs are filled up to a multiple of 16."""
    side, _, inputs, outputs = weights.shape
    spare = -outputs % 16
    whole = np.rint(np.pad(weights, ((0, 0), (0, 0), (0, 0), (0, spare))) * WEIGHT_ONE)
    if np.abs(whole).max() > np.iinfo(np.int16).max:
        raise ValueError(f"a weight of layer {name} is too large for 16 bits")
    pairs = whole.reshape(side, side, inputs // 2, 2, -1).swapaxes(3, 4)
    # The half makes the kernel's shift round to nearest.
    offsets = np.rint(np.pad(biases.astype(float), (0, spare)) * ONE * WEIGHT_ONE) + WEIGHT_ONE // 2
    return {f"weights{name}": np.ascontiguousarray(pairs, np.int16), f"biases{name}": offsets.astype(np.int32)}


def integer_perceptron(tables: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    layers = [str(layer) for layer in range(len(tables) // 2)]
    parts = [integer_layer(name, tables[f"weights{name}"][None, None], tables[f"biases{name}"]) for name in layers]
    return {name: array for part in parts for name, array in part.items()}
