"""format-texture-prediction.md, "The regression"."""

import math
from functools import cache

import numpy as np

from reference import tables
from reference.adaptive import Learner
from reference.arithmetic import clamp, single, sum_in_order, sum_of_doubles
from reference.texture_functions import SIDES, dot, slog, which


def find_regression(block):
    """Upright, or None."""
    if block.plane.guides:
        return from_guides(block)
    return neural(block) if "neural" in block.plane.tools else None


def from_guides(block):
    plane = block.plane
    pictures = [plane.guides[0].samples, plane.guides[-1].samples, plane.samples]
    bases = [picture[block.y, block.x] for picture in pictures[:2]] + [block.base]
    s, t, count = np.zeros((3, 3)), np.zeros(3), 0
    for d, side in [(d, side) for d in (0, 1) for side in block.sides if side.present]:
        i = np.arange(min(side.length + 4, side.reach))
        lines = [side.samples(picture, d, i) - base for picture, base in zip(pictures, bases, strict=True)]
        count += len(i)
        for a, line in enumerate(lines):
            s[a, : a + 1] += [dot(line, other) for other in lines[: a + 1]]
            t[a] = sum_of_doubles(line, t[a])
    count = max(count, 1)
    c = (s - t[:, None] * t / count) / count
    first, second = abs(c[0, 0]) * 1.01 + 0.25, abs(c[1, 1]) * 1.01 + 0.25
    det = max(first * second - c[1, 0] * c[1, 0], 0.0625)
    gain0 = single(clamp((second * c[2, 0] - c[1, 0] * c[2, 1]) / det, 4.0))
    gain1 = single(clamp((first * c[2, 1] - c[1, 0] * c[2, 0]) / det, 4.0))
    offset = single((t[2] - gain0 * t[0] - gain1 * t[1]) / count)
    return offset + gain0 * (block.of(pictures[0]) - bases[0]) + gain1 * (block.of(pictures[1]) - bases[1])


@cache
def opinion(table, table_set):
    return Learner(tables.perceptron(table, table_set, "opinion."), rate=0)


def cell_of(side):
    return max(side.length >> 3, 1)


def cells_along(side):
    """4 lines of 18."""
    cell, pitch = cell_of(side), max(side.thickness >> 4, 1)
    i = np.arange(cell)[:, None] + (np.arange(18) - 2) * cell
    return np.array([sum_in_order(side.line(d * pitch, i)) / cell for d in range(4)])


def neural(block):
    m = [cells_along(side) for side in block.sides]
    nearest = np.concatenate([m[side.number][:2, 2 : 2 + min(side.length, 8)] for side in block.sides], axis=None)
    mean = sum_in_order(nearest) / len(nearest)
    z = np.ravel(m) - mean
    scale = single(math.sqrt(dot(z, z) / 144.0) + 0.25)
    inputs = list(z * (1.0 / scale))
    for side in block.sides:
        inputs += which(side.length, SIDES)
        inputs += [min(side.reach / (8.0 * cell_of(side)), 2.0) - 1.0, not side.present]
        inputs += [np.minimum(slog(scale), 6.0) / 3.0]
    header = block.plane.header
    cells = opinion(header.table, header.table_set).run(single(inputs)).reshape(8, 8) * scale + mean
    return spread(spread(cells, block.width).T, block.height).T


def spread(cells, n):
    """Along the rows, from 8 cells to n samples."""
    place = (np.arange(n) + 0.5) / max(n >> 3, 1) - 0.5
    k = np.clip(place.astype(int), 0, 6)
    f = single(place - k)
    return (1.0 - f) * cells[:, k] + f * cells[:, k + 1]
