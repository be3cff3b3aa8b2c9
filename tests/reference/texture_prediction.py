"""format-texture-prediction.md: "Directions" and "Planar". Predictions are h × w, in the block's view."""

import numpy as np

from reference.arithmetic import single

PLANAR, REGRESSION, MATCH = 65, 66, 67


def slope_of(direction):
    k = abs(direction - 32) - 16
    return k * (abs(k) + 16)


def places(block):
    """x as a row and y as a column."""
    return np.arange(block.top.length), np.arange(block.flank.length)[:, None]


def along_direction(block):
    top, flank, slope = block.top.near, block.flank.near, slope_of(block.direction)

    def line(i):
        if slope >= 0:
            return top(i)
        k, part = np.divmod(np.minimum((-1 - i) * (131072 // -slope), (block.flank.length + 2) * 256), 256)
        return np.where(i >= -1, top(i), flank(k - 1) + single(part) / 256.0 * (flank(k) - flank(k - 1)))

    x, y = places(block)
    shift = (y + 1) * slope
    i, t = x + (shift >> 9), single((shift >> 4) & 31) / 32.0
    c0 = -t * (1.0 - t) * (1.0 - t) / 2.0
    c1 = (2.0 + t * t * (3.0 * t - 5.0)) / 2.0
    c2 = t * (1.0 + t * (4.0 - 3.0 * t)) / 2.0
    c3 = -t * t * (1.0 - t) / 2.0
    return (c0 * line(i - 1) + c1 * line(i)) + (c2 * line(i + 1) + c3 * line(i + 2))


def planar(block):
    top, flank, w, h = block.top.near, block.flank.near, block.top.length, block.flank.length
    x, y = places(block)
    down = single(y + 1) * (0.5 / h)
    rise = (top(np.array(w)) - flank(y)) * (0.5 / w)
    start = 0.5 * flank(y) + rise + down * flank(np.array(h))
    return start + rise * single(x) + (0.5 - down) * top(x)
