# cython: infer_types=True
"""The surface layer's last step: a trained filter offers four corrections, and the file says how to mix them."""

from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.filter_inputs import FilterInputs
from cython.cimports.graphcodec.coders.surface.format.lattice import SURFACE, Lattice
from cython.cimports.graphcodec.core.memory import float_address, short_address

from graphcodec.coders.surface.format.filter_network import CORRECTIONS, FilterNetwork
from graphcodec.core.range_coder import Coder

WEIGHT_BITS = 5
WEIGHT_ONE = 8
# A step, in the network's outputs.
OUTPUT_STEP = 5120
# A quarter of a step, so that no sample drifts far into the gap at an edge.
LARGEST_CHANGE = cython.declare(cython.int, OUTPUT_STEP * WEIGHT_ONE // 4)

# What a writer gives: the weights for a picture and its corrections, or None for no filter.
WeightChooser = Callable[[np.ndarray, np.ndarray], list[int] | None]


def find_corrections(lattice: Lattice, picture: np.ndarray, step: float, tables: dict) -> np.ndarray:
    """H×W×CORRECTIONS int16, or a little larger."""
    return FilterNetwork(FilterInputs(lattice, picture, step), tables).run()


def corrected(lattice: Lattice, picture: np.ndarray, step: float, corrections: np.ndarray, weights: list) -> np.ndarray:
    """The picture is changed in place."""
    mix = cython.declare(cython.int[4], weights)
    unit: cython.float = step / (OUTPUT_STEP * WEIGHT_ONE)
    pitch: cython.Py_ssize_t = 4 * corrections.shape[1]
    first_value, first_offer = float_address(picture), short_address(corrections)
    with cython.nogil:
        for y in range(lattice.height):
            values, offers = first_value + y * lattice.width, first_offer + y * pitch
            cells = lattice.cells + lattice.pixel(0, y)
            for x in range(cython.cast(cython.Py_ssize_t, lattice.width)):
                change: cython.int = 0
                for offer in range(4):
                    change += mix[offer] * offers[4 * x + offer]
                change = max(min(change, LARGEST_CHANGE), -LARGEST_CHANGE) * (cells[2 * x] == SURFACE)
                values[x] += cython.cast(cython.float, change) * unit
    return picture


def code_weights(coder: Coder, weights: list[int] | None) -> list[int] | None:
    if not coder.raw(weights is not None, 1):
        return None
    half = 1 << (WEIGHT_BITS - 1)
    return [coder.raw(weight + half, WEIGHT_BITS) - half for weight in weights or [0] * CORRECTIONS]


def code_finish(
    coder: Coder, lattice: Lattice, picture: np.ndarray, step: float, tables: dict, choose_weights: WeightChooser | None
) -> np.ndarray:
    """A writer that gives no chooser leaves the filter off."""
    corrections = weights = None
    if choose_weights:
        corrections = find_corrections(lattice, picture, step, tables)
        weights = choose_weights(picture, corrections)
    weights = code_weights(coder, weights)
    if weights is None:
        return picture
    if corrections is None:
        corrections = find_corrections(lattice, picture, step, tables)
    return corrected(lattice, picture, step, corrections, weights)
