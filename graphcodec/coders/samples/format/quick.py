# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""The quick model of a plane: the median predictor, and its error coded by a sum of contexts."""

import cython
from cython.cimports.graphcodec.coders.samples.format.context_sum import ContextSum, bucket
from cython.cimports.graphcodec.coders.samples.format.padded_plane import PaddedPlane
from cython.cimports.graphcodec.core.instructions import bit_length
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import Coder

CONTEXT_SIZES = (7**4, 22 * 9, 5**5, 25 * 25)
SEVEN_CLASSES = cython.declare(cython.int[9], [0, 1, 1, 2, 3, 4, 5, 5, 6])
ACTIVITIES = cython.declare(cython.uchar[1024])
for entry in range(1024):
    ACTIVITIES[entry] = bit_length(entry) + bit_length(entry + entry // 2)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def five(difference: cython.int) -> cython.int:
    return min(max(difference, -2), 2) + 2


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def seven(difference: cython.int) -> cython.int:
    return SEVEN_CLASSES[min(max(difference, -4), 4) + 4]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def median_prediction(west: cython.int, north: cython.int, corner: cython.int) -> cython.int:
    return max(min(west, north), min(max(west, north), west + north - corner))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def select_contexts(
    model: ContextSum, here: cython.p_int, stride: cython.int, guess: cython.int, activity: cython.int
) -> cython.void:
    above: cython.p_int = here - stride
    west: cython.int = here[-1] - guess
    north: cython.int = above[0] - guess
    ahead: cython.int = above[1] - guess
    near: cython.int = ((seven(west) * 7 + seven(north)) * 7 + seven(ahead)) * 7 + seven(above[-1] - guess)
    if model.is_pair:
        model.select(near, activity, 0, 0)
        return
    far: cython.int = (five(here[-2] - guess) * 5 + five(above[-stride] - guess)) * 5 + five(above[2] - guess)
    far = (far * 5 + five(above[1 - stride] - guess)) * 5 + five(west + north + ahead)
    model.select(near, activity, far, bucket(west + north, 12) * 25 + bucket(ahead, 12))


def code_plane(coder: Coder, plane: PaddedPlane, guide: PaddedPlane | None, contexts: int) -> None:
    """`guide` is a finished plane whose changes this one is likely to follow. `contexts` is 2 or 4."""
    model: ContextSum = ContextSum(coder, CONTEXT_SIZES[:contexts])
    arena: Arena = Arena()
    # The sizes of the latest errors: of this row to the left of a sample, and of the row above from there on.
    errors: cython.p_int = arena.ints(plane.width + 2) + 1
    guides: cython.p_int = guide.values if guide is not None else cython.NULL
    stride: cython.int = plane.stride
    y: cython.int
    x: cython.int
    with cython.nogil:
        for y in range(plane.height):
            if coder.damaged:
                break
            plane.start_row(y)
            for x in range(plane.width):
                if not plane.visit(y, x):
                    continue
                here: cython.p_int = plane.values + y * stride + x
                guess: cython.int = median_prediction(here[-1], here[-stride], here[-stride - 1])
                surprise: cython.int = 4
                if guides and x and y:
                    there: cython.p_int = guides + y * stride + x
                    surprise = bucket(there[0] - median_prediction(there[-1], there[-stride], there[-stride - 1]), 4)
                    guess = there[0] + median_prediction(
                        here[-1] - there[-1], here[-stride] - there[-stride], here[-stride - 1] - there[-stride - 1]
                    )
                    guess = min(max(guess, 0), plane.top)
                activity: cython.int = ACTIVITIES[min(errors[x - 1] + errors[x] + errors[x + 1], 1023)]
                select_contexts(model, here, stride, guess, activity * 9 + surprise)
                error: cython.int = model.number(here[0] - guess)
                here[0] = min(max(guess + error, 0), plane.top)
                errors[x] = (errors[x] + 3 * max(error, -error) + 2) >> 2
            plane.finish_row(y)
