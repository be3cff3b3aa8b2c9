"""format-wavefront-networks.md, "Fields" and "The survey": what is known around a pixel, and what it leaves."""

from operator import mul
from typing import NamedTuple

from reference.arithmetic import HOLE, clamp, diff, length, log, wrap
from reference.wavefront_lanes import reach_base_scale

TAPS = (0, 3), (1, 3), (2, 1), (0, 4), (1, 5), (2, 8), (6, 2), (3, 7), (3, 9), (4, 12), (5, 13), (8, 10)


class Run(NamedTuple):
    length: int = 0
    before: int = 0
    change: int = 0

    def extended(self, c):
        if c:
            return Run(1, self.length, clamp(c, 2**14))
        return Run(min(self.length + 1, 255), self.before, self.change)


class Jump(NamedTuple):
    size: int = 0
    votes: int = 0

    def after(self, size):
        if size <= 3:
            return self
        if abs(size - self.size) <= (self.size >> 3) + 1:
            return Jump(size, min(self.votes + 1, 7))
        return Jump(self.size, self.votes - 1) if self.votes else Jump(size, 0)


class Pixel:
    """A pixel's fields, which start as they are above the tile."""

    V, D, S = 0, 255, 768
    E = A = B = F = C = K = 0
    X = Y = Run()
    J = Jump()


def mix(h, *values):
    for v in values:
        h = (h + v) * 0x9E3779B1 % 2**32
    return h


class Lane:
    """One pixel of one plane. Its `n` are the neighbours, and its guides the lanes of the earlier planes there."""

    def __init__(self, place, n, guides, weights):
        self.number, self.x, self.y = place
        self.n, self.guides = n, guides
        self.V = V = [pixel.V for pixel in n]
        self.reach, self.base, self.scale = reach_base_scale(n)
        self.unit = min((self.scale >> 8) - 2, 15)
        self.jump = n[0].J if n[0].J.votes >= n[2].J.votes else n[2].J
        left, above = diff(V[0], self.base), diff(V[1], self.base)
        self.west, self.north = 256 * left + n[1].A, 256 * above + n[0].B
        self.q = clamp((self.west + self.north + n[0].F + n[1].F + 16) >> 5, 2**23)

        self.taps = [diff(V[i], V[j]) for i, j in TAPS]
        for guide in guides:
            self.taps += [diff(guide.pixel.V, guide.V[0]), diff(guide.pixel.V, guide.V[1]), *guide.taps[1:5]]
        self.tap_bits = length(8 + sum(map(abs, self.taps)))
        self.t = [tap << 14 >> self.tap_bits for tap in self.taps]
        filtered = sum(map(mul, self.t, (weights >> 6).tolist())) >> (24 - self.tap_bits)
        self.p = clamp(8 * (left + above) + filtered, 2**23)

        self.after_hole = n[0].D != 0
        self.repeat = HOLE if self.after_hole else self.base
        if self.after_hole:
            self.differing = 2**23 + sum(1 << i for i, pixel in enumerate(n[1:]) if pixel.D == 0)
        else:
            self.differing = sum(1 << i for i, pixel in enumerate(n[1:]) if pixel.D or pixel.V != self.base)

    def calm_context(self):
        m = (self.differing % 2**23).bit_count()
        if any(guide.pixel.V != guide.V[0] for guide in self.guides):
            context = 4159
        elif m == 0:
            context = 8 * (log(self.n[0].X.length | 1) >> 8) + (log(self.n[1].Y.length | 1) >> 8)
        else:
            context = 64 + 8 * (self.differing & 511) + min(m >> 1, 7)
        return context + 4160 * self.after_hole

    def find_hashes(self):
        if self.guides:
            first = mix(0, *(guide.pixel.V for guide in self.guides))
            return first, mix(first, self.base, *self.V[1:4])
        first = mix(0, self.base, *self.V[1:3])
        return first, mix(first, *self.V[3:8])

    def find_fields(self):
        """Once the lane has its sample."""
        n, known = self.n, self.sample != HOLE
        self.pixel = new = Pixel()
        new.V, new.D = (self.sample, 0) if known else (self.base, self.reach)
        new.S, new.C, new.A, new.B = self.scale, n[1].C, n[1].A, n[0].B
        d = diff(new.V, self.base)
        if known:
            new.E = clamp(16 * d - self.p, 2**23)
            new.S += (3 * (log(abs(new.E) + 4) - self.scale)) >> 3
            new.F = 16 * clamp(self.q - 16 * d, 8) if abs(self.q - 16 * d) < 24 else 0
            e = clamp((1024 * clamp(new.E, 2**19)) >> self.unit, 2**13)
            new.C += (e - new.C + 16) >> 5
            new.A, new.B = self.slope(new.A, n[0]), self.slope(new.B, n[1])
        new.K = min(n[1].K + 1, 31) if known == (n[1].D == 0) else 0
        new.X, new.Y = n[0].X.extended(wrap(new.V - n[0].V)), n[1].Y.extended(wrap(new.V - n[1].V))
        new.J = self.jump.after(abs(d))

    def slope(self, s, neighbour):
        if neighbour.D:
            return s
        m = 256 * diff(self.sample, neighbour.V) - s
        return s + (m if abs(m) > 768 << self.unit else (m + 2) >> 2)

    def gain(self):
        """For the weights of the linear filter."""
        return (1024 * clamp(self.pixel.E, 2 ** (self.tap_bits + 1))) >> self.tap_bits
