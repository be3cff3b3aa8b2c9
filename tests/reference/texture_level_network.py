"""format-texture-levels.md, "The level network"."""

import numpy as np

from reference import tables
from reference.adaptive import Learner
from reference.arithmetic import single, sum_in_order
from reference.texture_functions import decay, dot
from reference.texture_level_inputs import LevelInputs


class LevelLearner(Learner):
    """The first layer's sums over the inputs of the block are formed once."""

    def start_block(self, inputs):
        self.block_inputs = inputs
        self.block_sums = self.first_sums(self.layers[0].biases, inputs, slice(80))

    def first_sums(self, start, inputs, rows):
        terms = inputs[:, None] * self.layers[0].weights[rows]
        terms[0] += start
        return sum_in_order(terms)

    def run(self, inputs):
        self.last_run = [np.concatenate([self.block_inputs, inputs])]
        outputs = self.first_sums(self.block_sums, inputs, slice(80, None))
        for layer in self.layers[1:]:
            self.last_run.append(np.maximum(outputs, 0))
            outputs = layer.run(self.last_run[-1])
        return outputs


class NetworkBits:
    def __init__(self, coder, header):
        self.coder, self.learning = coder, "learning" in header.tools
        self.learner = LevelLearner(tables.perceptron(header.table, header.table_set, "levels."), 0.00004)

    def start_block(self, block):
        self.inputs = LevelInputs(block)
        self.learner.start_block(self.inputs.of_block())

    def start_level(self, i, u, v, state):
        self.inputs.move_to(i, u, v, state)
        self.outputs = self.learner.run(self.inputs.of_level())
        self.errors = np.zeros(48, single)

    def decide(self, logit):
        """The bit and its miss."""
        odds = float(decay(abs(logit)))
        p = single((1.0 if logit > 0 else odds) / (1.0 + odds))
        bit = self.coder.predicted(float(p))
        return bit, bit - p

    def decide_by_output(self, j):
        bit, self.errors[j] = self.decide(self.outputs[j])
        return bit

    bracket = decide_by_output

    def negative(self, magnitude):
        features = self.inputs.sign_features(magnitude)
        positive, miss = self.decide(dot(self.outputs[16:], features))
        self.errors[16:] = 0.25 * miss * features
        return not positive

    def end(self, bracket):
        return self.decide_by_output(12 + min(bracket, 3))

    def finish_level(self, level):
        if self.learning:
            self.learner.teach(self.errors)
        self.inputs.record(single(level.value))
