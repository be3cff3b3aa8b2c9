"""Runs the perceptron of set 1's filter on every pixel."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.first_set.pixel_network import BATCH, WIDEST
from cython.cimports.graphcodec.coders.surface.format.network import Network
from cython.cimports.graphcodec.core.memory import address, float_address
from cython.cimports.graphcodec.core.vector import multiply_add, rectify
from cython.cimports.libc.string import memcpy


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
