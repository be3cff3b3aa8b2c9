# cython: infer_types=True
"""Between a plane and the restoration filter's cells of 2 × 2 samples.

Pictures are laid out like the plane's own. Cells are [y][x][channel] integers, with a width that is a multiple of 4.
The filter's inputs also have a margin of one cell.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.texture.format.plane import LEFT_BORDER, UPPER_BORDER, Plane
from cython.cimports.graphcodec.coders.texture.format.scalars import whole_log
from cython.cimports.graphcodec.core.memory import float_address, int_address, short_address
from cython.cimports.libc.math import fabsf, sqrtf

from graphcodec.coders.texture.format.shrinkage import VALUE_SCALE

OWN_SIGNALS = 14
GUIDED_SIGNALS = 18
FACTS = 6
ONE = cython.declare(cython.float, VALUE_SCALE)
LIMIT = cython.declare(cython.float, 32000)


def blank_inputs(plane: Plane, channels: int) -> np.ndarray:
    return np.zeros((plane.height // 2 + 2, (plane.width // 2 + 3) // 4 * 4 + 2, channels), np.int16)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def cell_mean(first: cython.p_float, stride: cython.int) -> cython.float:
    return (first[0] + first[1] + first[stride] + first[stride + 1]) / 4.0


def describe_signals(plane: Plane, picture: np.ndarray, guided_change: np.ndarray | None) -> np.ndarray:
    """The inputs that change sign with the picture, which is the plane as filtered so far.

    They are: the samples less the cell's mean; the rise of that mean to the right and downwards; the residual; what
    filtering has taken away; and any guided change. All are differences, so the filter suits any range of samples.
    """
    channels: cython.int = OWN_SIGNALS if guided_change is None else GUIDED_SIGNALS
    signals = blank_inputs(plane, channels)
    pitch: cython.int = signals.shape[1]
    start = short_address(signals)
    current, stride = float_address(picture), plane.stride
    guided: cython.p_float = cython.NULL if guided_change is None else float_address(guided_change)
    values = cython.declare(cython.float[18])
    with cython.nogil:
        for y in range(plane.height // 2):
            for x in range(plane.width // 2):
                first = 2 * (y * stride + x)
                mean: cython.float = cell_mean(current + first, stride)
                values[4] = cell_mean(current + first + 2, stride) - mean if 2 * x + 2 < plane.width else 0
                values[5] = cell_mean(current + first + 2 * stride, stride) - mean if 2 * y + 2 < plane.height else 0
                for place in range(4):
                    at = first + (place >> 1) * stride + (place & 1)
                    residual: cython.float = plane.picture[at] - plane.prediction[at]
                    values[place] = current[at] - mean
                    values[6 + place] = residual / sqrtf(8.0 * fabsf(residual) + 16.0)
                    values[10 + place] = 2.0 * (plane.picture[at] - current[at])
                    values[14 + place] = 4.0 * guided[at] if guided else 0
                out = start + ((y + 1) * pitch + x + 1) * channels
                for channel in range(channels):
                    out[channel] = cython.cast(cython.short, max(min(values[channel] * ONE, LIMIT), -LIMIT))
    return signals


def describe_blocks(plane: Plane) -> np.ndarray:
    """The other inputs: two borders, the block's size, the density of its levels, their absence, and having guides."""
    facts = blank_inputs(plane, FACTS)
    pitch: cython.int = facts.shape[1]
    half: cython.int = VALUE_SCALE // 2
    start = short_address(facts)
    with cython.nogil:
        for y in range(plane.height // 2):
            for x in range(plane.width // 2):
                unit, out = plane.unit_at(2 * x, 2 * y), start + ((y + 1) * pitch + x + 1) * 6
                out[0] = half if unit.borders & LEFT_BORDER and x % 2 == 0 else 0
                out[1] = half if unit.borders & UPPER_BORDER and y % 2 == 0 else 0
                out[2], out[3] = (whole_log(unit.width * unit.height) - 7) * half // 4, unit.density * half // 64
                out[4], out[5] = 0 if unit.transform else half, half if plane.guide_count else 0
    return facts


def add_correction(plane: Plane, picture: np.ndarray, correction: np.ndarray) -> np.ndarray:
    """The picture plus a stage's cells, in which VALUE_SCALE stands for half a unit."""
    corrected = picture.copy()
    samples, stride = float_address(corrected), plane.stride
    start = int_address(correction)
    pitch: cython.int = correction.shape[1]
    scale: cython.float = 0.5 / ONE
    with cython.nogil:
        for y in range(plane.height // 2):
            for x in range(plane.width // 2):
                cell = start + 4 * ((y + 1) * pitch + x + 1)
                for place in range(4):
                    samples[(2 * y + (place >> 1)) * stride + 2 * x + (place & 1)] += scale * cell[place]
    return corrected
