"""format-samples-mixture.md: a distribution of the change, and the questions that read it."""

import math
from collections import defaultdict

import numpy as np

from reference.adaptive import Refiner
from reference.arithmetic import clamp_singles, combine, pattern, single
from reference.samples_survey import number

ZERO, TINY = single(0), single(1e-9)


def rough(v):
    return single(pattern(v) - 127 * 2**23) * 2.0**-23


def power(p):
    s = p + 127.0
    f = s - np.floor(s)
    return np.ldexp(1.0 + f * (0.66 + 0.34 * f), s.astype(np.int32) - 127)


def tail(z):
    r = np.sqrt(1.0 + z * z)
    g = 1.0 / (r * (r + abs(z)))
    m = np.maximum(g * g * g * (1.25 + g * (-0.9375 + 0.1875 * g)), 1e-15)
    return np.where(z > 0, m, 1.0 - m)


def density(z):
    r = 1.0 / np.sqrt(1.0 + np.minimum(z * z, 1e5))
    q = r * r
    return 0.9375 * q * q * q * r


def total(v):
    return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))


def odds(a, b):
    p = int(pattern(single(a / b)))
    f = (p & 0x7FFFFF) / 8388608.0
    return single(0.6931471805599453 * ((p >> 23) - 127 + f * (1.3466 - 0.3466 * f)))


class Mixture:
    """Each array has a single for each of the eight parts."""

    def __init__(self, outputs, anchors, spread):
        weights, widths, shifts = outputs.reshape(3, 8).copy()
        raw = power(clamp_singles(weights - weights.max(), -24, 0))
        self.weight = raw * (1.0 / total(raw))
        widths[:3] += rough(spread)
        width = power(clamp_singles(widths, -6, 16))
        self.sharp = 1.0 / width
        self.shift = clamp_singles(shifts, -64, 64)
        self.mean = anchors + self.shift * width
        self.peak = np.argmax(self.weight * np.minimum(self.sharp, 1.0))

    def beyond(self, edge, side):
        return total(self.weight * tail(side * (edge - self.mean) * self.sharp))

    def errors(self, change):
        """For the network's outputs, before the gain."""
        offset, half = (change - self.mean) * self.sharp, 0.5 * self.sharp
        z0, z1 = abs(offset) - half, abs(offset) + half
        d0, d1 = self.weight * density(z0), self.weight * density(z1)
        held = self.weight * (tail(z0) - tail(z1))
        pull = np.where(offset > 0, d0 - d1, d1 - d0)
        widening = d0 * z0 - d1 * z1 + pull * self.shift
        u = 1.0 / (abs(total(held)) + 1e-12)
        errors = (held * u - self.weight, 1), (widening * u, 4), (pull * u, 4)
        return np.concatenate([clamp_singles(error, -limit, limit) for error, limit in errors])


class Questions:
    """A range of changes is a pair of its first and its last."""

    def __init__(self, coder, plane, top):
        self.top = top
        self.refiner = Refiner(coder, plane.width * plane.height)
        self.seen = defaultdict(float)
        self.fresh = 1.0

    def begin_row(self):
        self.fresh = min(self.fresh * 1.1, 1e200)

    def count(self, x, index):
        for strip in (x >> 4, (x >> 4) + 1):
            self.seen[strip, index & 1023] += self.fresh

    def read_change(self, at, mixture, flagged):
        """The change, the centre, and the mass of the centre."""
        low, high = -at.base, self.top - at.base
        likely = clamp_singles(mixture.mean[mixture.peak] - low, 0, high - low)
        centre = 0 if flagged else low + math.floor(float(likely) + 0.5)
        above, below = mixture.beyond(centre + 0.5, 1), mixture.beyond(centre - 0.5, -1)
        middle = max(single(1.0 - float(above) - float(below)), TINY)
        upper, lower = above if centre < high else ZERO, below if centre > low else ZERO
        self.at, self.centre = at, centre
        self.rest = np.array(at.valid) & ~(at.within(0, 0) & flagged)

        if not flagged and self.ask(0, (centre, centre), middle, middle + upper + lower, (low, high)):
            return centre, centre, middle
        if centre in (low, high):
            is_above = centre == low
        else:
            is_above = self.ask(1, (centre + 1, high), upper, upper + lower, (low, high))
        side, far, inner = (1, high - centre, above) if is_above else (-1, centre - low, below)
        stride = 1 if middle >= 0.2 else math.floor(min(0.3 / float(middle), 2.0 * float(at.spread) + 1.0))
        return centre + side * self.read_distance(mixture, side, far, inner, stride), centre, middle

    def read_distance(self, mixture, side, far, inner, stride):
        def changes(a, b):
            return sorted((self.centre + side * a, self.centre + side * b))

        near, outer, n, bounded = 1, ZERO, 0, False
        while near < far:
            border = (near + far) >> 1
            kind = 5 + (far - near > 1) + (far - near > 7)
            if not bounded and near + stride - 1 < border:
                border, kind = near + stride - 1, 2 + min(n, 2)
                stride, n = 2 * stride if n else stride, n + 1
            past = mixture.beyond(self.centre + side * (border + 0.5), side)
            mass = max(inner - past, ZERO) + TINY * (border - near + 1)
            whole = mass + max(past - outer, ZERO) + TINY * (far - border)
            if self.ask(kind, changes(near, border), mass, whole, changes(near, far)):
                far, outer, bounded = border, past, True
            else:
                near, inner = border + 1, past
        return near

    def ask(self, kind, asked, mass, whole, scope):
        at, (first, last) = self.at, asked
        yes = float(mass) + 1e-7 * float(whole) + 1e-30
        no = float(max(whole - mass, ZERO)) + 1e-7 * float(whole) + 1e-30
        chance = yes / (yes + no)
        logit = clamp_singles(odds(yes, no), -12, 12)
        group = at.within(first, last)
        pro = at.votes(group) + 10.0 * chance
        contra = (at.votes(self.rest) - at.votes(group)) + 10.0 * (1.0 - chance)
        recent = 0 if scope[1] - scope[0] >= 64 else self.recent_odds(asked, scope, chance) - logit
        hints = [0.25 * logit, 0.25, odds(pro, contra) - logit, recent]
        answer = self.refiner.read(logit, kind, self.keys(first, last, number(group), number(self.rest)), hints)
        self.rest = group if answer else self.rest & ~group
        return answer

    def keys(self, first, last, group, rest):
        at = self.at
        place = (first > self.centre) + 2 * (first > 0) + 4 * (last < 0)
        name = combine(combine(at.base + first, 0), last - first)
        return [
            (group & 63) + 64 * (rest & 63) + 4096 * place,
            combine((group & 4095) + 4096 * (rest & 4095), 2**24 * place),
            combine(combine(group, 0), rest),
            name,
            name + 512 * at.base,
            name + at.hashes[0],
            name + at.hashes[1],
            64 * at.x + 8 * (group & 7) + place,
        ]

    def recent_odds(self, asked, scope, chance):
        p = float(single(chance))
        inside, outside = self.fresh * (p + 1e-6), self.fresh * (1.000001 - p)
        for d in range(scope[0], scope[1] + 1):
            count = self.seen[(self.at.x + 8) >> 4, (self.at.base + d) & 1023]
            if asked[0] <= d <= asked[1]:
                inside += count
            else:
                outside += count
        return odds(inside, outside)
