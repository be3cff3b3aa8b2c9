"""The mask of holes: which model codes it, and then its pixels."""

from enum import IntEnum

import numpy as np

from graphcodec.coders.samples.format import quick_mask
from graphcodec.coders.samples.format.learned_mask import MaskCoder
from graphcodec.core.range_coder import Coder, Section
from graphcodec.errors import NewerFormatError
from graphcodec.tables import TableSet

MASK_MODEL_BITS = 3
LEARNING_RATE = 0.0001  # part of the format


class MaskModel(IntEnum):
    NO_HOLES = 0
    ONLY_HOLES = 1
    QUICK = 2
    LEARNED = 3


def code_holes(coder: Coder, holes: np.ndarray, table_set: TableSet, model: MaskModel = MaskModel.NO_HOLES) -> None:
    """Write an H×W mask that is not zero at holes, or fill it with ones and zeros. A reader gives no model."""
    mask = np.zeros(holes.shape, np.uint8) if coder.reading else (holes != 0).astype(np.uint8)
    kind = coder.raw(model, MASK_MODEL_BITS)
    if kind in (MaskModel.NO_HOLES, MaskModel.ONLY_HOLES):
        mask[...] = kind == MaskModel.ONLY_HOLES
    elif kind == MaskModel.QUICK:
        mask = quick_mask.code_mask(coder, mask)
    elif kind == MaskModel.LEARNED:
        mask = MaskCoder(coder, mask, table_set.load("holes"), LEARNING_RATE).code()
    else:
        raise NewerFormatError(f"model of holes {kind}")
    if coder.reading:
        holes[...] = mask
    coder.charge(Section.HOLES)
