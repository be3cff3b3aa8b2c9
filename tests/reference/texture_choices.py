"""format-texture-choices.md: how a choice is read, and the inputs of each kind."""

import numpy as np

from reference import tables
from reference.adaptive import Learner
from reference.arithmetic import single, sum_in_order
from reference.samples_mixture import rough
from reference.texture_bearings import side_bearings
from reference.texture_functions import SIDES, decay, lg, slog, which
from reference.texture_prediction import MATCH, PLANAR, REGRESSION, slope_of


class Chooser:
    def __init__(self, coder, header, prefix):
        self.coder, self.learning = coder, "learning" in header.tools
        self.learner = Learner(tables.perceptron(header.table, header.table_set, prefix), 0.00013)

    def read(self, inputs, allowed):
        """Inputs past the end of their list are 0, and options past the end of theirs are not allowed."""
        outputs = self.learner.run(single(inputs + [0] * (len(self.learner.layers[0].weights) - len(inputs))))
        options = np.flatnonzero(allowed)
        weights = np.zeros(len(outputs), int)
        weights[options] = 4.0 + 131072.0 * decay(outputs[options].max() - outputs[options])
        self.weights = weights.tolist()
        first, end = 0, len(outputs)
        while end - first > 1:
            middle = (first + end) >> 1
            upper, both = sum(self.weights[middle:end]), sum(self.weights[first:end])
            bit = upper == both or (upper and self.coder.predicted(upper / both))
            first, end = (middle, end) if bit else (first, middle)
        if self.learning:
            errors = single(weights) * (single(-1) / sum(self.weights))
            errors[first] += 1
            self.learner.teach(errors)
        return first


def trends_after(block):
    trends = block.plane.trends.astype(float)
    r = np.array([block.mode == MATCH, block.transform == 10, block.transform >= 11, block.density / 32.0])
    return single(trends + (r + 1e-6 - trends) / 32.0)


def steps_along(side):
    i = np.arange(side.length)
    return abs(side.near(i) - side.near(i - 1))


def facts(side):
    if not side.present:
        return [0] * 7
    sums = np.zeros(5, single)
    for block in side.sampled():
        along, athwart = side.size_of(block)
        sizes = lg(along) - lg(side.length), lg(athwart) - lg(side.thickness)
        terms = [block.density, block.transform == 0, block.mode == MATCH, *sizes]
        sums = single(sums + terms * (1.0 / np.array([96, 3, 3, 6, 6])))
    i = np.arange(side.length)
    changes = steps_along(side), abs(side.near(i) - side.far(i))
    return [*sums, *(slog(4.0 * sum_in_order(change) / side.length) / 2.0 for change in changes)]


def shared_inputs(node):
    plane, top, flank = node.plane, node.top, node.flank
    known = ~node.of(plane.holes)
    return [
        *which(top.length, SIDES),
        *which(flank.length, SIDES),
        *which(len(plane.guides), (1, 2)),
        "neural" in plane.tools,
        node.guide_block.density / 32.0 if plane.guides else 0,
        *facts(top),
        *facts(flank),
        not top.present,
        not flank.present,
        slog(7.0 - 7.0 * single(known.sum()) / known.size) / 2.0,
        plane.trends[0],
    ]


def split_inputs(node):
    plane = node.plane
    inputs = shared_inputs(node) + which(node.parent_split, range(6)) + which(node.order, range(4))
    inputs += ["halves" in plane.tools, plane.trends[3], node.depth / 4.0, 0]
    for side in node.sides:
        inputs += split_inputs_of_side(node, side)
    return inputs


def split_inputs_of_side(node, side):
    guides, q = node.plane.guides, side.length >> 2
    inputs = [*slog(sum_in_order(steps_along(side).reshape(4, q).T)) / 4.0] + [0] * 7
    for j in (1, 2, 3):
        if j * q % 4 == 0:
            inputs[3 + j] = side.present and side.starts_at(side.neighbours[j * q], j * q)
            if guides:
                cut = side.facing(node.of(guides[0].blocks))[:, j * q]
                inputs[6 + j] = sum(side.starts_at(block, j * q) for block in cut) / side.thickness
    if guides:
        inputs[10] = (lg(side.size_of(node.guide_block)[0]) - lg(side.length)) / 2.0
    follows = node.order == 1 and node.parent_split == 2 + side.number
    return inputs + which(node.split_before if follows else None, range(6))


def votes(blocks, weight):
    inputs = np.zeros(68, single)
    for block in blocks:
        inputs[block.mode] += weight
        if block.mode > PLANAR:
            inputs[block.direction] += 0.5 * weight
    return list(inputs)


def mode_inputs(block):
    inputs = shared_inputs(block)
    for side in block.sides:
        inputs += votes(side.sampled(), single(1) / 3)
    if block.plane.guides:
        inputs += [*votes([block.guide_block], 1.0), 0, 0]
    else:
        inputs += votes([side.neighbours[side.length] for side in block.sides if side.reach > side.length], 0.5)
        inputs += [side.reach > side.length for side in block.sides]
    inputs += block.match_facts
    for side in block.sides:
        inputs += list(side_bearings(side))
    return [*inputs, *block.bearings[REGRESSION].inputs, *block.bearings[MATCH].inputs]


def group_of(m):
    return (abs(m - 32) + 2) >> 2 if m <= 64 else m - 56


def bits(n):
    linear = rough(single(n))
    fraction = linear - np.trunc(linear)
    return single(float(linear) + float(0.3466 * fraction) * (1.0 - float(fraction)))


def transform_inputs(block):
    """The inputs 0–50."""
    plane, weights = block.plane, block.plane.modes.weights
    places = np.ix_(*(((2 * np.arange(4) + 1) * side) >> 3 for side in block.prediction.shape))
    distance = sum_in_order(abs(block.prediction - block.regression_in_view())[places].ravel())
    return [
        *shared_inputs(block),
        *which(group_of(block.mode), range(12)),
        slog(distance / 4.0) / 2.0,
        0 if block.mode == PLANAR else slope_of(block.direction) / 512.0,
        (bits(sum(weights)) - bits(weights[block.mode])) / 4.0,
        *plane.trends[1:3],
        *block.match_facts,
    ]
