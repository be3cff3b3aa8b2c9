"""The reversible YCoCg-R transform (Malvar and Sullivan, 2003), with chroma shifted to start at zero."""

import math

import numpy as np

# Steps for Y, Co and Cg that spread the same error over R, G and B as a step of 1 would. Part of the format.
STEP_SCALES = (math.sqrt(1 / 3), math.sqrt(2), math.sqrt(4 / 3))


def plane_peaks(maxval: int) -> tuple[int, int, int]:
    return maxval, 2 * maxval, 2 * maxval


def to_planes(rgb: np.ndarray, maxval: int) -> np.ndarray:
    """H×W×3 int32 samples to 3×H×W planes, each from 0 to its peak."""
    red, green, blue = np.moveaxis(rgb, 2, 0)
    orange = red - blue
    between = blue + (orange >> 1)
    greenness = green - between
    return np.ascontiguousarray(np.stack([between + (greenness >> 1), orange + maxval, greenness + maxval]))


def from_planes(planes: np.ndarray, maxval: int) -> np.ndarray:
    luma, orange, greenness = planes[0], planes[1] - maxval, planes[2] - maxval
    between = luma - (greenness >> 1)
    blue = between - (orange >> 1)
    return np.clip(np.stack([blue + orange, greenness + between, blue], axis=2), 0, maxval)
