"""The encoder's choice of how the graph filter's corrections are mixed."""

from collections.abc import Callable

import numpy as np

from graphcodec.coders.surface.format.finishing import CORRECTIONS, WEIGHT_BITS, WEIGHT_UNIT


def best_weights(
    samples: np.ndarray, least_gain: Callable[[], float], picture: np.ndarray, corrections: np.ndarray
) -> list[int] | None:
    """By least squares. None unless the squared error falls by more than `least_gain`."""
    flat, errors = corrections.reshape(CORRECTIONS, -1), samples - picture
    moments, matches = (
        np.einsum("an,bn->ab", flat, flat, dtype=float),
        np.einsum("an,n->a", flat, errors.ravel(), dtype=float),
    )
    weights = np.linalg.solve(moments + (1e-4 * moments.trace() + 1e-9) * np.eye(CORRECTIONS), matches)
    half = 1 << (WEIGHT_BITS - 1)
    codes = np.clip(np.rint(weights / WEIGHT_UNIT), -half, half - 1)
    weights = codes * WEIGHT_UNIT
    gain = 2 * np.einsum("a,a", weights, matches) - np.einsum("a,ab,b", weights, moments, weights)
    return codes.astype(int).tolist() if gain > least_gain() else None
