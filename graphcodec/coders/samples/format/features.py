# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""A sample's surroundings as the inputs of a network, each of about unit size whatever the depth of the samples."""

import cython
from cython.cimports.graphcodec.coders.samples.format.features import COMMON_FEATURES, FEATURES
from cython.cimports.graphcodec.coders.samples.format.mixture import PARTS, PREDICTED_PARTS
from cython.cimports.graphcodec.coders.samples.format.surroundings import CANDIDATES, NEIGHBOURS, Run, Surroundings
from cython.cimports.libc.math import copysignf, fabsf
from cython.cimports.libc.string import memcpy, memset

# The features come in this order. The first group is companded and the second is softened, each in one loop.
COMPANDED = cython.declare(cython.int, 44)
SOFTENED = cython.declare(cython.int, 24)


def rough_log2(value: cython.float) -> cython.float:
    """Straight between powers of two."""
    bits: cython.int = 0
    scale: cython.float = 1.0 / (1 << 23)
    memcpy(cython.address(bits), cython.address(value), 4)
    return (bits - (127 << 23)) * scale


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def compand(values: cython.p_float, count: cython.int) -> cython.void:
    """On a fixed scale, with ±1 at ±0.5 and ±255 near ±1.5."""
    one: cython.float = 1.0
    knee: cython.float = 3.0
    index: cython.int
    for index in range(count):
        size: cython.float = rough_log2(one + fabsf(values[index]))
        values[index] = copysignf((size + size) / (size + knee), values[index])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def soften(values: cython.p_float, count: cython.int, spread: cython.float) -> cython.void:
    """In units of the spread, bent to stay within ±2."""
    knee: cython.float = 3.0 * spread
    index: cython.int
    for index in range(count):
        values[index] = (values[index] + values[index]) / (fabsf(values[index]) + knee)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_changes(around: Surroundings, features: cython.p_float) -> cython.void:
    """The neighbours, the anchors and the last runs, as changes from the base."""
    down: cython.pointer[Run] = around.runs_down + around.x
    index: cython.int
    for index in range(NEIGHBOURS):
        features[index] = around.changes[index]
    rest: cython.p_float = features + NEIGHBOURS
    rest[0], rest[1] = around.anchors[0], around.anchors[2]
    for index in range(CANDIDATES):
        rest[2 + index] = around.anchors[PREDICTED_PARTS + 1 + index]
    rest[6], rest[7] = around.streaks[0], around.streaks[1]
    rest[8], rest[9] = around.run_across.change, around.run_across.length - around.run_across.before
    rest[10], rest[11] = down.change, down.length - down.before
    compand(features, COMPANDED)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_errors(around: Surroundings, features: cython.p_float) -> cython.void:
    """The wide fit's errors nearby, and how the neighbours and the other anchors stand to its prediction."""
    guess: cython.float = around.anchors[0]
    index: cython.int
    for index in range(10):
        features[index] = around.near_errors[index]
    for index in range(8):
        features[10 + index] = around.changes[index] - guess
    for index in range(2, PARTS):
        features[16 + index] = around.anchors[index] - guess
    features[18] *= 3.0
    soften(features, SOFTENED, around.spread)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_setting(around: Surroundings, features: cython.p_float) -> cython.void:
    """Sizes, votes and places: 28 features."""
    guess: cython.float = around.anchors[0] + around.base
    index: cython.int
    features[0], features[1], features[2] = around.spread, around.far_spread, 1.0 + around.roughness
    features[3] = 1 + around.run_across.length
    features[4], features[5] = 1 + around.runs_down[around.x].length, 1 + around.runs_down[around.x + 1].length
    features[6], features[7] = 1 + around.runs_down[max(around.x - 1, 0)].length, 1 + around.run_across.before
    for index in range(CANDIDATES):
        features[8 + index] = 1.0 + 0.125 * around.candidates[index].votes
    quarter: cython.float = 0.25
    for index in range(12):
        features[index] = quarter * rough_log2(features[index])
    features[1] = 2.0 * (features[1] - features[0])
    for index in range(8):
        features[12 + index] = (quarter + quarter) * (around.changes[1 + index] != 0)
    features[20], features[21] = around.anchors[0], around.anchors[2]
    soften(features + 20, 2, 0.15)
    features[22] = guess - cython.cast(cython.int, guess + 0.5)
    features[23], features[24] = (around.x & 1) - 0.5, (around.y & 1) - 0.5
    features[25] = 8.0 * around.column_bias[around.x]
    features[26] = 1.0 / (1 + min(around.base, around.plane.top - around.base))
    features[27] = around.base / (around.plane.top + 1.0) - 0.5


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_guide(around: Surroundings, guide: cython.int, features: cython.p_float) -> cython.void:
    """An earlier plane's errors and changes here: 8 features."""
    stride: cython.int = around.plane.stride
    there: cython.p_int = around.guides[guide] + around.place
    errors: cython.p_float = around.guide_errors[guide] + around.place
    features[0] = fabsf(errors[0])
    features[1] = fabsf(errors[-1]) + fabsf(errors[-stride]) + fabsf(errors[1 - stride])
    features[2] = fabsf(errors[1]) + fabsf(errors[stride]) + fabsf(errors[stride - 1])
    features[3], features[4], features[5] = there[0] - there[-1], there[0] - there[-stride], -7.0
    compand(features, 6)
    features[6], features[7] = errors[0], around.changes[0] + there[0] - there[-1] - around.anchors[0]
    soften(features + 6, 2, around.spread)


def describe(around: Surroundings, features: cython.p_float) -> cython.void:
    """Fill in the features of a sample that has been studied."""
    describe_changes(around, features)
    describe_errors(around, features + COMPANDED)
    describe_setting(around, features + COMPANDED + SOFTENED)
    extra: cython.p_float = features + COMMON_FEATURES
    memset(extra, 0, (FEATURES - COMMON_FEATURES) * cython.sizeof(cython.float))
    index: cython.int
    for index in range(around.guide_count):
        describe_guide(around, index, extra + 8 * index)
    if around.guide_count:
        return
    holes: cython.uint = ~around.known.members & 4095
    for index in range(4):
        holes |= (1 - around.plane.known[around.place - around.offsets[index]]) << (12 + index)
    for index in range(16 if holes else 0):
        extra[index] = holes >> index & 1
