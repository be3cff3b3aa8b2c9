"""Which model the encoder takes at each effort. A file names its model and its work, so this is free to change."""

import numpy as np

from graphcodec.coders.wavefront.format.header import Model, Work
from graphcodec.coders.wavefront.search.indexing import Values
from graphcodec.core.distortion import is_photographic

# The live model's 32 states take 128 bytes, which is much for a smaller tile, and there time hardly counts.
FEWEST_LIVE_SAMPLES = 1 << 13
FEWEST_SAMPLES = 1 << 11
FIRST_SERIAL_EFFORT = 7
# A picture with so few colours among so many pixels is a drawing, for which the serial coder has a palette.
DRAWING_COLOURS, DRAWING_PIXELS = 256, 4096

DEPTH_WORK = {
    2: (Model.SMALL_NETWORK, Work(rare=80, period=255, rate=24)),
    3: (Model.SMALL_NETWORK, Work(rare=70, period=190, rate=20)),
    4: (Model.SMALL_NETWORK, Work(rare=58, period=130, rate=18)),
    5: (Model.SMALL_NETWORK, Work(rare=46, period=90, rate=17)),
    6: (Model.LARGE_NETWORK, Work(rare=4, period=12, rate=13, refined_within=12)),
}
# Under a bound flags cover more of a picture, which leaves time for the rest.
BOUNDED_WORK = DEPTH_WORK | {5: (Model.SMALL_NETWORK, Work(rare=20, period=40, rate=14))}
# They cover most of an 8-bit map.
SHALLOW_WORK = DEPTH_WORK | {
    5: (Model.LARGE_NETWORK, Work(rare=2, period=12, rate=12, refined_within=14)),
    6: (Model.LARGE_NETWORK, Work(rare=1, period=6, rate=10, refined_within=16)),
}
PHOTO_WORK = {
    2: Work(rare=32),
    3: Work(rare=16, period=255, rate=8),
    4: Work(rare=16, period=128, rate=8, refined_within=4),
    5: Work(rare=8, period=64, rate=6, refined_within=12),
    6: Work(rare=4, period=16, rate=4, refined_within=12),
}


def choose_model(samples: np.ndarray, values: Values | None, effort: int, is_bounded: bool) -> tuple[Model, Work]:
    """Samples of 32 bits have no `values`."""
    if effort == 0 and values and samples.size >= FEWEST_LIVE_SAMPLES:
        return Model.LIVE, Work()
    if effort <= 1:
        return Model.COUNTING, Work()
    effort = min(effort, FIRST_SERIAL_EFFORT - 1)
    is_shallow = values is not None and values.fit_eight_bits()
    if values and values.hole is None and is_photographic(samples, 255 if is_shallow else 65535):
        return Model.PHOTO_NETWORK, PHOTO_WORK[effort]
    return (SHALLOW_WORK if is_shallow else BOUNDED_WORK if is_bounded else DEPTH_WORK)[effort]


def is_drawing(samples: np.ndarray) -> bool:
    stride = 1 + int((samples.size / 3 / DRAWING_PIXELS) ** 0.5)
    red, green, blue = samples[::stride, ::stride].reshape(-1, 3).T.astype(np.int64)
    return len(np.unique(red << 32 | green << 16 | blue)) <= DRAWING_COLOURS


def serial_is_smaller(samples: np.ndarray, effort: int) -> bool:
    """From effort 1, whether this H×W×C tile should go to the coder that takes one sample after another."""
    if effort >= FIRST_SERIAL_EFFORT or samples.size < FEWEST_SAMPLES:
        return True
    return effort > 1 and samples.shape[2] == 3 and is_drawing(samples)
