"""Colour pictures with few colours, as a list of those colours and one plane of indices."""

import itertools

import numpy as np

from graphcodec.entropy.coder import Coder
from graphcodec.entropy.context_sum import ContextSum, bucket

# Both are part of the format: the count is coded against the first, and the second makes a context.
MOST_COLOURS = 4096
BRIGHTNESS = (2, 4, 1)


def colour_keys(planes: list[np.ndarray]) -> np.ndarray:
    red, green, blue = (plane.astype(np.int64) for plane in planes)
    return (red << 32) | (green << 16) | blue


def find_palette(levels: list[np.ndarray], planes: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray] | None:
    """From each channel's levels and indices: the colours from dark to bright and each pixel's, unless too many."""
    if len(np.unique(colour_keys([plane[::5, ::5] for plane in planes]))) > MOST_COLOURS:
        return None
    keys = colour_keys(planes)
    used = np.unique(keys)
    if len(used) > MOST_COLOURS:
        return None
    colours = np.stack([levels[channel][used >> shift & 65535] for channel, shift in enumerate((32, 16, 0))], axis=1)
    order = np.argsort((colours * BRIGHTNESS).sum(axis=1), kind="stable")
    return colours[order], np.argsort(order)[np.searchsorted(used, keys)]


def code_palette(coder: Coder, maxval: int, colours: np.ndarray | None = None) -> np.ndarray:
    """Write or read N×3 colours, each as the change from the one before."""
    count = 1 + coder.uniform(0 if colours is None else len(colours) - 1, MOST_COLOURS)
    coded = [[0, 0, 0], *(np.zeros((count, 3), int) if colours is None else colours).tolist()]
    model = ContextSum(coder, (1, 3, 3 * 19, 3 * 19))
    for before, colour in itertools.pairwise(coded):
        change = brightening = 0
        for channel in range(3):
            model.select(0, channel, channel * 19 + bucket(change, 9), channel * 19 + bucket(brightening, 9))
            change = model.number(colour[channel] - before[channel])
            colour[channel] = min(max(before[channel] + change, 0), maxval)
            brightening += change * BRIGHTNESS[channel]
    return np.array(coded[1:], np.int32)
