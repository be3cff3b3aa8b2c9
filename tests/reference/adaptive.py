"""format-adaptive.md: context sums, the refiner and the learner."""

from collections import defaultdict

import numpy as np

from reference.arithmetic import clamp, clamp_singles, length, single, squash, sum_in_order

MOST_SLOWING = single(0.48)


def read_bit(coder, p):
    return coder.bit(1 + int(p * 65534.0))


class Term:
    logit = slowing = single(0)


class ContextSum:
    def __init__(self, coder):
        self.coder = coder
        self.terms = defaultdict(Term)  # by node, the context's number from 1, and its value

    def decision(self, node, values):
        terms = [self.terms[node, context, value] for context, value in enumerate(values, 1)]
        logit = terms[0].logit + terms[1].logit
        if len(terms) == 4:
            logit += terms[2].logit + terms[3].logit
        p = squash(logit)
        bit = read_bit(self.coder, p)
        for term in terms:
            change = (0.5 - term.slowing) * (bit - p)
            term.logit += change
            term.slowing = min(term.slowing + change * change, MOST_SLOWING)
        return bit

    def signed(self, values):
        if not self.decision(0, values):
            return 0
        negative = self.decision(1, values)
        b = 36 if negative else 2
        k = 0
        while k < 16 and self.decision(b + k, values):
            k += 1
        size = 1
        if k:
            d = self.decision(b + 17 + k, values)
            size = (2 + d) * 2 ** (k - 1) + self.coder.raw(k - 1)
        return -size if negative else size


class Refiner:
    def __init__(self, coder, pixels):
        self.coder = coder
        self.b = clamp(length(pixels), 10, 17)
        self.tags = np.zeros(2**self.b, np.int64)
        self.surplus, self.evidence = np.zeros((2, 2**self.b), single)
        self.weights = defaultdict(lambda: single([0.15] * 8 + [0] * 4))

    def read(self, x, kind, keys, hints):
        tags = np.array([(key + (8 * kind + i) * 2**25) * 0x9E3779B1 % 2**32 for i, key in enumerate(keys)])
        slots = tags >> 32 - self.b
        held = self.tags[slots] == tags
        surplus, evidence = self.surplus[slots] * held, self.evidence[slots] * held
        inputs = np.concatenate([clamp_singles(surplus / (evidence + 0.5), -6, 6), single(hints)])
        s = sum_in_order((self.weights[kind] * inputs).reshape(3, 4))
        p = squash(x + (s[0] + s[2]) + (s[1] + s[3]))
        bit = read_bit(self.coder, p)

        self.weights[kind] += 0.005 * (bit - p) * inputs
        q = squash(x)
        v = q - q * q
        kept = 1.0 - 0.01 * v
        # Of two assignments to one slot, NumPy keeps the later.
        self.tags[slots] = tags
        self.surplus[slots] = surplus * kept + (bit - q)
        self.evidence[slots] = evidence * kept + v
        return bit


class Powers:
    """The powers and scales of a layer's inputs, or of its outputs."""

    def __init__(self, least):
        self.least = single(least)
        self.power = single(0)

    def renew(self, v, steps):
        share = single(1) / min((steps >> 3) + 1, 64)
        self.power = np.maximum(self.power + (sum_in_order(v * v) / 16.0 - self.power) * share, self.least)
        self.scale = 1.0 / np.sqrt(self.power + self.least)


class Layer:
    def __init__(self, weights, biases):
        self.weights, self.biases = weights, biases
        self.inputs, self.outputs = Powers(0.1), Powers(0.0001)

    def run(self, inputs):
        terms = inputs[:, None] * self.weights
        terms[0] += self.biases
        return sum_in_order(terms)

    def renew(self, a, e, steps):
        self.old_weights = self.weights.T.copy()  # by output, then input
        self.inputs.renew(a, steps)
        self.outputs.renew(e, steps)

    def errors_before(self, a, e):
        return np.array([sum_in_order(errors[:, None] * self.old_weights) for errors in e]) * (a != 0)

    def learn(self, a, e, speed):
        gradients = clamp_singles(e * self.outputs.scale, -8, 8) * speed
        for inputs, g in zip(a * self.inputs.scale, gradients, strict=True):
            self.biases += g
            self.weights += inputs[:, None] * g


class Learner:
    def __init__(self, perceptron, rate):
        self.layers = [Layer(*arrays) for arrays in perceptron]
        self.rate = float(single(rate))
        self.examples = []
        self.steps = 0

    def run(self, inputs):
        self.last_run = [inputs]
        for layer in self.layers[:-1]:
            self.last_run.append(np.maximum(layer.run(self.last_run[-1]), 0))
        return self.layers[-1].run(self.last_run[-1])

    def teach(self, errors):
        self.examples.append([*self.last_run, errors])
        if len(self.examples) == 16:
            self.step()

    def step(self):
        settled = float(single(self.steps) / (single(self.steps) + 1000.0))
        speed = single(self.rate * (1.0 - settled + 0.25 * settled))
        *inputs, e = map(np.array, zip(*self.examples, strict=True))
        for layer, a in reversed(list(zip(self.layers, inputs, strict=True))):
            if self.steps % 8 == 0:
                layer.renew(a, e, self.steps)
            layer.learn(a, e, speed)
            if layer is not self.layers[0]:
                e = layer.errors_before(a, e)
        self.examples = []
        self.steps += 1
