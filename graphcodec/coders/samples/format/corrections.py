# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""Brings a lossy picture within a bound, in steps of 2 × bound + 1, and off the no-data value."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.samples.format.context_sum import ContextSum, bucket
from cython.cimports.graphcodec.core.instructions import bit_length
from cython.cimports.graphcodec.core.memory import address, int_address
from cython.cimports.graphcodec.core.range_coder import SAMPLES, Coder, Context

CONTEXT_SIZES = (5**4, 9**3, 10 * 13 * 5, 13 * 13 * 3)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def select_contexts(
    model: ContextSum, here: cython.p_int, moves: cython.p_int, stride: cython.int, step: cython.int
) -> cython.void:
    """From the moves made nearby, and from how the sample stands among its neighbours, in quarters of a step."""
    near: cython.int = (bucket(moves[-1], 2) * 5 + bucket(moves[-stride], 2)) * 5 + bucket(moves[1 - stride], 2)
    west: cython.int = 4 * (here[-1] - here[0]) // step
    north: cython.int = 4 * (here[-stride] - here[0]) // step
    east: cython.int = 4 * (here[1] - here[0]) // step
    south: cython.int = 4 * (here[stride] - here[0]) // step
    ahead: cython.int = 4 * (here[1 - stride] - here[0]) // step
    busy: cython.int = 0
    across: cython.int
    for across in range(-2, 3):
        busy += abs(moves[across - stride]) + abs(moves[across - 2 * stride])
    busy += 2 * abs(moves[-1]) + abs(moves[-2])
    model.select(
        near * 5 + bucket(moves[-1 - stride], 2),
        (bucket(west, 4) * 9 + bucket(north, 4)) * 9 + bucket(ahead, 4),
        # Until a sample is coded, its own place in `moves` holds its move in the channel before.
        (min(bit_length(busy), 9) * 13 + bucket(west + north + east + south, 6)) * 5 + bucket(moves[0], 2),
        (bucket(max(west, north, east, south), 6) * 13 + bucket(min(west, north, east, south), 6)) * 3
        + bucket(moves[-1] + moves[-stride], 1),
    )


@cython.cfunc
def code_moves(
    model: ContextSum, plane: np.ndarray, wanted: np.ndarray, moved: np.ndarray, valid: np.ndarray, step: cython.int
) -> cython.void:
    """All four arrays have the same padded shape. `plane` is corrected and `moved` is filled."""
    values: cython.p_int = int_address(plane)
    goals: cython.p_int = int_address(wanted)
    moves: cython.p_int = int_address(moved)
    is_valid: cython.p_uchar = cython.cast(cython.p_uchar, address(valid, "bool"))
    stride: cython.int = plane.shape[1]
    size: cython.int = plane.size
    place: cython.int
    with cython.nogil:
        for place in range(size):
            if is_valid[place]:
                select_contexts(model, values + place, moves + place, stride, step)
                error: cython.int = goals[place] - values[place]
                count: cython.int = (abs(error) + step // 2) // step
                count = model.number(count if error > 0 else -count)
                most: cython.int = 65535 // step + 1
                moves[place] = min(max(count, -most), most)
                values[place] += moves[place] * step


def leave_nodata(
    coder: Coder, picture: np.ndarray, holes: np.ndarray, maxval: int, nodata: int, samples: np.ndarray | None = None
) -> None:
    """Move each valid sample that has landed on the no-data value by one towards its original, so a bound holds."""
    landed = (picture == nodata) & (holes == 0)[:, :, None]
    if nodata in (0, maxval):
        picture[landed] = 1 if nodata == 0 else maxval - 1
        return
    directions = (picture if samples is None else samples)[landed] > nodata
    is_above: cython.p_uchar = cython.cast(cython.p_uchar, address(directions, "bool"))
    context = cython.declare(Context, Context(0, 0, 0))
    place: cython.int
    for place in range(len(directions)):
        is_above[place] = coder.flag(cython.address(context), is_above[place])
    picture[landed] = np.where(directions, nodata + 1, nodata - 1)
    coder.charge(SAMPLES)


def code_corrections(
    coder: Coder,
    picture: np.ndarray,
    holes: np.ndarray | None,
    maxval: int,
    max_error: int,
    samples: np.ndarray | None = None,
) -> np.ndarray:
    """A copy of the H×W×C picture with every valid sample within `max_error` of `samples`, which a writer gives."""
    corrected = np.clip(picture, 0, maxval).astype(np.int32)
    goals = corrected if samples is None else samples
    valid = np.pad(np.ones(picture.shape[:2], bool) if holes is None else holes == 0, 2)
    valid = np.ascontiguousarray(valid)
    moved = np.zeros(valid.shape, np.int32)
    bound = min(max_error, maxval)
    model: ContextSum = ContextSum(coder, CONTEXT_SIZES)
    for channel in range(picture.shape[2]):
        plane = np.ascontiguousarray(np.pad(corrected[:, :, channel], 2, "edge"))
        wanted = np.ascontiguousarray(np.pad(goals[:, :, channel], 2), np.int32)
        if coder.raw(int((np.abs(wanted - plane)[valid] > bound).any()), 1):
            code_moves(model, plane, wanted, moved, valid, 2 * bound + 1)
            plane = np.clip(plane, 0, maxval)
        corrected[:, :, channel] = plane[2:-2, 2:-2]
    coder.charge(SAMPLES)
    return corrected
