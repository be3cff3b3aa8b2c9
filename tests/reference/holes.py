"""The mask of holes: its kinds in format-samples.md, and its two models in format-samples-holes.md."""

from collections import defaultdict

import numpy as np

from reference import tables
from reference.adaptive import ContextSum, Learner, Refiner
from reference.arithmetic import clamp, clamp_singles, combine, length, single, squash
from reference.reading import require_known
from reference.stand_ins import Plane


def read_mask(coder, tile):
    """True at the holes."""
    kind = 0 if tile.nodata is None else coder.raw(3)
    require_known(kind < 4, f"mask {kind}")
    holes = np.full((tile.height, tile.width), kind == 1)
    if kind < 2:
        return holes
    mask = Plane(holes)
    model = QuickModel(coder, mask) if kind == 2 else LearnedModel(coder, mask, tile.table_set)
    for y in range(tile.height):
        model.read_row(y)
    return np.array(mask.inside(), bool)


def bits_around(mask, x, y):
    def bits(u, a, b):
        number = 0
        for digit in mask.span(x + a, x + b, y - u):
            number = 2 * number + digit
        return number

    return bits


class QuickModel:
    def __init__(self, coder, mask):
        self.coder, self.mask = coder, mask
        self.sum = ContextSum(coder)
        self.counts = [(256, 256, 1)] * 2

    def read_row(self, y):
        for x in range(self.mask.width):
            self.mask.put(x, y, self.read_pixel(bits_around(self.mask, x, y)))

    def read_pixel(self, bits):
        window = bits(0, -6, -1), bits(1, -3, 3), bits(2, -3, 3)
        if window not in ((0, 0, 0), (63, 127, 127)):
            contexts = (
                (bits(0, -2, -1), bits(1, -1, 1), bits(2, 0, 0)),
                (bits(0, -2, -1), bits(1, -2, 2), bits(2, -2, 2)),
                window[:2],
                (bits(0, -1, -1), bits(1, -1, 1), bits(2, -1, 1), bits(3, -2, 2)),
            )
            return self.sum.decision(0, contexts)
        v = window[0] & 1
        c, n, d = self.counts[v]
        differs = self.coder.bit(c)
        n, d = n + 1, d + differs
        if differs or n % 256 == 0:
            c = 1 + 65000 * d // n
        self.counts[v] = c, n, d
        return v ^ differs


def short(a):
    return min(length(a), 7)


class LearnedModel:
    def __init__(self, coder, mask, table_set):
        self.mask = mask
        self.sum = ContextSum(coder)
        for value in (0, 1):
            self.sum.terms[0, 1, value].logit = single(-8)
        self.network = Learner(tables.perceptron("holes", table_set), 0.0001)
        self.refiner = Refiner(coder, mask.width * mask.height // 4)
        self.calm = defaultdict(int, dict.fromkeys(range(mask.width), 3))
        self.down = defaultdict(int)
        self.holes, self.changes = np.zeros((2, mask.width), single)

    def read_row(self, y):
        mask = self.mask
        self.across, self.row_holes, self.row_changes = 3, self.holes[0], single(0)
        mask.read_row(y, self.read_pixel)
        for x in range(mask.width):
            if len(set(mask.span(x - 3, x + 3, y))) > 1:
                self.calm[x] = 0
            else:
                self.calm[x] = self.calm[x] + 1 if mask(x, y) == mask(x, y - 1) else 1

    def read_pixel(self, x, y):
        left, above = self.mask(x - 1, y), self.mask(x, y - 1)
        if self.calm[x] >= 3 and self.across >= 3 and left == above:
            m = left ^ self.sum.decision(0, self.calm_contexts(x, y, left))
        else:
            logit = clamp_singles(self.network.run(self.inputs(x, y))[0], -12, 12)
            m = self.refiner.read(logit, 0, self.keys(x, y), [0.25 * logit, 0, 0, 0])
            self.network.teach(single([m - squash(logit)]))
        d = int(m != left)
        self.across = 1 if d else self.across + 1
        self.down[x] = self.down[x] + 1 if m == above else 1
        self.row_holes += (m + single(1e-9) - self.row_holes) * 0.03125
        self.row_changes += (d + single(1e-9) - self.row_changes) * 0.03125
        self.holes[x] += (m + single(1e-9) - self.holes[x]) * 0.03125
        self.changes[x] += (self.row_changes - self.changes[x]) * 0.0625
        return m

    def calm_contexts(self, x, y, left):
        calm, ahead = self.calm, self.changes[min(x + 12, self.mask.width - 1)]
        return (
            left,
            (left, short(calm[x]), short(self.across)),
            (short(min(calm[x - 5], calm[x + 5])), short(min(calm[x - 13], calm[x + 13]))),
            15 if x == 0 or y == 0 else min(length(int(ahead * 8192.0)), 14),
        )

    def inputs(self, x, y):
        mask, last = self.mask, self.mask.width - 1
        pixels = mask.span(x - 8, x - 1, y)
        for up, reach in enumerate((8, 8, 7, 6, 5, 4, 3), 1):
            pixels += mask.span(x - reach, x + reach, y - up)
        left = mask(x - 1, y) - 0.5
        run = 0.25 * length(self.across)
        inputs = [m - 0.5 for m in pixels]
        inputs += [run, run * left]
        inputs += [0.25 * length(self.down[x + i]) for i in (-1, 0, 1)]
        inputs += [self.row_holes - 0.5, 4.0 * self.row_changes]
        inputs += [self.holes[clamp(x + i, 0, last)] - 0.5 for i in (-2, -1, 0, 1)]
        inputs += [4.0 * self.changes[x], 4.0 * self.changes[min(x + 24, last)]]
        inputs += [(x & 1) - 0.5, (y & 1) - 0.5, x == 0, x == last, y == 0]
        inputs += [mask(x - 9 - i, y) - 0.5 if x > i else left for i in range(13)]
        return single(inputs)

    def keys(self, x, y):
        bits = bits_around(self.mask, x, y)
        nearest = 8 * bits(0, -1, -1) + bits(1, -1, 1)
        return [
            nearest,
            2**8 * bits(0, -2, -1) + 8 * bits(1, -2, 2) + bits(2, -1, 1),
            2**15 * bits(0, -3, -1) + 2**8 * bits(1, -3, 3) + 8 * bits(2, -2, 2) + bits(3, -1, 1),
            combine(bits(0, -4, -1), 2**18 * bits(1, -4, 4) + 2**9 * bits(2, -4, 4) + bits(3, -4, 4)),
            16 * min(self.down[x], 255) + nearest,
            16 * x + nearest,
            16 * y + nearest,
            2**20 * (x >> 4) + 16 * (y >> 4) + nearest,
        ]
