"""The distribution that a network's outputs stand for, and the errors of those outputs."""

from typing import NamedTuple

from reference.arithmetic import clamp, with_sign, wrap


def power(cost):
    f = cost & 4095
    return (2**27 - f * (22007 - (5623 * f >> 12))) >> (cost >> 12)


class Edge(NamedTuple):
    distance: int
    tail: int
    upper: int

    def density(self):
        w = abs(self.distance) + 4096
        return 6 * self.tail * w // (28672 + (w * w >> 12))


class Component:
    def __init__(self, anchor, fraction, place, width, cost):
        self.anchor, self.cost, self.weight = anchor, cost, power(cost)
        self.width = width = max(-2560, min(width, 11776))
        self.exponent = width >> 9
        self.up, self.down = max(12 - self.exponent, 0), max(self.exponent - 12, 0)
        self.inverse = power(8 * (width & 511)) >> 15
        shift = clamp(place, 8192) * (power(4096 - 8 * (width & 511)) >> 14) >> 9
        self.offset, self.half = shift + (fraction * 2**self.up >> 4), 2**self.up >> 1

    def at(self, edge):
        v = clamp(wrap(edge - self.anchor), 2 ** (self.exponent + 7) + 1) * 2**self.up >> self.down
        v += self.half - self.offset
        z = min(min(abs(v), 2**19 - 1) * self.inverse >> 12, 253952)
        a = 32768 + ((z >> 6) * (z + 8192) >> 6) + ((z & 63) * (z + 8192) >> 12)
        r = 4096 * (a.bit_length() - 17) + (4096 * a >> (a.bit_length() - 1))
        tail = power(self.cost + 4096 + 3 * r + ((r & 4095) * (4096 - (r & 4095)) >> 12))
        distance = with_sign(z, v)
        return Edge(distance, tail, self.weight - tail if distance < 0 else tail)


def cut(a, k):
    return clamp(((a >> (k - 1)) + 1) >> 1, 16384)


class Mixture:
    def __init__(self, outputs, anchors, survey):
        self.outputs, self.unit = outputs, survey.unit
        biases = [512 * survey.unit + bias for bias in (0, -512, 0, 1536)] + [-512] * 4
        fractions, heaviest = [survey.p & 15, survey.q & 15] + [0] * 6, max(outputs[16:24])
        self.components = [
            Component(
                anchors[i], fractions[i], outputs[i], outputs[8 + i] + biases[i], 8 * (heaviest - outputs[16 + i])
            )
            for i in range(8)
        ]
        self.total = sum(component.weight for component in self.components)
        peak = self.components[max(range(8), key=lambda i: (outputs[16 + i] - max(self.components[i].width, 0), i))]
        self.centre = wrap(peak.anchor + ((peak.offset + peak.half) >> peak.up) * 2**peak.down)
        self.stride = 2 ** max(peak.exponent, 0)

    def edges(self, edge):
        return [component.at(edge) for component in self.components]

    def mass_and_tails(self, edge):
        edges = self.edges(edge)
        return sum(each.upper for each in edges), sum(each.tail for each in edges)

    def errors(self, change):
        """Of the outputs 0 to 23."""
        s, errors = 2**self.unit >> 4, [0] * 24
        while True:
            lows, highs = self.edges(change - s - 1), self.edges(change + s)
            masses = [max(low.upper - high.upper, 0) for low, high in zip(lows, highs, strict=True)]
            if (mass := sum(masses)) >= 1024:
                break
            if s >= 2**28:
                return errors
            s = 2 * s + 2
        for i, (low, high) in enumerate(zip(lows, highs, strict=True)):
            pull = high.density() - low.density()
            widening = high.density() * high.distance - low.density() * low.distance + 8 * pull * self.outputs[i]
            errors[i] = cut(369 * (pull * (2**40 // mass) >> 16), 21)
            errors[8 + i] = cut((widening >> 12) * (2**40 // mass), 29)
            errors[16 + i] = cut(self.components[i].weight * (2**50 // self.total) - masses[i] * (2**50 // mass), 39)
        return [error + ((o - clamp(o, 5120)) >> 2) for error, o in zip(errors, self.outputs, strict=False)]
