"""Writes a tile of `auto` without loss."""

import numpy as np

from graphcodec.codec.auto.syntax import METHOD_BITS, Method
from graphcodec.codec.frame import Frame
from graphcodec.coders.samples.search.encoder import encode_samples
from graphcodec.core.range_coder import Coder


def encode_losslessly(coder: Coder, samples: np.ndarray, frame: Frame, effort: int, budget: int = 0) -> bytes:
    """The coder holds the mask. Past a budget of bytes the work stops, and the payload is void and too long."""
    coder.budget = budget
    coder.raw(Method.SAMPLES, METHOD_BITS)
    encode_samples(coder, samples, frame.maxval, frame.nodata, frame.table_set, effort)
    return bytes(budget + 1) if coder.damaged else coder.finish()
