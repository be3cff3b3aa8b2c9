"""What encoders measure: squared error, its price in bits, and how flat a picture is."""

import numpy as np

# What a step means to every encoder of auto: a bit is worth this much squared error, times the step squared.
ERROR_PER_BIT = 0.1


def squared_error(picture: np.ndarray, samples: np.ndarray) -> int:
    errors = (picture - samples).ravel()
    return int(np.einsum("i,i", errors, errors, dtype=np.int64))


def flat_share(samples: np.ndarray) -> float:
    """The share of samples that equal their left neighbours, judged by every fourth row."""
    changes = np.diff(samples[::4], axis=1)
    return 1 - int(np.count_nonzero(changes)) / max(changes.size, 1)


def is_photographic(samples: np.ndarray, maxval: int) -> bool:
    """Colour is, and so is 8-bit grey in which about half of the neighbours differ, or more."""
    return samples.shape[2] == 3 or (maxval < 256 and flat_share(samples) < 0.55)


def sharpness(plane: np.ndarray) -> float:
    """How much of the rise over three links is in the middle one, where that is steep.

    It is 1 for edges that are one jump, thin lines too, and 1/3 for ramps. Every fourth row and column is looked at.
    """
    single = triple = 0.0
    for lines in (plane[::4], plane[:, ::4].T):
        rises = np.diff(lines.astype(np.float32), axis=1)
        middle, signs = np.abs(rises[:, 1:-1]), np.sign(rises[:, 1:-1])
        before, after = np.maximum(rises[:, :-2] * signs, 0), np.maximum(rises[:, 2:] * signs, 0)
        weights = middle * middle * (middle >= np.maximum(before, after))
        single += float(np.einsum("ij,ij", weights, middle, dtype=float))
        triple += float(np.einsum("ij,ij", weights, before + middle + after, dtype=float))
    return single / triple if triple else 1.0
