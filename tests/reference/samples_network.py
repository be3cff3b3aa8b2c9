"""The models 2 to 15 of method 0: format-samples-networks.md."""

import math
from typing import NamedTuple

import numpy as np

from reference import tables
from reference.adaptive import Learner
from reference.arithmetic import clamp_singles, length, single
from reference.reading import fresh_contexts
from reference.samples_fit import Fit
from reference.samples_mixture import Mixture, Questions, rough
from reference.samples_survey import Survey

# tables, network, rate, sampling, rare, fit, span
MODELS = {
    2: ("depth_samples", "small", 0, 0, 4000, 8, 16),
    3: ("depth_samples", "small", 0.0002, 1, 2000, 16, 16),
    4: ("depth_samples", "small", 0.0002, 2, 400, 24, 8),
    5: ("depth_samples", "large", 0.0001, 1, 800, 16, 8),
    6: ("depth_samples", "large", 0.0001, 4, 100, 24, 4),
    7: ("photo_samples", "small", 0, 0, 4000, 8, 16),
    8: ("photo_samples", "small", 0.0002, 1, 400, 16, 16),
    9: ("photo_samples", "small", 0.0002, 2, 400, 24, 8),
    10: ("photo_samples", "large", 0.0001, 1, 400, 16, 8),
    11: ("photo_samples", "large", 0.0001, 4, 100, 24, 4),
    12: ("depth_samples", "small", 0.0002, 0.5, 4000, 8, 16),
    13: ("depth_samples", "large", 0.0001, 2, 400, 24, 8),
    14: ("photo_samples", "small", 0.0002, 0.5, 4000, 8, 16),
    15: ("photo_samples", "large", 0.0001, 2, 400, 24, 8),
}


class Run(NamedTuple):
    length: int = 0
    before: int = 0
    step: int = 0

    def extended(self, d):
        return Run(1, self.length, d) if d else Run(self.length + 1, self.before, self.step)


class Entry(NamedTuple):
    hash: int = 0
    index: int = 0
    streak: int = 0


def compand(*values):
    v = single(values)
    s = rough(1.0 + abs(v))
    return np.copysign((s + s) / (s + 3.0), v)


def soften(values, u):
    v = single(values)
    return (v + v) / (abs(v) + 3.0 * single(u))


def level(*values):
    return 0.25 * rough(single(values))


