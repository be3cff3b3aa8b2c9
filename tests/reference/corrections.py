"""format-samples.md, "Corrections"."""

import numpy as np

from reference.adaptive import ContextSum
from reference.arithmetic import bucket, clamp, length, sign

MARGIN = 2


def correct(coder, tile, holes, samples):
    """Changes the samples, which are height × width × channels, in place."""
    q = 2 * min(coder.raw(16), tile.maxval) + 1
    numbers = ContextSum(coder)
    moves = np.pad(np.zeros(holes.shape, int), MARGIN).tolist()
    for channel in range(tile.channels):
        if coder.raw(1):
            values = np.pad(samples[..., channel], MARGIN, "edge").tolist()
            for y, x in (np.argwhere(~holes) + MARGIN).tolist():
                moves[y][x] = clamp(numbers.signed(contexts(values, moves, x, y, q)), 65535 // q + 1)
                values[y][x] += moves[y][x] * q
            samples[..., channel] = np.clip(values, 0, tile.maxval)[MARGIN:-MARGIN, MARGIN:-MARGIN]


def contexts(values, moves, x, y, q):
    def d(a, b):
        difference = values[y + b][x + a] - values[y][x]
        return sign(difference) * (4 * abs(difference) // q)

    sides = d(-1, 0), d(0, -1), d(1, 0), d(0, 1)
    left, above = moves[y][x - 1], moves[y - 1][x]
    rows_above = moves[y - 1][x - 2 : x + 3] + moves[y - 2][x - 2 : x + 3]
    busy = 2 * abs(left) + abs(moves[y][x - 2]) + sum(map(abs, rows_above))
    return (
        tuple(bucket(move, 2) for move in (left, above, moves[y - 1][x + 1], moves[y - 1][x - 1])),
        tuple(bucket(v, 4) for v in (d(-1, 0), d(0, -1), d(1, -1))),
        (min(length(busy), 9), bucket(sum(sides), 6), bucket(moves[y][x], 2)),
        (bucket(max(sides), 6), bucket(min(sides), 6), bucket(left + above, 1)),
    )
