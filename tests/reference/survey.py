"""What a network model knows of a pixel before its sample, and the fields that it keeps afterwards."""

from typing import NamedTuple

import numpy as np

from reference.arithmetic import HOLE, clamp, diff, log, mix, wrap
from reference.wavefront import base_reach_scale

TAPS = ((0, 3), (1, 3), (2, 1), (0, 4), (1, 5), (2, 8), (6, 2), (3, 7), (3, 9), (4, 12), (5, 13), (8, 10))
GUIDE_TAPS = ((1, 3), (2, 1), (0, 4), (1, 5))


class Run(NamedTuple):
    length: int = 0
    before: int = 0
    change: int = 0

    def after(self, change):
        return Run(1, self.length, clamp(change, 2**14)) if change else self._replace(length=min(self.length + 1, 255))


class Jump(NamedTuple):
    size: int = 0
    votes: int = 0

    def after(self, size):
        if size <= 3:
            return self
        if abs(size - self.size) <= (self.size >> 3) + 1:
            return Jump(size, min(self.votes + 1, 7))
        return Jump(self.size, self.votes - 1) if self.votes else Jump(size, 0)


class Pixel(NamedTuple):
    V: int = 0
    D: int = 255
    S: int = 768
    E: int = 0
    A: int = 0
    B: int = 0
    F: int = 0
    C: int = 0
    X: Run = Run()
    Y: Run = Run()
    J: Jump = Jump()
    K: int = 0


class Survey:
    """`guides` has each guide's own pixel and its neighbours, and `weights` are the lane's of the linear filter."""

    def __init__(self, x, y, near, guides, weights):
        self.x, self.y, self.near, self.guides = x, y, near, guides
        self.base, self.reach, self.scale = base_reach_scale(near)
        self.unit = min((self.scale >> 8) - 2, 15)
        self.jump = near[0].J if near[0].J.votes >= near[2].J.votes else near[2].J
        self.west = 256 * diff(near[0].V, self.base) + near[1].A
        self.north = 256 * diff(near[1].V, self.base) + near[0].B
        self.q = clamp((self.west + self.north + near[0].F + near[1].F + 16) >> 5, 2**23)
        self.filter(weights)
        self.find_calm_context()
        V = [pixel.V for pixel in near]
        first = mix(0, *(own.V for own, _ in guides)) if guides else mix(0, self.base, V[1], V[2])
        self.hashes = first, mix(first, self.base, *V[1:4]) if guides else mix(first, *V[3:8])

    def filter(self, weights):
        taps = [diff(self.near[i].V, self.near[j].V) for i, j in TAPS]
        for own, near in self.guides:
            taps += [diff(own.V, near[0].V), diff(own.V, near[1].V)]
            taps += [diff(near[i].V, near[j].V) for i, j in GUIDE_TAPS]
        self.n = (8 + sum(map(abs, taps))).bit_length()
        self.t = np.array(taps) * 2**14 >> self.n
        middle = 8 * (diff(self.near[0].V, self.base) + diff(self.near[1].V, self.base))
        self.p = clamp(middle + (int(self.t @ (weights >> 6)) >> (24 - self.n)), 2**23)

    def weight_changes(self, error):
        gain = 1024 * clamp(error, 2 ** (self.n + 1)) >> self.n
        return (gain * self.t + 128) >> 8

    def find_calm_context(self):
        self.is_after_hole = self.near[0].D != 0
        self.repeat = HOLE if self.is_after_hole else self.base
        differs = [each.D == 0 if self.is_after_hole else each.D != 0 or each.V != self.base for each in self.near[1:]]
        self.differing = sum(bit << i for i, bit in enumerate([*differs, self.is_after_hole]))
        if any(own.V != near[0].V for own, near in self.guides):
            context = 4159
        elif not any(differs):
            context = 8 * (log(self.near[0].X.length | 1) >> 8) + (log(self.near[1].Y.length | 1) >> 8)
        else:
            context = 64 + 8 * (self.differing & 511) + min(sum(differs) >> 1, 7)
        self.context = context + 4160 * self.is_after_hole

    def pixel(self, sample):
        is_known, (west, north) = sample != HOLE, self.near[:2]
        V = sample if is_known else self.base
        d = diff(V, self.base)
        either = Pixel(
            V=V,
            X=west.X.after(wrap(V - west.V)),
            Y=north.Y.after(wrap(V - north.V)),
            J=self.jump.after(abs(d)),
            K=min(north.K + 1, 31) if is_known == (north.D == 0) else 0,
        )
        if not is_known:
            return either._replace(D=self.reach, S=self.scale, A=north.A, B=west.B, C=north.C)
        E = clamp(16 * d - self.p, 2**23)
        e = clamp(1024 * clamp(E, 2**19) >> self.unit, 2**13)
        return either._replace(
            D=0,
            E=E,
            S=self.scale + (3 * (log(abs(E) + 4) - self.scale) >> 3),
            F=16 * clamp(self.q - 16 * d, 8) if abs(self.q - 16 * d) < 24 else 0,
            C=north.C + ((e - north.C + 16) >> 5),
            A=self.slope(north.A, V, west),
            B=self.slope(west.B, V, north),
        )

    def slope(self, old, value, neighbour):
        m = 0 if neighbour.D else 256 * diff(value, neighbour.V) - old
        return old + (m if abs(m) > 768 * 2**self.unit else (m + 2) >> 2)
