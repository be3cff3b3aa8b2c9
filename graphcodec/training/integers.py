"""Turns trained weights into the tables of the surface layer's integer networks."""

import numpy as np

from graphcodec.coders.surface.format.integer_network import ONE
from graphcodec.coders.texture.format.shrinkage import WEIGHT_SCALE, pack


def integer_layer(name: str, weights: np.ndarray, biases: np.ndarray) -> dict[str, np.ndarray]:
    """From weights of side × side × inputs × outputs. Outputs are filled up to a multiple of 16."""
    if np.rint(np.abs(weights).max() * WEIGHT_SCALE) > np.iinfo(np.int16).max:
        raise ValueError(f"a weight of layer {name} is too large for 16 bits")
    spare = (0, -len(biases) % 16)
    by_output = np.pad(np.moveaxis(weights, 3, 0), (spare, (0, 0), (0, 0), (0, 0)))
    pairs, offsets = pack(by_output, np.pad(biases, spare), ONE)
    return {f"weights{name}": pairs, f"biases{name}": offsets}


def integer_perceptron(tables: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    layers = [str(layer) for layer in range(len(tables) // 2)]
    parts = [integer_layer(name, tables[f"weights{name}"][None, None], tables[f"biases{name}"]) for name in layers]
    return {name: array for part in parts for name, array in part.items()}
