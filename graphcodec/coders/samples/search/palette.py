"""Finds the palette of a picture with few colours."""

import numpy as np

from graphcodec.coders.samples.format.palette import BRIGHTNESS, MOST_COLOURS


def colour_keys(planes: list[np.ndarray]) -> np.ndarray:
    red, green, blue = (plane.astype(np.int64) for plane in planes)
    return (red << 32) | (green << 16) | blue


def find_palette(value_sets: list[np.ndarray], planes: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray] | None:
    """From each channel's value set and indices: the colours from dark to bright and each pixel's, unless too many."""
    if len(np.unique(colour_keys([plane[::5, ::5] for plane in planes]))) > MOST_COLOURS:
        return None
    keys = colour_keys(planes)
    used = np.unique(keys)
    if len(used) > MOST_COLOURS:
        return None
    colours = np.stack(
        [value_sets[channel][used >> shift & 65535] for channel, shift in enumerate((32, 16, 0))], axis=1
    )
    order = np.argsort((colours * BRIGHTNESS).sum(axis=1), kind="stable")
    return colours[order], np.argsort(order)[np.searchsorted(used, keys)]
