"""The mask of holes, and the choice of its model."""

from enum import IntEnum

import numpy as np

from graphcodec.codec.pixels import quick_mask
from graphcodec.codec.pixels.learned_mask import MaskCoder
from graphcodec.entropy.coder import Coder, Section
from graphcodec.errors import NewerFormatError
from graphcodec.models import load_tables

KIND_BITS = 3
LEARNING_RATE = 0.0001  # part of the format


class Kind(IntEnum):
    NO_HOLES = 0
    ONLY_HOLES = 1
    QUICK = 2
    LEARNED = 3


def choose_kind(mask: np.ndarray, effort: int) -> Kind:
    if not mask.any():
        return Kind.NO_HOLES
    if mask.all():
        return Kind.ONLY_HOLES
    return Kind.QUICK if effort == 1 else Kind.LEARNED


def code_holes(coder: Coder, holes: np.ndarray, effort: int = 5) -> None:
    """Write an H×W mask that is not zero at holes, or fill it with ones and zeros. A reader needs no effort."""
    mask = np.zeros(holes.shape, np.uint8) if coder.reading else (holes != 0).astype(np.uint8)
    kind = coder.raw(choose_kind(mask, effort), KIND_BITS)
    if kind in (Kind.NO_HOLES, Kind.ONLY_HOLES):
        mask[...] = kind == Kind.ONLY_HOLES
    elif kind == Kind.QUICK:
        mask = quick_mask.code_mask(coder, mask)
    elif kind == Kind.LEARNED:
        mask = MaskCoder(coder, mask, load_tables("holes"), LEARNING_RATE).code()
    else:
        raise NewerFormatError(f"model of holes {kind}")
    if coder.reading:
        holes[...] = mask
    coder.charge(Section.HOLES)
