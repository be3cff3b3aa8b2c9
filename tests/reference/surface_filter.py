"""format-surface-filter.md. Arrays are rows × columns × channels.

`surface` marks the pixels on the surface, and `cuts` is two masks: the pixels with a cut on their left, and above.
"""

import numpy as np

from reference import tables
from reference.arithmetic import single, wrap
from reference.integer_layers import Layer


def squash(v, k):
    return np.sign(v) * (512 * abs(v) // (abs(v) + k))


def heights(picture, step):
    with np.errstate(all="ignore"):
        product = picture * single(1024 / step)
        return np.where(abs(product) <= 2**28, product, 0).astype(np.int64)


def before(values):
    return np.pad(values, ((0, 0), (1, 0)))[:, :-1]


def after(values):
    return np.pad(values, ((0, 0), (0, 1)))[:, 1:]


def four(level):
    """The vectors of each place's four, one after the other."""
    return np.dstack([level[y::2, x::2] for y in (0, 1) for x in (0, 1)])


def spread(level):
    """Undoes `four`."""
    rows, columns, _ = level.shape
    return level.reshape(rows, columns, 2, 2, -1).swapaxes(1, 2).reshape(2 * rows, 2 * columns, -1)


def broad_bends(slopes, side, k):
    sums = slopes.reshape(len(slopes) // side, side, -1, side).sum(axis=(1, 3))
    bends = squash(after(sums) - before(sums), k)
    bends[:, [0, -1]] = 0
    return bends


def inputs_along_x(height, surface, cut):
    """Those of the pixels, and the broad bends of levels 1 and 2."""
    rise = height - before(height)
    both = surface & before(surface)
    joined = both & ~cut
    slope = joined * np.clip(rise, -1023, 1023)
    edge = np.where(both, squash(rise, 512), 512 * (surface.astype(np.int64) - before(surface)))
    bend = (joined & after(joined)) * squash(after(slope) - slope, 20)
    inputs = np.dstack([squash(slope, 82), bend, ~joined * edge, ~joined * 256])
    filling = [(0, -size % 8) for size in height.shape]
    slope = np.pad(slope, filling)
    return np.pad(inputs, [*filling, (0, 0)]), broad_bends(slope, 4, 492), broad_bends(slope, 8, 1311)


def find_corrections(picture, step, surface, cuts, table_set):
    """Four for each pixel of the filled-up picture."""
    table = tables.load("surface_filter", table_set)

    def refined(level, name):
        rows, columns, _ = level.shape
        framed = np.pad(level, ((1, 1), (1, 1), (0, 0)))
        around = np.dstack([framed[r : r + rows, c : c + columns] for r in range(3) for c in range(3)])
        return wrap(level + Layer(table, name)(around, rectified=True), 16)

    height = heights(picture, step)
    along_x = inputs_along_x(height, surface, cuts[0])
    along_y = inputs_along_x(height.T, surface.T, cuts[1].T)
    pixels, bends1, bends2 = (np.dstack([x, y.swapaxes(0, 1)]) for x, y in zip(along_x, along_y, strict=True))

    level0 = Layer(table, "0in")(four(pixels), rectified=True)
    level1 = refined(Layer(table, "1in")(np.dstack([four(level0), bends1])), "1down")
    level2 = Layer(table, "2in")(np.dstack([four(level1), bends2]))
    for name in ("2a", "2b", "2c"):
        level2 = refined(level2, name)
    level1 = refined(wrap(level1 + spread(Layer(table, "2out")(level2)), 16), "1up")
    level0 = refined(wrap(level0 + spread(Layer(table, "1out")(level1)), 16), "0up")
    return spread(Layer(table, "0out")(level0))


def corrected(picture, step, surface, corrections, weights):
    rows, columns = picture.shape
    moves = np.clip(corrections[:rows, :columns] @ np.array(weights), -10240, 10240)
    return np.where(surface, picture + moves.astype(single) * single(step / 40960), picture)
