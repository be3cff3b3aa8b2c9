"""format-surface-inputs.md."""

import math

import numpy as np

from reference.arithmetic import log2, single, sum_of_doubles

# The patch's places in order, as (row, column).
PLACES = [(0, 2), (1, 1), (1, 2), (1, 3), (2, 0), (2, 1), (2, 3), (2, 4), (3, 1), (3, 2), (3, 3), (4, 2)]


def soft(v):
    v = float(single(v))
    return single(2.0 * v / (1.0 + abs(v)))


def size(v):
    v = float(single(v))
    return single(math.sqrt(math.sqrt(min(abs(v), 10000.0) + 0.0625)) - 0.5)


def hear_echoes(m):
    """The section "Echoes"."""
    for t, w in m.taps:
        m.echo += w * t.own
        m.busy += abs(w) * bool(t.own)
        m.legacy = single(float(m.legacy) + float(w) * (float(t.busy) + float(t.legacy) / 4.0))


class Inputs:
    """Those of the node n of scale k. What is stored in x is rounded to a single, and so needs no `single`."""

    def __init__(self, n, k, quantum):
        self.n, self.k, self.unit = n, k, 1.0 / quantum
        self.x = np.zeros(112, single)

    def all(self, density, density_above):
        self.the_node(density, density_above)
        self.the_shape()
        self.the_coefficients_nearby()
        if not self.n.is_root:
            self.the_patch()
        return self.x

    def offset(self, m):
        """dx(m) and dy(m)."""
        return m.cx - self.n.cx, m.cy - self.n.cy

    def coded(self, m):
        return m.own * self.unit

    def rise(self, m):
        return (m.value - m.own - self.n.value) * self.unit

    def the_node(self, *densities):
        x, n, parent, unit = self.x, self.n, self.n.parent, self.unit
        x[min(self.k, 7)] = 1
        x[8:10] = n.is_root, math.sqrt(n.mass) / 2**self.k - 1.0
        x[10:12] = [log2(density) / 4.0 + 1.0 for density in densities]
        if n.is_root:
            x[12] = log2(n.mass) / 8.0
            return
        x[13:15] = 2.0 * n.mass / parent.mass - 0.5, parent.is_root
        x[15:17] = soft(4.0 * n.echo * unit), size(4.0 * n.echo * unit)
        x[17:19] = np.sqrt(n.busy), np.sqrt(abs(n.legacy))
        x[19:22] = soft(2.0 * self.coded(parent)), parent.own != 0, soft(4.0 * parent.echo * unit)

    def the_shape(self):
        x = self.x
        borders = [border for border in self.n.borders if border.to.recorded or not border.to.is_root]
        opens, cuts = sum(border.open for border in borders), sum(border.cut for border in borders)
        jump, least = 0.0, single(10000)
        has, r = np.zeros((2, 4), single)
        for border in borders:
            rise = self.rise(border.to)
            if border.cut:
                jump += float(border.cut * rise)
                least = rise if abs(rise) < abs(least) else least
            if border.mostly_open:
                dx, dy = self.offset(border.to)
                s = (0 if dx > 0 else 2) if abs(dx) > abs(dy) else (1 if dy > 0 else 3)
                has[s], r[s] = 1, rise
        x[22:26] = has
        for a in (0, 1):
            bend = (r[a] + r[a + 2]) * has[a] * has[a + 2]
            x[26 + a], x[28 + a], x[30 + a] = soft(4.0 * bend), size(4.0 * bend), size(r[a] - r[a + 2])
        x[32:34] = opens / (4.0 * 2**self.k), min(cuts / (2.0 * 2**self.k), 4.0)
        if cuts:
            x[34:36] = soft(jump / cuts / 4.0), size(jump / cuts) / 2.0
            x[36:38] = soft(least / 4.0), 2.0 / (1.0 + abs(float(least)) / 2.0)

    def add_in_double(self, j, a, b=1.0):
        self.x[j] = float(self.x[j]) + float(a) * float(b)

    def the_coefficients_nearby(self):
        x = self.x
        for b in self.n.walked:
            m, o = b.to, b.openness
            if m.own:
                dx, dy = self.offset(m)
                j = 38 if abs(dx) > abs(dy) else 40
                x[j] += o * soft(self.coded(m))
                x[j + 1] += o * size(2.0 * self.coded(m))
                self.add_in_double(42, 1.0 - float(o), soft(self.coded(m)))
                self.add_in_double(43, 1.0 - float(o))
            self.add_in_double(54, float(m.busy) / 2.0)
            for c in m.walked:
                if b.open and c.open and c.to.own:
                    j, factor = self.direction(c.to)
                    share = o * c.openness * factor
                    self.add_in_double(j, share, soft(self.coded(c.to)))
                    self.add_in_double(j + 1, share, size(2.0 * self.coded(c.to)))
        x[52] = x[39] * x[41]
        x[53] = np.sqrt(x[39] + x[41] + x[45] + x[47] + x[49] + x[51])
        x[55] = x[38] * x[40]

    def direction(self, f):
        """j and factor."""
        dx, dy = self.offset(f)
        if abs(dy) < 0.5 * 2**self.k:
            return 44, 1.0
        if abs(dx) < 0.5 * 2**self.k:
            return 46, 1.0
        return 48 if dx * dy > 0 else 50, 0.5

    def position(self, m):
        """u(m) and v(m)."""
        return [float(d) / 2**self.k for d in self.offset(m)]

    def filled_places(self):
        """The node of each place that has one, by the place's number."""
        taken = {}
        for b in self.n.walked:
            if b.mostly_open:
                for m in [c.to for c in b.to.walked if c.mostly_open] + [b.to]:
                    u, v = self.position(m)
                    taken[math.floor(v + 2.5), math.floor(u + 2.5)] = m
        return {i: taken[place] for i, place in enumerate(PLACES) if place in taken}

    def the_patch(self):
        x, places = self.x, self.filled_places()
        u, v, rise = np.reshape([[*self.position(m), float(self.rise(m))] for m in places.values()], (-1, 3)).T
        uu, uv, vv = sum_of_doubles(u * u, 0.01), sum_of_doubles(u * v), sum_of_doubles(v * v, 0.01)
        ur, vr = sum_of_doubles(u * rise), sum_of_doubles(v * rise)
        determinant = uu * vv - uv * uv
        su, sv = (vv * ur - uv * vr) / determinant, (uu * vr - uv * ur) / determinant

        x[56:68] = [i not in places for i in range(12)]
        for (i, m), off_the_plane in zip(places.items(), rise - su * u - sv * v, strict=True):
            x[68 + i], x[80 + i] = soft(2.0 * off_the_plane), soft(2.0 * m.echo * self.unit)
            if i < 6:
                x[92 + i], x[98 + i] = soft(self.coded(m) / 2.0), size(2.0 * self.coded(m))
        x[104:106] = [soft(-2.0 * d) for d in self.position(self.n.parent)]
        x[106:108] = soft(su), soft(sv)
        x[108:112] = [np.sqrt(places[i].busy) if i in places else 0 for i in (2, 5, 6, 9)]
