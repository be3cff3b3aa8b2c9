"""Enlarges a reduced picture with Catmull and Rom's cubic, in integers."""

import numpy as np

FULL_SIZE = 8  # sizes count in eighths
PHASES = 64
WEIGHT_BITS = 19  # the weights of a sample add up to 2 × PHASES³


def reduced_shape(shape: tuple[int, ...], size: int) -> tuple[int, int]:
    return -(-shape[0] * size // FULL_SIZE), -(-shape[1] * size // FULL_SIZE)


def taps(length: int, reduced_length: int) -> tuple[np.ndarray, np.ndarray]:
    """For each place in a line, four places in the reduced line and their weights, both as 4 × length int64."""
    centres = (2 * np.arange(length, dtype=np.int64) + 1) * reduced_length * (PHASES // 2) // length - PHASES // 2
    before, phase = np.divmod(centres, PHASES)
    cube, square, line = phase**3, PHASES * phase**2, PHASES**2 * phase
    weights = (
        2 * square - cube - line,
        3 * cube - 5 * square + 2 * PHASES**3,
        4 * square - 3 * cube + line,
        cube - square,
    )
    return (before + np.arange(-1, 3)[:, None]).clip(0, reduced_length - 1), np.array(weights)


def stretch_rows(values: np.ndarray, height: int) -> np.ndarray:
    places, weights = taps(height, len(values))
    return np.einsum("tyx,ty->yx", values[places], weights)


def enlarge(reduced: np.ndarray, shape: tuple[int, ...], fraction_bits: int, maxval: int) -> np.ndarray:
    """H×W int32 samples, from a picture of at most 16 bits that has this many after the point."""
    values, shift = reduced.astype(np.int64), fraction_bits
    if reduced.shape != shape[:2]:
        values = stretch_rows(np.ascontiguousarray(stretch_rows(values.T.copy(), shape[1]).T), shape[0])
        shift += 2 * WEIGHT_BITS
    values += (1 << shift) >> 1
    values >>= shift
    return values.clip(0, maxval, out=values).astype(np.int32)
