# cython: infer_types=True, wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""Spreads the small jumps at block borders over the samples on either side."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.texture.format.plane import LEFT_BORDER, UNIT, UPPER_BORDER, Plane
from cython.cimports.graphcodec.core.memory import float_address
from cython.cimports.libc.math import fabsf

STRENGTH = cython.declare(cython.float, 0.65)
# A jump of many more units than this belongs to the picture.
EDGE = cython.declare(cython.float, 1.8)
# The roughness at which the reach is halved, and how fast roughness weakens the filter.
SMOOTH = cython.declare(cython.float, 0.12)
CAUTION = cython.declare(cython.float, 0.05)
# How much of the slope on each side is expected to go on across the border.
SLOPE_SHARE = cython.declare(cython.float, 0.35)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def soften(
    after: cython.p_float, across: cython.int, along: cython.int, size_before: cython.int, size_after: cython.int
) -> cython.void:
    """Filter UNIT lines that cross a border. `after` is the first sample past it; sizes are those of the two blocks."""
    jumps = cython.declare(cython.float[UNIT])
    roughness: cython.float = 0
    for line in range(UNIT):
        at = after + line * along
        slope_before: cython.float = at[-across] - at[-2 * across]
        slope_after: cython.float = at[across] - at[0]
        jumps[line] = at[0] - at[-across] - SLOPE_SHARE * (slope_before + slope_after)
        roughness += fabsf(slope_before - at[-2 * across] + at[-3 * across]) + fabsf(
            at[2 * across] - at[across] - slope_after
        )
    reach = 1 + cython.cast(cython.int, 7.0 * SMOOTH / (SMOOTH + roughness) + 0.5)
    reach_before, reach_after = min(reach, size_before // 2), min(reach, size_after // 2)
    slope: cython.float = 1.0 / (reach_before + reach_after + 1)
    strength: cython.float = STRENGTH / (1.0 + roughness * CAUTION)
    for line in range(UNIT):
        at = after + line * along
        rise: cython.float = slope * strength * jumps[line] / (1.0 + jumps[line] * jumps[line] / (EDGE * EDGE))
        for index in range(reach_before):
            at[(-1 - index) * across] += rise * (reach_before - index)
        for index in range(reach_after):
            at[index * across] -= rise * (reach_after - index)


def deblock(plane: Plane) -> np.ndarray:
    """The plane's picture, filtered: a copy where restoration will need the original, and otherwise in place."""
    filtered = plane.arrays["picture"].copy() if plane.prediction else plane.arrays["picture"]
    picture = float_address(filtered)
    with cython.nogil:
        for row in range(plane.height // UNIT):
            for column in range(1, plane.columns):
                unit = plane.units + row * plane.columns + column
                if unit.borders & LEFT_BORDER:
                    soften(picture + UNIT * (row * plane.stride + column), 1, plane.stride, unit[-1].width, unit.width)
        for row in range(1, plane.height // UNIT):
            for column in range(plane.columns):
                unit = plane.units + row * plane.columns + column
                if unit.borders & UPPER_BORDER:
                    above = unit[-plane.columns].height
                    soften(picture + UNIT * (row * plane.stride + column), plane.stride, 1, above, unit.height)
    return filtered
