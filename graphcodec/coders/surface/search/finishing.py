"""The encoder's choice of how the filter's corrections are mixed."""

from collections.abc import Callable

import numpy as np

from graphcodec.coders.surface.format.filter_network import CORRECTIONS
from graphcodec.coders.surface.format.finishing import OUTPUT_STEP, WEIGHT_BITS, WEIGHT_ONE
from graphcodec.coders.surface.format.lattice import Cell
from graphcodec.coders.surface.format.syntax import Surface


def best_weights(
    samples: np.ndarray, surface: Surface, least_gain: Callable[[], float], picture: np.ndarray, corrections: np.ndarray
) -> list[int] | None:
    """By least squares. None unless the squared error falls by more than `least_gain`."""
    height, width = samples.shape
    unit = (surface.lattice.pixels() == int(Cell.SURFACE)) * np.float32(surface.step / (OUTPUT_STEP * WEIGHT_ONE))
    flat = np.stack([(corrections[:height, :width, offer] * unit).ravel() for offer in range(CORRECTIONS)])
    moments = np.einsum("an,bn->ab", flat, flat, dtype=float)
    matches = np.einsum("an,n->a", flat, (samples - picture).ravel(), dtype=float)
    ideal = np.linalg.solve(moments + (1e-4 * moments.trace() + 1e-9) * np.eye(CORRECTIONS), matches)
    half = 1 << (WEIGHT_BITS - 1)
    weights = np.clip(np.rint(ideal), -half, half - 1)
    gain = 2 * np.einsum("a,a", weights, matches) - np.einsum("a,ab,b", weights, moments, weights)
    return weights.astype(int).tolist() if gain > least_gain() else None
