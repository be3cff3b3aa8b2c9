"""format-wavefront-networks.md, "The mixture" and the errors by which the network learns from it."""

from functools import cache
from typing import NamedTuple

from reference.arithmetic import clamp, length, wrap


def power(c):
    f = c & 4095
    return (2**27 - f * (22007 - ((5623 * f) >> 12))) >> (c >> 12)


@cache
def tail_cost(z):
    a = 32768 + (((z >> 6) * (z + 8192)) >> 6) + (((z & 63) * (z + 8192)) >> 12)
    r = 4096 * (length(a) - 17) + ((4096 * a) >> (length(a) - 1))
    return 4096 + 3 * r + (((r & 4095) * (4096 - (r & 4095))) >> 12)


class AtEdge(NamedTuple):
    distance: int
    tail: int
    upper: int

    def density(self):
        w = abs(self.distance) + 4096
        return 6 * self.tail * w // (28672 + (w * w >> 12))


class Component:
    def __init__(self, anchor, place, width, cost, fraction):
        self.anchor, self.cost, self.weight = anchor, cost, power(cost)
        self.width = width = clamp(width, -2560, 11776)
        self.exponent = width >> 9
        self.up, self.down = max(12 - self.exponent, 0), max(self.exponent - 12, 0)
        self.inverse = power(8 * (width & 511)) >> 15
        shift = (clamp(place, 8192) * (power(4096 - 8 * (width & 511)) >> 14)) >> 9
        self.offset = shift + (fraction << self.up >> 4)
        self.half = 1 << self.up >> 1

    def at(self, edge):
        steps = clamp(wrap(edge - self.anchor), (1 << self.exponent + 7) + 1)
        v = (steps << self.up >> self.down) + self.half - self.offset
        z = min((min(abs(v), 2**19 - 1) * self.inverse) >> 12, 253952)
        tail = power(self.cost + tail_cost(z))
        distance = -z if v < 0 else z
        return AtEdge(distance, tail, self.weight - tail if distance < 0 else tail)


def cut(a, k):
    return clamp(((a >> (k - 1)) + 1) >> 1, 16384)


class Mixture:
    def __init__(self, lane, anchors, o):
        self.o, self.unit = o, lane.unit
        biases = [512 * lane.unit + extra for extra in (0, -512, 0, 1536)] + [-512] * 4
        fractions = [lane.p & 15, lane.q & 15] + [0] * 6
        largest = max(o[16:24])
        self.components = [
            Component(anchors[i], o[i], o[8 + i] + biases[i], 8 * (largest - o[16 + i]), fractions[i]) for i in range(8)
        ]
        self.total = sum(component.weight for component in self.components)
        peak = self.components[max(range(8), key=lambda i: (o[16 + i] - max(self.components[i].width, 0), i))]
        self.centre = wrap(peak.anchor + ((peak.offset + peak.half) >> peak.up << peak.down))
        self.stride = 2 ** max(peak.exponent, 0)

    def at(self, edge):
        return [component.at(edge) for component in self.components]

    def mass_and_tails(self, edge):
        """M(e) and T(e)."""
        _, tails, uppers = zip(*self.at(edge), strict=True)
        return sum(uppers), sum(tails)

    def errors(self, change):
        """g(0) to g(23)."""
        s, o = 2**self.unit >> 4, self.o
        while True:
            edges = list(zip(self.at(change - s - 1), self.at(change + s), strict=True))
            masses = [max(low.upper - high.upper, 0) for low, high in edges]
            N = sum(masses)
            if N >= 1024:
                break
            if s >= 2**28:
                return [0] * 24
            s = 2 * s + 2
        g = [0] * 24
        for i, (low, high) in enumerate(edges):
            pull = high.density() - low.density()
            widening = (high.density() * high.distance - low.density() * low.distance + 8 * pull * o[i]) >> 12
            g[i] = cut(369 * ((pull * (2**40 // N)) >> 16), 21)
            g[8 + i] = cut(widening * (2**40 // N), 29)
            g[16 + i] = cut(self.components[i].weight * (2**50 // self.total) - masses[i] * (2**50 // N), 39)
        return [g[k] + ((o[k] - clamp(o[k], 5120)) >> 2) for k in range(24)]
