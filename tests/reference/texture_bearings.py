"""format-texture-choices.md, "Bearings"."""

import math

import numpy as np

from reference.arithmetic import single, sum_in_order
from reference.texture_functions import slog


def edge(gx, gy):
    if gx == gy == 0:
        return 48
    steep = abs(gx) >= abs(gy)
    ratio = float(gy / gx if steep else gx / gy)
    k = int(math.copysign(math.sqrt(64.0 + 512.0 * abs(ratio)) - 7.5, ratio))
    return 48 + k if steep else 16 - k


def counted(all_gx, all_gy, threshold):
    """The 32 inputs."""
    bearings = np.zeros(32, single)
    for gx, gy, strength in zip(all_gx, all_gy, abs(all_gx) + abs(all_gy), strict=True):
        if strength > threshold:
            bearings[(edge(gx, gy) >> 1) % 32] += strength
    return slog(bearings) * 0.25


def side_bearings(side):
    if not side.present:
        return np.zeros(32)
    near, far = side.near, side.far
    i = np.arange(min(side.length, 16) + 2) * max(side.length >> 4, 1) - 1
    a = near(i + 1) - near(i - 1) + far(i + 1) - far(i - 1)
    b = near(i + 1) + near(i - 1) - far(i + 1) - far(i - 1) + 2.0 * (near(i) - far(i))
    return counted(*side.ordered(a, b), 0.25)


def probes(side):
    count = min(side - 1, 5)
    return (2 * np.arange(count) + 1) * (side - 1) // (2 * count)


class Bearings:
    """Of a block's worth of samples, or of None."""

    inputs = np.zeros(32)

    def __init__(self, samples):
        if samples is not None:
            y, x = np.ix_(*map(probes, samples.shape))
            falling = (samples[y + 1, x + 1] - samples[y, x]).ravel()
            rising = (samples[y, x + 1] - samples[y + 1, x]).ravel()
            self.gx, self.gy = falling + rising, falling - rising
            self.inputs = counted(self.gx, self.gy, 0.125)

    @property
    def main(self):
        xx, xy, yy = map(sum_in_order, (self.gx * self.gx, self.gx * self.gy, self.gy * self.gy))
        excess = float(xx - yy)
        leading = single(abs(excess) + math.sqrt(excess * excess + 4.0 * float(xy) * float(xy)))
        return edge(leading, 2.0 * xy) if excess >= 0 else edge(2.0 * xy, leading)
