# cython: infer_types=True, wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""Prediction along 65 directions, or by a smooth surface."""

import cython
from cython.cimports.graphcodec.coders.texture.format.directional import (
    DIAGONAL,
    HORIZONTAL,
    PLANAR,
    PLANAR_GROUP,
    REGRESSION,
    VERTICAL,
)
from cython.cimports.graphcodec.coders.texture.format.patch import (
    CORNER,
    LINE_LENGTH,
    MATCH_GUESS,
    NEAR,
    REGRESSION_GUESS,
    View,
    transpose,
)
from cython.cimports.graphcodec.coders.texture.format.plane import LARGEST
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy

# A Catmull–Rom spline: four taps for each of 32 phases.
TAPS = cython.declare(cython.float[128])
for phase in range(32):
    t = phase / 32.0
    cubic = (-t * (1 - t) * (1 - t), 2 + t * t * (3 * t - 5), t * (1 + t * (4 - 3 * t)), -t * t * (1 - t))
    for tap, doubled in enumerate(cubic):
        TAPS[4 * phase + tap] = doubled / 2


def group_of(mode: cython.int) -> cython.int:
    return PLANAR_GROUP + mode - PLANAR if mode >= PLANAR else (abs(mode - DIAGONAL) + 2) >> 2


def slope_of(direction: cython.int) -> cython.int:
    """How far right, in 512ths, each row of the direction's view looks. Slopes are densest near the axes."""
    steps = abs(direction - DIAGONAL) - 16
    return steps * (abs(steps) + 16)


def direction_across(gradient_x: cython.float, gradient_y: cython.float) -> cython.int:
    """The direction in which a picture with this gradient is constant."""
    upright: cython.bint = fabs(gradient_x) >= fabs(gradient_y)
    slope: cython.float = gradient_y / gradient_x if upright else gradient_x / gradient_y
    if not fabs(slope) <= 1:
        return VERTICAL
    steps = cython.cast(cython.int, sqrt(64 + 512 * fabs(slope)) - 7.5)
    steps = steps if slope > 0 else -steps
    return VERTICAL + steps if upright else HORIZONTAL - steps


def main_direction(xx: cython.float, xy: cython.float, yy: cython.float) -> cython.int:
    """The same, from sums of products of gradients."""
    excess: cython.double = xx - yy
    leading: cython.double = fabs(excess) + sqrt(excess * excess + 4.0 * xy * xy)
    return direction_across(leading, 2.0 * xy) if excess >= 0 else direction_across(2.0 * xy, leading)


def planar_of(view: cython.pointer[View]) -> cython.p_float:
    """The mean of two ramps, each from one side to the sample just past the end of the other."""
    if view.has_planar:
        return view.planar
    view.has_planar = True
    out: cython.p_float = view.planar
    top, side = view.lines[NEAR] + CORNER, view.other.lines[NEAR] + CORNER
    width, height = view.width, view.height
    right: cython.float = top[width]
    bottom: cython.float = side[height]
    half: cython.float = 0.5
    per_column: cython.float = half / width
    per_row: cython.float = half / height
    x: cython.int
    for y in range(height):
        down: cython.float = (y + 1) * per_row
        rise: cython.float = (right - side[y]) * per_column
        start: cython.float = half * side[y] + rise + down * bottom
        for x in range(width):
            out[x] = start + rise * x + (half - down) * top[x]
        out += width
    return view.planar


def guess_of(view: cython.pointer[View], kind: cython.int) -> cython.p_float:
    """Where a block has no match its regression stands in, and where it has no regression the planar prediction."""
    if not view.has_guess[kind]:
        if not view.other.has_guess[kind]:
            return planar_of(view) if kind == REGRESSION_GUESS else guess_of(view, REGRESSION_GUESS)
        view.has_guess[kind] = True
        transpose(view.guesses[kind], view.width, view.other.guesses[kind], view.height, view.width, view.height)
    return view.guesses[kind]


def extend(view: cython.pointer[View], slope: cython.int, room: cython.p_float) -> cython.p_float:
    """The line above. Where the slope looks left, it goes on past the corner with the side's samples."""
    if slope >= 0:
        return view.lines[NEAR] + CORNER
    extended = room + LARGEST + 2 * CORNER
    memcpy(extended - 2, view.lines[NEAR] + CORNER - 2, (view.width + 5) * cython.sizeof(cython.float))
    side = view.other.lines[NEAR] + CORNER - 1
    stride, last = 131072 // -slope, (view.height + 2) << 8
    for index in range(1, ((view.height + 1) * -slope >> 9) + 3):
        place = min(index * stride, last)
        share: cython.float = (place & 255) / 256.0
        extended[-1 - index] = side[place >> 8] + share * (side[(place >> 8) + 1] - side[place >> 8])
    return extended


def predict(view: cython.pointer[View], mode: cython.int, room: cython.p_float) -> cython.p_float:
    """The prediction, which may or may not be put in `room`."""
    if mode >= PLANAR:
        return (
            planar_of(view)
            if mode == PLANAR
            else guess_of(view, REGRESSION_GUESS if mode == REGRESSION else MATCH_GUESS)
        )
    line = cython.declare(cython.float[LINE_LENGTH])
    slope = slope_of(mode)
    active.shear(room, extend(view, slope, line), TAPS, slope, slope, view.height, view.width)
    return room
