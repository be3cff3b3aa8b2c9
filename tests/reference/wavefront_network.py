"""The wavefront's models 2 to 4: format-wavefront-networks.md, "A step"."""

import numpy as np

from reference.arithmetic import HOLE, clamp, wrap
from reference.reading import fresh_contexts
from reference.wavefront_inputs import anchors_and_inputs
from reference.wavefront_lanes import Grid
from reference.wavefront_mixture import Mixture
from reference.wavefront_perceptron import Perceptron
from reference.wavefront_questions import Questions, squash
from reference.wavefront_survey import TAPS, Lane, Pixel


class NetworkModel:
    def __init__(self, coder, network, alphabet, tile):
        settings = [coder.raw(8) for _ in range(4)]
        self.planes = []
        for _ in range(tile.channels):
            self.planes.append(Plane(coder, network, alphabet, tile, self.planes[:], *settings))

    def read_step(self, plane, places, ends_band):
        return self.planes[plane].read_step(places)

    def finish(self):
        """The range coder has no check of its own."""


class Memory:
    def __init__(self):
        self.entries = [(0, 0, 0)] * 2**14
        self.counters = [0] * 4096

    def uses(self, v):
        return self.counters[v & 4095]

    def recall(self, lane):
        for h in reversed(lane.hashes):
            held, value, streak = self.entries[h >> 18]
            if held == h and streak:
                return value, streak
        return lane.base, 0

    def record(self, lane):
        self.counters[lane.sample & 4095] += 1
        for h in lane.hashes:
            held, value, streak = self.entries[h >> 18]
            self.entries[h >> 18] = h, lane.sample, min(streak + 1, 255) if (held, value) == (h, lane.sample) else 1


class Plane:
    def __init__(self, coder, network, alphabet, tile, guides, rare, period, rate, refined):
        self.coder, self.alphabet, self.guides = coder, alphabet, guides
        self.rare, self.period, self.learns = rare, period, period > 0 and rate > 0
        self.grid = Grid(tile, Pixel(), 24)
        self.filter = np.zeros((32, len(TAPS) + 6 * len(guides)), np.int64)
        self.calm = fresh_contexts()
        self.memory = Memory()
        self.network = Perceptron(network, tile.table_set, rate)
        self.questions = Questions(coder, tile.width * tile.height, refined, alphabet.has_holes)
        self.due, self.kept = 0, []

    def read_step(self, places):
        self.lanes = [
            Lane(place, self.grid.neighbours(*place[1:]), [g.lanes[i] for g in self.guides], self.filter[place[0]])
            for i, place in enumerate(places)
        ]
        if listed := [lane for lane in self.lanes if self.is_listed(lane)]:
            self.read_listed(listed)
        if len(self.kept) >= 32:
            self.network.learn(self.kept)
            self.kept = []
        for lane in listed:
            if not lane.changed:
                lane.context.update(lane.sample != lane.repeat)
            if lane.sample != HOLE:
                self.memory.record(lane)
        for lane in self.lanes:
            lane.find_fields()
            self.grid.put(lane.x, lane.y, lane.pixel)
        self.update_filter()
        return [lane.sample for lane in self.lanes]

    def is_listed(self, lane):
        """Reads the calm flag, if the lane has one. A lane that is not listed has its sample."""
        lane.context = self.calm[lane.calm_context()]
        lane.calm, lane.sample = lane.context.chance(), lane.repeat
        has_flag = lane.calm < 256 * self.rare
        lane.changed = has_flag and self.coder.flag(lane.context)
        return lane.changed or not has_flag

    def read_listed(self, listed):
        for lane in listed:
            lane.hashes = lane.find_hashes()
            lane.anchors, lane.inputs = anchors_and_inputs(lane, self.memory, self.grid.width, self.alphabet.highest)
        for lane, (*layers, outputs) in zip(listed, self.network.run([lane.inputs for lane in listed]), strict=True):
            mixture = Mixture(lane, lane.anchors, outputs.tolist())
            lane.sample, miss = self.questions.read_sample(lane, mixture)
            if self.learns and not lane.changed:
                share = (miss >> 12) + 1
                self.due += share
                if self.due >= self.period:
                    self.due = max(self.due - max(self.period, share), 0)
                    self.kept.append([*layers, self.errors(lane, mixture, share)])

    def errors(self, lane, mixture, share):
        is_hole = lane.sample == HOLE
        g = [0] * 32
        if not is_hole:
            g[:24] = mixture.errors(wrap(lane.sample - lane.base))
        if self.alphabet.has_holes:
            g[24] = (squash(mixture.o[24] >> 1) - 65536 * is_hole + 16) >> 5
        m = max(16 * min(self.period, 16) // share, 16)
        return [clamp((error * m + 8) >> 4, 16384) for error in g]

    def update_filter(self):
        pushes = np.zeros_like(self.filter)
        for lane in self.lanes:
            if gain := lane.gain():
                pushes[lane.number] = [(gain * t + 128) >> 8 for t in lane.t]
        before = np.concatenate([self.filter[:1], self.filter[:-1]])
        self.filter = (((self.filter + before) >> 1) + pushes).clip(-(2**22), 2**22)
