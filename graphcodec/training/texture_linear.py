"""The texture layer's tables that least squares and counting give: rotations and the priors of contexts."""

import numpy as np

ROTATION_SETS, ROTATIONS, ROTATED, FIRST_ROTATED = 50, 3, 32, 11
CONTEXT_ROWS, BRACKETS, END = 1536, 14, 14


def first_rotations() -> np.ndarray:
    return np.tile(np.eye(ROTATED, dtype=np.float32), (ROTATION_SETS, ROTATIONS, 1, 1))


def coding_cost(coefficients: np.ndarray) -> np.ndarray:
    """Roughly the bits of each row. Later places in the scan cost more."""
    weights = np.linspace(0.8, 1.3, coefficients.shape[-1], dtype=np.float32)
    return np.log1p(coefficients * coefficients * (0.7 / weights)) @ weights


def sparsify(rotation: np.ndarray, examples: np.ndarray) -> np.ndarray:
    """A step towards the rotation under which the examples are sparsest: shrink them, then solve Procrustes."""
    coefficients = examples @ rotation.T
    weights = 1 / (1 + (examples * examples).mean(1, keepdims=True))
    shrunk = coefficients * (1 - 1 / (1 + coefficients * coefficients * weights / 2))
    left, _, right = np.linalg.svd((shrunk * weights).T @ examples + 5 * rotation)
    rotation = left @ right
    return rotation[np.argsort(-np.log1p((examples @ rotation.T) ** 2).sum(0), kind="stable")]


def principal_axes(examples: np.ndarray) -> np.ndarray:
    scaled = examples / np.sqrt(1 + (examples * examples).mean(1, keepdims=True))
    prior = np.diag(20 / np.arange(1, examples.shape[1] + 1))
    return np.linalg.eigh(scaled.T @ scaled + prior)[1].T[::-1]


def fit_rotations(rows: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Lloyd's algorithm on rows from `texture_examples.record_rotation`, against the plain DCT."""
    fitted = last.copy()
    for number in range(ROTATION_SETS):
        count = 16 if number < 10 else ROTATED
        examples = rows[rows[:, 0] == number][:12000, 2 : 2 + count].astype(np.float32)
        rotations = list(last[number, :, :count, :count])
        if np.array_equal(rotations[0], rotations[1]):
            # Start from all the examples, and from those whose edges lean one way and the other.
            leaning = (
                examples[:, 1] * examples[:, 2] + examples[:, 3] * examples[:, 4] + examples[:, 4] * examples[:, 5]
            )
            rotations = [principal_axes(examples[chosen]) for chosen in (slice(None), leaning > 0, leaning < 0)]
        for _ in range(6):
            costs = [coding_cost(examples @ rotation.T) for rotation in rotations]
            best = np.argmin([*costs, coding_cost(examples)], axis=0)
            for index in range(ROTATIONS):
                for _ in range(3):
                    rotations[index] = sparsify(rotations[index], examples[best == index])
        fitted[number] = 0
        fitted[number, :, :count, :count] = rotations
    return fitted


def fit_level_chances(rows: np.ndarray) -> np.ndarray:
    """The share of ones in each context, from rows of (context row, bracket, ended). Rare ones lean on the rest."""
    context, bracket, ended = rows.T.astype(int)
    counts = np.bincount(context * 16 + bracket, minlength=CONTEXT_ROWS * 16).reshape(-1, 16)
    asked = counts[:, ::-1].cumsum(1)[:, ::-1].astype(float)
    ones = asked - counts
    asked[:, END], ones[:, END] = ones[:, 0], np.bincount(context, ended, CONTEXT_ROWS)
    asked, ones = asked.reshape(8, 8, 24, 16), ones.reshape(8, 8, 24, 16)
    pooled = (ones.sum((0, 1)) + 0.5) / (asked.sum((0, 1)) + 1)
    return ((ones + 8 * pooled) / (asked + 8)).clip(0.002, 0.998).astype(np.float32)
