"""format-wavefront.md, "The live model"."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from reference import tables
from reference.arithmetic import HOLE, clamp
from reference.reading import fresh_contexts, require
from reference.wavefront_lanes import Forecast, Grid, weighted


class Pixel(NamedTuple):
    V: int = 0
    S: int = 32
    G: int = 1


class Lane:
    def __init__(self, number, n):
        self.number = number
        V, S, G = zip(*n, strict=True)
        self.forecast = Forecast(V, G, next((V[i] for i in range(3) if not G[i]), V[0]), 16)
        self.scale = (2 * S[0] + S[1] + S[2]) >> 2
        level, c, other = self.scale >> 4, self.forecast.c, self.forecast.other
        if self.forecast.holes:
            self.pattern = other
            self.context = 128 * min(level >> 1, 11) + self.forecast.holes
        elif level < 4 and -2 <= other <= 2:
            digits = [clamp(v, 2) for v in c[:4]] + [clamp(v, 1) for v in c[4:]]
            self.pattern = weighted((3375, 675, 135, 27, 9, 3, 1), digits)
            self.context = 1536 + 8438 * level + abs(self.pattern)
        else:
            self.pattern = weighted((343, 49, 7, 1), [clamp(v, 2) + (v > 3) - (v < -3) for v in c[:4]])
            self.context = 35288 + 1201 * min(level, 19) + abs(self.pattern)

    def pixel(self, sample):
        if sample == HOLE:
            return Pixel(self.forecast.prediction, self.scale, 1)
        m = 0 if self.token == 0 else 6 if self.token < 5 else (self.token + 3) >> 1
        return Pixel(sample, self.scale + ((16 * m - self.scale) >> 2), 0)


def read_choices(coder, usual):
    choices, contexts, context = usual.tolist(), fresh_contexts(), -1
    for _ in range(coder.raw(16)):
        context += coder.exp_golomb(contexts) + 1
        require(context < len(choices), "a table is chosen for no context")
        choices[context] = coder.raw(6)
    return choices


class LiveModel:
    def __init__(self, coder, stream, tile):
        arrays = tables.load("wavefront_live", tile.table_set)
        self.starts = [[0, *np.cumsum(widths).tolist()] for widths in arrays["widths"]]
        self.choices = [read_choices(coder, arrays["choices"]) for _ in range(tile.channels)]
        self.grids = [Grid(tile, Pixel(), 7, has_margins=False) for _ in range(tile.channels)]
        self.stream = stream
        self.states = [stream.unsigned(4) for _ in range(32)]

    def refill(self):
        self.states = [state * 2**16 + self.stream.unsigned(2) if state < 2**16 else state for state in self.states]

    def take(self, lane, k):
        self.states[lane.number], bits = divmod(self.states[lane.number], 2**k)
        return bits

    def read_step(self, plane, places, ends_band):
        if ends_band:
            return []
        grid = self.grids[plane]
        lanes = [Lane(number, grid.neighbours(x, y)) for number, x, y in places]
        for lane in lanes:
            starts, slot = self.starts[self.choices[plane][lane.context]], self.take(lane, 9)
            lane.token = t = bisect_right(starts, slot) - 1
            self.states[lane.number] = self.states[lane.number] * (starts[t + 1] - starts[t]) + slot - starts[t]
        self.refill()

        if escaped := [lane for lane in lanes if lane.token == 63]:
            for lane in escaped:
                lane.token = self.take(lane, 6)
            self.refill()

        classes = [(lane.token - 5) >> 1 for lane in lanes]
        samples = []
        for lane, size_class, (_, x, y) in zip(lanes, classes, places, strict=True):
            samples.append(lane.forecast.sample(lane.pattern, lane.token, self.read_size(lane, size_class)))
            grid.put(x, y, lane.pixel(samples[-1]))
        if any(size_class > 3 for size_class in classes):
            self.refill()
        return samples

    def read_size(self, lane, size_class):
        if size_class <= 3:
            return size_class
        k, top = ((size_class >> 1) - 1, 2 + (size_class & 1)) if size_class < 28 else (14, 1)
        return top * 2**k + self.take(lane, k)

    def finish(self):
        require(not self.stream.left() and set(self.states) == {2**16}, "the live stream ends wrongly")