class NetworkModel:
    def __init__(self, coder, plane, top, guides, model, table_set):
        self.coder, self.plane, self.top, self.guides = coder, plane, top, guides
        name, network, rate, self.sampling, self.rare, fit, span = MODELS[model]
        self.network = Learner(tables.perceptron(name, table_set, f"{network}."), rate)
        self.wide = Fit(min(fit + 8 * len(guides), 32), plane.width, span, 0.92, 24.0 / (24.0 + 1.5 * span))
        self.local = Fit(8, plane.width, span >> 1, 0.72, 2.7 / (2.7 + (span >> 1)))
        self.questions = Questions(coder, plane, top)
        self.calm = fresh_contexts()
        self.down = [Run()] * (plane.width + 1)
        self.memory = [Entry()] * 65536
        self.errors = {}
        self.bias = np.zeros(plane.width, single)
        self.due = single(0)

    def read_row(self, y):
        self.across = Run()
        self.wide.begin_row()
        self.local.begin_row()
        self.questions.begin_row()
        self.plane.read_row(y, self.read_index)

    def read_index(self, x, y):
        at = Survey(self.plane, [guide.plane for guide in self.guides], x, y)
        calm = self.calm[self.calm_context(at)]
        if calm.chance() > self.rare:
            change = self.read_change(at, flagged=False)
            calm.update(change != 0)
        else:
            change = self.read_change(at, flagged=True) if self.coder.flag(calm) else 0
        self.across = self.across.extended(change - at.c[0])
        self.down[x] = self.down[x].extended(change - at.c[1])
        return at.base + change

    def calm_context(self, at):
        if any(guide(at.x, at.y) != guide(at.x - 1, at.y) for guide in at.guides):
            return 4159
        if m := 32 - at.c.count(0):
            return 64 + 8 * sum(2 ** (i - 1) for i in range(1, 10) if at.c[i]) + min(m >> 1, 7)
        return 8 * min(length(self.across.length >> 3), 7) + min(length(self.down[at.x].length >> 3), 7)

    def read_change(self, at, flagged):
        at.look_closer(self.errors)
        entries = [self.memory[h >> 16] for h in at.hashes]
        streaks = [entry.streak if entry.hash == h else 0 for entry, h in zip(entries, at.hashes, strict=True)]
        offer = next((entries[j].index - at.base for j in (1, 0) if streaks[j]), 0)
        wide = at.origin + self.wide.predict(at.x, at.wide_terms(self.wide.n))
        local = self.local.predict(at.x, at.local_terms())
        # Unlike maximum, fmax gives the other number for NaN.
        wide, local = np.minimum(np.fmax(single([wide, local]), -at.base), self.top - at.base)
        nearest, supports = at.nearest_changes()
        a = single([wide, wide, local, *nearest, offer])

        mixture = Mixture(self.network.run(self.inputs(at, a, streaks, supports)), a, at.spread)
        change, centre, middle = self.questions.read_change(at, mixture, flagged)
        if self.sampling and not flagged and (gain := self.gain(change == centre, middle)):
            self.network.teach(gain * mixture.errors(change))
        self.record(at, a, change)
        self.remember(at.hashes, streaks, at.base + change)
        self.questions.count(at.x, at.base + change)
        return change

    def gain(self, at_centre, middle):
        """0 for a sample that does not teach."""
        if not at_centre:
            return single(1)
        share = clamp_singles(single(self.sampling * (1.0 - float(middle))), 0.0625, 1)
        self.due += share
        if self.due < 1:
            return 0
        self.due -= 1
        return 1.0 / share

    def inputs(self, at, a, streaks, supports):
        x, y, c, across, down = at.x, at.y, at.c, self.across, self.down
        runs = across.step, across.length - across.before, down[x].step, down[x].length - down[x].before
        lengths = across.length, down[x].length, down[x + 1].length, down[max(x - 1, 0)].length, across.before
        spread, far_spread = level(at.spread, at.far_spread)
        guess = a[0] + at.base
        inputs = [
            compand(*c, *a[[0, 2, 4, 5, 6, 7]], *streaks, *runs),
            soften([*at.errors[:10], *(single(c[:8]) - a[0]), (a[2] - a[0]) * 3.0, *(a[3:] - a[0])], at.spread),
            [spread, 2.0 * (far_spread - spread)],
            level(1 + at.roughness, *(1 + n for n in lengths), *(1.0 + 0.125 * support for support in supports)),
            [0.5 * (change != 0) for change in c[1:9]],
            soften([a[0], a[2]], 0.15),
            [guess - math.floor(float(guess) + 0.5), (x & 1) - 0.5, (y & 1) - 0.5, 8.0 * self.bias[x]],
            [single(1) / (1 + min(at.base, self.top - at.base)), at.base / (self.top + 1.0) - 0.5],
        ]
        if self.guides:
            inputs += [guide.described(at, a[0]) for guide in self.guides] + [[0] * 8] * (2 - len(self.guides))
        else:
            later = (x + 1, y), (x, y + 1), (x - 1, y + 1), (x + 1, y + 1)
            inputs.append([not self.plane.is_valid(*place) for place in (*at.places[:12], *later)])
        return np.concatenate(inputs, dtype=single)

    def described(self, at, wide):
        """The eight inputs that this plane gives as a guide."""
        x, y, guide = at.x, at.y, self.plane

        def size(*places):
            return sum(abs(self.errors.get(place, 0)) for place in places)

        across, down = guide(x, y) - guide(x - 1, y), guide(x, y) - guide(x, y - 1)
        before, after = size((x - 1, y), (x, y - 1), (x + 1, y - 1)), size((x + 1, y), (x, y + 1), (x - 1, y + 1))
        return [
            *compand(size((x, y)), before, after, across, down, -7.0),
            *soften([self.errors.get((x, y), 0), at.c[0] + across - wide], at.spread),
        ]

    def record(self, at, a, change):
        self.errors[at.x, at.y] = change - a[0]
        error, miss, spread = float(change - a[0]), float(change - a[2]), float(at.spread)
        gap = single(error / (abs(error) + 3.0 * spread) + 1e-9) - self.bias[at.x]
        self.bias[at.x] = float(self.bias[at.x]) + float(gap) * 0.03
        noise = float(single(0.1 + float(at.spread * at.spread) + 0.01 * at.roughness * at.roughness))
        self.wide.learn(change - at.origin, 1.0 / (noise + 0.25 * error * error))
        self.local.learn(change, 1.0 / (0.3 + spread + 0.25 * miss * miss / (1.0 + spread)))

    def remember(self, hashes, streaks, index):
        for h, streak in zip(hashes, streaks, strict=True):
            held = self.memory[h >> 16].index == index
            self.memory[h >> 16] = Entry(h, index, min(streak, 254) + 1 if held else 1)
