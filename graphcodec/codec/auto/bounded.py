"""Writes a tile sample by sample, without loss or within a tolerance: by the wavefront, or else one after the other."""

import numpy as np

from graphcodec.codec.auto.masks import Masks
from graphcodec.codec.auto.syntax import METHOD_BITS, Method
from graphcodec.codec.auto.table_needs import oldest_set_for, oldest_set_for_wavefront
from graphcodec.codec.options import LIVE_EFFORT
from graphcodec.codec.tiles import Payload
from graphcodec.codec.tolerance import EXACT, ErrorTolerance
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.coders.wavefront.search.efforts import serial_is_smaller
from graphcodec.coders.wavefront.search.encoder import encode_tile


def encode_within(
    samples: np.ndarray, masks: Masks, tolerance: ErrorTolerance, budget: int = 0, smooth: bool = False
) -> Payload | None:
    """`samples` is an H×W×C view, and the tolerance is in whole numbers. Past a budget of bytes the work stops."""
    frame, effort, is_bounded = masks.frame, masks.effort, tolerance != EXACT
    may_be_serial = effort != LIVE_EFFORT and frame.bits <= 16 and not tolerance.relative
    if may_be_serial and serial_is_smaller(samples, effort):
        return encode_serially(np.ascontiguousarray(samples, np.int32), masks, int(tolerance.absolute), budget)
    bound = Bound(tolerance.absolute, tolerance.relative, min(tolerance.cap, frame.maxval)) if is_bounded else None
    data = encode_tile(samples, frame.nodata, effort, frame.table_set, bound=bound, budget=budget, smooth=smooth)
    return None if data is None else Payload(data, oldest_set_for_wavefront(frame.table_set))


def encode_serially(samples: np.ndarray, masks: Masks, bound: int, budget: int) -> Payload | None:
    from graphcodec.coders.samples.search.encoder import encode_samples

    frame, coder = masks.frame, masks.coder_after(samples)
    coder.budget = budget
    coder.raw(Method.SAMPLES, METHOD_BITS)
    encode_samples(coder, samples, frame.maxval, frame.nodata, frame.table_set, masks.effort, bound)
    return None if coder.damaged else Payload(coder.finish(), oldest_set_for(Method.SAMPLES, frame))
