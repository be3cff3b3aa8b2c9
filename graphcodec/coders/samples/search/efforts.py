"""Which models the encoder takes at each effort. A file names its models, so this is free to change."""

import numpy as np

from graphcodec.coders.samples.format.holes import MaskModel
from graphcodec.core.distortion import is_photographic

# For efforts 1 to 9, by their ids in `models`.
DEPTH_MODELS = (0, 1, 2, 12, 3, 4, 5, 13, 6)
PHOTO_MODELS = (0, 1, 7, 14, 8, 9, 10, 15, 11)


def choose_mask_model(mask: np.ndarray, effort: int) -> MaskModel:
    if not mask.any():
        return MaskModel.NO_HOLES
    if mask.all():
        return MaskModel.ONLY_HOLES
    return MaskModel.QUICK if effort == 1 else MaskModel.LEARNED


def choose_model(samples: np.ndarray, maxval: int, has_holes: bool, effort: int) -> int:
    return (PHOTO_MODELS if not has_holes and is_photographic(samples, maxval) else DEPTH_MODELS)[effort - 1]
