"""format-texture-levels.md, from "Hints" to "Sign features"."""

from collections import defaultdict

import numpy as np

from reference.arithmetic import pattern, single, sum_in_order
from reference.texture_functions import rank, signed, slog, which

# The (a, b) of the inputs 80–93.
AROUND = [(-1, 0), (0, -1), (-2, 0), (0, -2), (-1, -1), (-2, -1), (-1, -2)]
AROUND += [(-2, -2), (-3, 0), (0, -3), (-1, 1), (-2, 2), (1, -2), (-2, 1)]
ZONES = [which(rank(a, (1, 2, 3, 4, 6, 9, 16)), range(8)) for a in range(32)]


def hints_of(block):
    """The seven spectra, as U × V rows of seven."""
    plane, basis, w, h = block.plane, block.basis, block.width, block.height

    def copy(picture, x, y):
        if min(x, y) < 0:
            return None
        samples = picture[y : y + h, x : x + w]
        return block.view(samples - samples[h >> 1, w >> 1])

    guides = [copy(guide.samples, block.x, block.y) for guide in plane.guides]
    beside = copy(plane.samples, block.x, block.y - h), copy(plane.samples, block.x - w, block.y)
    hints = [
        block.regression_in_view() - block.prediction,
        None if block.match is None else block.view(block.match) - block.prediction,
        *[*guides, None, None][:2],
        block.prediction,
        beside[block.turned],
        beside[not block.turned],
    ]
    return np.transpose([basis.laid_out([] if hint is None else basis.forward(hint)).ravel() for hint in hints])


def gaps_of(side, prediction, vectors):
    """The gap and the bend at each frequency. The first row of the prediction lies along the side."""
    i = np.arange(side.length)
    gap = side.near(i) - prediction[0]
    bend = 0.5 * (side.near(i) - side.far(i) + prediction[1] - prediction[0])
    return [sum_in_order(samples[:, None] * vectors.T) for samples in (gap, bend)]


class LevelInputs:
    """Of one block."""

    def __init__(self, block):
        self.block, self.basis = block, block.basis
        self.hints = hints_of(block)
        self.top_gap, self.top_bend = gaps_of(block.top, block.prediction, self.basis.across)
        self.flank_gap, self.flank_bend = gaps_of(block.flank, block.prediction.T, self.basis.down)
        self.recorded = defaultdict(single)  # L
        self.column, self.row = np.zeros((2, 32), single)
        self.agreement, self.power = np.zeros((2, 4), single)
        self.last = self.before_last = self.fast = self.slow = single(0)
        self.zeros = self.nonzeros = self.furthest_u = self.furthest_v = 0

    def of_block(self):
        logs = (pattern(1.0 + self.hints * self.hints) - 127 * 2**23) >> 10
        energies = single(logs.sum(axis=0)) / 8192.0
        inputs = self.block.transform_inputs + which(self.block.transform, range(1, 14))
        return single([*inputs, *slog(energies) / 8.0, *slog(energies / len(self.hints)), 0, 0])

    def hint(self, offset):
        """H(j, n + offset) for each j."""
        n = self.v * self.basis.columns + self.u + offset
        return self.hints[n] if 0 <= n < len(self.hints) else np.zeros(7, single)

    def near(self, a, b):
        """l(a, b)."""
        return self.recorded[self.u + a, self.v + b]

    def move_to(self, i, u, v, state):
        basis = self.basis
        self.i, self.u, self.v, self.state = i, u, v, state
        parts, shares = (slice(basis.mixed), basis.rotation[i]) if i < basis.mixed else (slice(i, i + 1), 1.0)
        self.parts = us, vs = basis.u[parts], basis.v[parts]
        self.at_top, self.at_flank = shares * basis.down[vs, 0], shares * basis.across[us, 0]
        terms = [self.at_top * self.top_gap[us], self.at_top * self.top_bend[us]]
        terms += [self.at_flank * self.flank_gap[vs], self.at_flank * self.flank_bend[vs]]
        self.e = sum_in_order(np.transpose(terms))
        self.fits = single(self.agreement / (self.power.astype(float) + 8.0) * self.hint(0)[:4])
        self.fitted = sum_in_order(self.fits)

    def of_level(self):
        i, u, v, s, hint = self.i, self.u, self.v, self.state, self.hint
        columns, rows = self.basis.columns, self.basis.rows
        e0, e1, e2, e3 = self.e
        left = columns * rows - 1 - i
        ahead = u - self.furthest_u, v - self.furthest_v
        plain = [abs(self.near(a, b)) for a, b in AROUND]
        plain += [self.last, self.before_last, self.column[u] / (v + 1), self.row[v] / (u + 1), self.fast, self.slow]
        plain += [s & 1, s == 0, u / (columns * 0.5), v / (rows * 0.5)]
        hinted = [hint(0), abs(hint(1)) + abs(hint(columns)), (u > 0) * abs(hint(-1)) + abs(hint(-columns))]
        others = [self.top_gap[u], self.flank_gap[v], self.zeros, self.nonzeros, i, min(left, 15)]
        others += [max(a, 0) for a in ahead] + [max(-a, 0) for a in ahead]
        others += [self.fitted, e0 + e2, e0 + e1 + e2 + e3, hint(0)[0] + hint(0)[1]]
        flags = [i == 0, left == 0, i >= 32, s in (1, 8), (s >> 1) & 1, *ZONES[u], *ZONES[v]]
        sizes = abs(np.concatenate([*hinted, single(others)]))
        return np.concatenate([single(plain), slog(sizes) * 0.5, single(flags)])

    def sign_features(self, magnitude):
        near, hints = self.near, self.hint(0)
        e0, e1, e2, e3 = self.e
        hinted = hints[0] + hints[1]
        values = [e0, e0 + e1, e2, e2 + e3, (e0 + e1) + (e2 + e3), hinted, self.fitted, (e0 + e2) + hinted]
        values += [near(-1, -1), near(-1, 0), near(0, -1), near(-2, 0), near(0, -2)]
        values += [near(-1, 0) * near(0, -1) * near(-1, -1)]
        values += [near(-2, 0) * near(0, -1) * near(-2, -1) + near(-1, 0) * near(0, -2) * near(-1, -2)]
        values += [near(-1, 1), *self.fits, *hints, near(-3, 0), near(0, -3), near(-2, -2), near(-2, -1), near(-1, -2)]
        strength = slog(min(2 * magnitude - (self.state & 1), 15)) * 0.5
        return strength * signed(single(values))

    def record(self, value):
        u, v = self.u, self.v
        self.recorded[u, v] = signed(value) * 0.5
        size = abs(self.recorded[u, v])
        self.column[u] += size
        self.row[v] += size
        self.before_last, self.last = self.last, size
        self.fast = single(float(self.fast) + (float(size) + 1e-6 - float(self.fast)) * 0.2)
        self.slow += (size - self.slow) / min(self.i + 1, 32)
        if self.i > 0:
            hints = self.hint(0)[:4]
            self.agreement += hints * value
            self.power += hints * hints
        self.zeros = 0 if value else self.zeros + 1
        if value:
            self.nonzeros += 1
            self.furthest_u, self.furthest_v = max(self.furthest_u, u), max(self.furthest_v, v)
            np.subtract.at(self.top_gap, self.parts[0], value * self.at_top)
            np.subtract.at(self.flank_gap, self.parts[1], value * self.at_flank)
