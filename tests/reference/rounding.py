"""format.md, "Rounding"."""

import numpy as np

from reference.corrections import correct
from reference.reading import AdaptiveContext


def round_picture(coder, tile, holes, picture):
    """The samples, as height × width × channels. A picture of one channel may lack the last axis."""
    samples = np.rint(np.clip(np.nan_to_num(np.atleast_3d(picture)), 0, tile.maxval)).astype(np.int64)
    samples[holes] = tile.nodata or 0
    if coder.raw(1):
        correct(coder, tile, holes, samples)
    if tile.nodata is not None:
        context = AdaptiveContext()
        for y, x in np.argwhere((samples[..., 0] == tile.nodata) & ~holes):
            up = tile.nodata == 0 or (tile.nodata < tile.maxval and coder.flag(context))
            samples[y, x] += 1 if up else -1
    return samples
