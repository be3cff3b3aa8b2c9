"""The filter of table set 1: a perceptron on each pixel's surroundings offers the four corrections."""

import numpy as np

from graphcodec.coders.surface.format.filter_network import CORRECTIONS
from graphcodec.coders.surface.format.finishing import WEIGHT_ONE, code_weights
from graphcodec.coders.surface.format.first_set.graph_features import (
    FEATURE_UNIT,
    FEATURES,
    IS_CUT,
    IS_OPEN,
    IS_WALL,
    GraphFeatures,
)
from graphcodec.coders.surface.format.first_set.pixel_network import run_pixels
from graphcodec.coders.surface.format.lattice import Cell, Lattice
from graphcodec.core.range_coder import Coder

# In steps: an output of 1, and the most that a sample may move, so that none drifts far into the gap at an edge.
OUTPUT_UNIT = 0.05
LARGEST_CHANGE = 0.25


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
    coder: Coder, lattice: Lattice, picture: np.ndarray, step: float, tables: dict[str, np.ndarray], _: object
) -> np.ndarray:
    """It reads, or writes that the filter is off."""
    weights = code_weights(coder, None)
    if weights is None:
        return picture
    change = np.zeros_like(picture)
    for weight, correction in zip(weights, find_corrections(lattice, picture, step, tables), strict=True):
        change += np.float32(weight / WEIGHT_ONE) * correction
    return picture + np.clip(change, np.float32(-LARGEST_CHANGE * step), np.float32(LARGEST_CHANGE * step))
