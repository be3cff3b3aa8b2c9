"""The network models: the parts of a step, and the state that a plane keeps."""

from functools import partial

import numpy as np

from reference.arithmetic import HOLE, clamp, wrap
from reference.inputs import anchors_of, inputs_of
from reference.mixture import Mixture
from reference.perceptron import Perceptron
from reference.questions import Refiner, read_sample, squash
from reference.reading import fresh_contexts
from reference.survey import Pixel, Survey
from reference.wavefront import Plane, steps


class Memory:
    def __init__(self):
        self.entries, self.uses = [(0, 0, 0)] * 2**14, [0] * 4096

    def recall(self, survey):
        for key in reversed(survey.hashes):
            held, value, streak = self.entries[key >> 18]
            if held == key and streak:
                return value, streak
        return survey.base, 0

    def note(self, survey, sample):
        self.uses[sample & 4095] += 1
        for key in survey.hashes:
            held, value, streak = self.entries[key >> 18]
            self.entries[key >> 18] = key, sample, min(streak + 1, 255) if (held, value) == (key, sample) else 1


class NetworkPlane(Plane):
    def __init__(self, coder, shape, alphabet, matrices, settings, guides):
        super().__init__(shape[1], Pixel())
        self.coder, self.alphabet, self.guides = coder, alphabet, guides
        self.rare, self.period, self.rate, refined = settings
        self.network, self.refiner = Perceptron(matrices, self.rate), Refiner(coder, refined, shape[0] * shape[1])
        self.calm_contexts, self.memory, self.due = fresh_contexts(), Memory(), 0
        self.weights = np.zeros((32, 12 + 6 * len(guides)), np.int64)

    def step(self, places):
        surveys, listed = [self.survey(x, y) for x, y in places], []
        for survey in surveys:
            context = self.calm_contexts[survey.context]
            calm = context.chance()
            if calm < 256 * self.rare and not self.coder.flag(context):
                self.samples[survey.x, survey.y] = survey.repeat
            else:
                listed.append((survey, calm, calm < 256 * self.rare))
        for survey, calm, is_changed in listed:
            self.samples[survey.x, survey.y] = self.read(survey, calm, is_changed)
        self.network.learn_if_due()
        for survey, _, is_changed in listed:
            sample = self.samples[survey.x, survey.y]
            if not is_changed:
                self.calm_contexts[survey.context].update(sample != survey.repeat)
            if sample != HOLE:
                self.memory.note(survey, sample)
        weights = (self.weights + self.weights[[0, *range(31)]]) >> 1
        for survey in surveys:
            pixel = self.pixels[survey.x, survey.y] = survey.pixel(self.samples[survey.x, survey.y])
            weights[survey.y % 32] += survey.weight_changes(pixel.E)
        self.weights = np.clip(weights, -(2**22), 2**22)

    def survey(self, x, y):
        guides = [(guide.at(x, y), guide.neighbours(x, y, 6)) for guide in self.guides]
        return Survey(x, y, self.neighbours(x, y), guides, self.weights[y % 32])

    def read(self, survey, calm, is_changed):
        recalled, streak = self.memory.recall(survey)
        anchors = anchors_of(survey, recalled)
        inputs = inputs_of(survey, anchors, calm, recalled, streak, self.memory.uses, self.width, self.alphabet.highest)
        results = self.network.run(inputs)
        mixture, ask = Mixture(results[-1].tolist(), anchors, survey), partial(self.refiner.ask, survey)
        sample, miss = read_sample(ask, survey, mixture, self.alphabet.has_holes, is_changed)
        if self.period and self.rate and not is_changed:
            share = (miss >> 12) + 1
            self.due += share
            if self.due >= self.period:
                self.due = max(self.due - max(self.period, share), 0)
                self.network.keep(results, self.errors(mixture, survey.base, sample, share))
        return sample

    def errors(self, mixture, base, sample, share):
        errors = ([0] * 24 if sample == HOLE else mixture.errors(wrap(sample - base))) + [0] * 8
        if self.alphabet.has_holes:
            errors[24] = (squash(mixture.outputs[24] >> 1) - 65536 * (sample == HOLE) + 16) >> 5
        m = max(16 * min(self.period, 16) // share, 16)
        return [clamp((error * m + 8) >> 4, 16384) for error in errors]


def read_networks(coder, shape, alphabet, matrices):
    """The samples of each plane, by (x, y)."""
    settings, planes = [coder.raw(8) for _ in range(4)], []
    for _ in range(shape[2]):
        planes.append(NetworkPlane(coder, shape, alphabet, matrices, settings, list(planes)))
    for places in steps(shape[1], shape[0]):
        for plane in planes:
            plane.step(places)
    return [plane.samples for plane in planes]
