"""format-wavefront.md, "The counting model"."""

from bisect import bisect_right
from collections import deque
from itertools import accumulate
from typing import NamedTuple

from reference import tables
from reference.arithmetic import HOLE, diff, log, magnitude, sign
from reference.reading import require
from reference.wavefront_lanes import Forecast, Grid, reach_base_scale, weighted


class Pixel(NamedTuple):
    V: int = 0
    D: int = 255
    S: int = 768


class Lane:
    def __init__(self, n):
        self.reach, self.base, self.scale = reach_base_scale(n)
        self.forecast = Forecast([pixel.V for pixel in n], [pixel.D != 0 for pixel in n], self.base, 32)
        self.octave = octave = self.scale >> 8
        unit, c, other = 2 ** max(octave - 2, 0), self.forecast.c, self.forecast.other
        if self.forecast.holes:
            self.pattern = other
            self.context = 128 * min(octave, 5) + self.forecast.holes
        elif octave < 2 and -1 <= other <= 1:
            self.pattern = weighted((729, 243, 81, 27, 9, 3, 1), map(sign, c))
            self.context = 768 + (self.scale >> 7) + 4 * abs(self.pattern)
        else:
            digits = [sign(v) * (1 + (magnitude(v) > unit) + (magnitude(v) > 3 * unit)) for v in c[:4]]
            self.pattern = weighted((343, 49, 7, 1), digits)
            self.context = 5144 + min(octave, 7) + 8 * abs(self.pattern)

    def pixel(self, sample):
        if sample == HOLE:
            return Pixel(self.base, self.reach, self.scale)
        error = log(4 * abs(diff(sample, self.forecast.prediction)) + 1)
        return Pixel(sample, 0, self.scale + ((error - self.scale) >> 2))


class Table:
    def __init__(self, prior):
        self.prior = self.starts = prior
        self.counts = [0] * 31
        self.due = 4

    def count(self, token):
        self.counts[token] += 1
        self.due -= 1
        if self.due:
            return
        seen = sum(self.counts)
        a = 32736 * 65536 // (seen + 16)
        b = 16 * a // 32767
        below = accumulate(self.counts, initial=0)
        self.starts = [t + ((a * count + b * self.prior[t]) >> 16) for t, count in enumerate(below)]
        self.due = (seen >> 2) + 4
        if seen > 1024:
            self.counts = [count - (count >> 1) for count in self.counts]


class CountingModel:
    def __init__(self, stream, alphabet, tile):
        self.priors = tables.load("wavefront_priors", tile.table_set)
        self.escape_bits = alphabet.escape_bits
        self.tables = {}
        self.grids = [Grid(tile, Pixel(), 7) for _ in range(tile.channels)]
        self.states = deque(stream.unsigned(8) for _ in range(4))
        self.bits = deque(byte >> place & 1 for byte in stream.sized() for place in range(8))
        self.words = stream

    def table(self, plane, context):
        if (plane, context) not in self.tables:
            self.tables[plane, context] = Table(self.priors["starts"][self.priors["numbers"][context]].tolist())
        return self.tables[plane, context]

    def read_step(self, plane, places, ends_band):
        grid = self.grids[plane]
        lanes = [Lane(grid.neighbours(x, y)) for _, x, y in places]
        tokens = [self.read_token(self.table(plane, lane.context).starts) for lane in lanes]
        samples = []
        for lane, token, (_, x, y) in zip(lanes, tokens, places, strict=True):
            self.table(plane, lane.context).count(token)
            size = self.read_size((token - 5) >> 1, max(lane.octave - 3, 0)) if token >= 5 else None
            samples.append(lane.forecast.sample(lane.pattern, token, size))
            grid.put(x, y, lane.pixel(samples[-1]))
        return samples

    def read_token(self, starts):
        state, slot = divmod(self.states.popleft(), 32768)
        require(slot < starts[31], "a slot has no token")
        t = bisect_right(starts, slot) - 1
        state = state * (starts[t + 1] - starts[t]) + slot - starts[t]
        self.states.append(state * 2**32 + self.words.unsigned(4) if state < 2**31 else state)
        return t

    def read_size(self, size_class, z):
        if size_class <= 3:
            k, first = z, size_class * 2**z
        elif size_class <= 5:
            k, first = z + 1, (2 * size_class - 4) * 2**z
        elif size_class <= 11:
            k, first = z + size_class - 3, 2 ** (z + size_class - 3)
        else:
            k, first = self.escape_bits, 0
        require(k <= len(self.bits), "the bits run out")
        return first + sum(self.bits.popleft() << place for place in range(k))

    def finish(self):
        used_up = not self.words.left() and len(self.bits) < 8
        require(used_up and set(self.states) == {2**31}, "the counting model's streams end wrongly")
