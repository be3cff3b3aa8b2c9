"""format-surface-coefficients.md."""

import math

import numpy as np

from reference import tables
from reference.adaptive import Layer
from reference.arithmetic import sigmoid, single
from reference.reading import Tally
from reference.surface_inputs import Inputs, hear_echoes

STRETCH = 16


class Network:
    """The section "The network"."""

    def __init__(self, coder, table_set):
        self.coder = coder
        *self.hidden, self.last = (Layer(*arrays) for arrays in tables.perceptron("surface_coefficients", table_set))

    def read_number(self, values, known_not_0):
        for layer in self.hidden:
            values = np.fmax(layer.run(values), 0)
        outputs = self.last.run(values).tolist()
        errors = np.zeros(16, single)

        def decide(j):
            p = sigmoid(outputs[j])
            bit = self.coder.predicted(p)
            errors[j] = bit - p
            return bit

        number = 0
        if known_not_0 or decide(0):
            sign = -1 if decide(1) else 1
            s = 0
            while s < 28 and decide(min(2 + s, 15)):
                s += 1
            number = sign * (2 ** (s - 1) + 1 + self.coder.raw(s - 1) if s else 1)
        change = errors * 0.002
        self.last.biases += change
        self.last.weights += values[:, None] * change
        return number


class CoefficientReader:
    def __init__(self, coder, step, table_set):
        self.coder, self.step = coder, single(step)
        self.network = Network(coder, table_set)
        self.density, self.last_root = single(0.3), single(0)

    def read(self, scales):
        """Gives every node its value."""
        for k in reversed(range(len(scales))):
            self.read_scale(k, scales[k])

    def read_scale(self, k, nodes):
        """The section "A scale"."""
        self.k = k
        self.density_above, self.density = self.density, self.density / 2
        self.regular, self.irregular = Tally(0.3, 8000 >> 2 * k), Tally(0.5, 1000 >> 2 * k)
        for node in nodes:
            for tap, weight in node.taps:
                node.value += weight * tap.value
            node.awake = any(tap.own for tap, _ in node.taps)
            hear_echoes(node)
        for node in nodes:
            if self.is_quiet(node) and not node.recorded:
                self.read_quiet(nodes[node.place : node.place + STRETCH])
            elif not (node.is_root or node.recorded):
                self.record(node, self.read_number(node))
        for node in nodes:
            if node.is_root:
                self.record(node, self.base(node) + self.read_number(node))

    def quantum(self, node):
        return self.step * single((1.0 if node.is_root else 2.0) / math.sqrt(node.mass) if self.k else 1.0)

    def read_number(self, node, known_not_0=False):
        inputs = Inputs(node, self.k, self.quantum(node)).all(self.density, self.density_above)
        return self.network.read_number(inputs, known_not_0)

    def record(self, node, c):
        amount = single(c) * self.quantum(node)
        node.value += amount
        node.recorded = True
        if node.is_root:
            self.last_root = node.value
            return
        node.own = amount
        density = float(self.density)
        self.density = single(density + ((c != 0) + 0.0001 - density) / 64.0)
        if c:
            for near in node.walked:
                near.to.awake = True
                for far in near.to.walked:
                    far.to.awake = True

    def is_quiet(self, node):
        return self.k <= 3 and not node.is_root and not node.awake

    def read_quiet(self, nodes):
        """The section "Quiet nodes": reads the first of the nodes, or more of them if they are a stretch."""
        tally = self.regular if len(nodes[0].taps) == 4 else self.irregular
        if len(nodes) == STRETCH and all(self.is_quiet(node) and len(node.taps) == 4 for node in nodes):
            bit = self.coder.predicted(tally.ones / (tally.ones + tally.total / 16.0))
            zeros = self.coder.uniform(STRETCH) if bit else STRETCH
            tally.ones += bit
            tally.total += zeros + bit
        else:
            bit = self.coder.tally(tally)
            zeros = 1 - bit
        for node in nodes[:zeros]:
            self.record(node, 0)
        if bit:
            self.record(nodes[zeros], self.read_number(nodes[zeros], known_not_0=True))

    def base(self, root):
        """The section "Roots"."""
        best = max((b for b in root.borders if b.to.recorded), key=lambda b: 8 * b.open + b.cut, default=None)
        steps = float(best.to.value if best else self.last_root) / float(self.quantum(root))
        return int(min(steps + 0.5, 2**27)) if steps > 0 else 0
