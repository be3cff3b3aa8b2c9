"""The surface layer's last step: a trained graph filter offers four corrections, and the file says how to mix them."""

from collections.abc import Callable

import numpy as np

from graphcodec.coders.surface.format.graph_features import (
    FEATURE_UNIT,
    FEATURES,
    IS_CUT,
    IS_OPEN,
    IS_WALL,
    GraphFeatures,
)
from graphcodec.coders.surface.format.lattice import Cell, Lattice
from graphcodec.coders.surface.format.network import run_pixels
from graphcodec.core.range_coder import Coder, Section

CORRECTIONS = 4
WEIGHT_BITS = 5
WEIGHT_UNIT = 1 / 8
# In steps: an output of 1, and the most that a sample may move, so that none drifts far into the gap at an edge.
OUTPUT_UNIT = 0.05
LARGEST_CHANGE = 0.25

# What a writer gives: the weights, in WEIGHT_UNITs, for a picture and its corrections. None for no filter.
WeightChooser = Callable[[np.ndarray, np.ndarray], list[int] | None]


def describe_surface(lattice: Lattice, picture: np.ndarray, step: float) -> np.ndarray:
    """FEATURES×H×W int8."""
    return describe_padded(lattice, picture, step)[:, :, : lattice.width]


def describe_padded(lattice: Lattice, picture: np.ndarray, step: float) -> np.ndarray:
    """Each row has some columns to spare. To the filter, a zero region is walled off like a hole."""
    links = np.stack([lattice.upper_links(), lattice.left_links()])
    on_surface = np.pad(lattice.pixels() == Cell.SURFACE, ((1, 0), (1, 0)))
    here, before = on_surface[1:, 1:], np.stack([on_surface[:-1, 1:], on_surface[1:, :-1]])
    kinds = np.where(links == Cell.CUT, np.uint8(IS_CUT), np.uint8(IS_OPEN)) * (here & before)
    kinds[here != before] = IS_WALL
    return GraphFeatures().describe(picture / np.float32(step), kinds)


def find_corrections(lattice: Lattice, picture: np.ndarray, step: float, tables: dict[str, np.ndarray]) -> np.ndarray:
    """CORRECTIONS×H×W, in sample units."""
    features = describe_padded(lattice, picture, step)
    outputs = run_pixels(tables, features.reshape(FEATURES, -1), FEATURE_UNIT)
    corrections = outputs.reshape(CORRECTIONS, lattice.height, -1)[:, :, : lattice.width]
    corrections *= (lattice.pixels() == Cell.SURFACE) * np.float32(OUTPUT_UNIT * step)
    return corrections


def code_finish(
    coder: Coder,
    lattice: Lattice,
    picture: np.ndarray,
    step: float,
    tables: dict[str, np.ndarray],
    choose_weights: WeightChooser | None = None,
) -> np.ndarray:
    """A writer that gives no chooser leaves the filter off."""
    corrections = weights = None
    if choose_weights:
        corrections = find_corrections(lattice, picture, step, tables)
        weights = choose_weights(picture, corrections)
    if coder.raw(weights is not None, 1):
        corrections = find_corrections(lattice, picture, step, tables) if corrections is None else corrections
        half, change = 1 << (WEIGHT_BITS - 1), np.zeros_like(picture)
        for weight, correction in zip(weights or [0] * CORRECTIONS, corrections, strict=True):
            change += np.float32((coder.raw(weight + half, WEIGHT_BITS) - half) * WEIGHT_UNIT) * correction
        picture = picture + np.clip(change, np.float32(-LARGEST_CHANGE * step), np.float32(LARGEST_CHANGE * step))
    coder.charge(Section.FILTERS)
    return picture
