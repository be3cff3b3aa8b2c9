"""Colour pictures with few colours, as a list of those colours and one plane of indices."""

import itertools

import numpy as np

from graphcodec.coders.samples.format.context_sum import ContextSum, bucket
from graphcodec.core.range_coder import Coder

# Both are part of the format: the count is coded against the first, and the second makes a context.
MOST_COLOURS = 4096
BRIGHTNESS = (2, 4, 1)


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
