# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Prediction by regression: a perceptron on the block's border for the first channel, linear on the guides after it."""

import cython
from cython.cimports.graphcodec.coders.texture.format.patch import REGRESSION_GUESS, Patch
from cython.cimports.graphcodec.coders.texture.format.plane import LARGEST
from cython.cimports.graphcodec.coders.texture.format.regression import (
    CELL_ROWS,
    CELLS,
    CONTEXT_LINES,
    CONTEXT_SAMPLES,
    NEURAL_INPUTS,
    ROOM,
    SPREAD,
    SPREAD_DOWN,
    Moments,
    ThreeLines,
)
from cython.cimports.graphcodec.coders.texture.format.scalars import soft_log, whole_log
from cython.cimports.graphcodec.core.learner import Learner
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memset

# The variance, in steps, under which a guide says little about the channel.
RIDGE = cython.declare(cython.double, 0.25)

for size in range(5):
    for sample in range(4 << size):
        place = (sample + 0.5) / max((4 << size) // CELLS, 1) - 0.5
        before = min(max(int(place), 0), CELLS - 2)
        for cell, weight in ((before, before + 1 - place), (before + 1, place - before)):
            SPREAD[size][cell * (4 << size) + sample] = SPREAD_DOWN[size][sample * CELLS + cell] = weight


def predict_from_guides(patch: Patch) -> cython.void:
    """Fit the channel to its guides on two lines around the block, and apply that fit to the guides inside it."""
    lines = cython.declare(ThreeLines)
    dcs = cython.declare(cython.float[3])
    planes = cython.declare(cython.p_float[3])
    sums = cython.declare(Moments)
    memset(sums, 0, cython.sizeof(sums))
    planes[0], planes[1] = patch.plane.guides[0], patch.plane.guides[patch.plane.guide_count - 1]
    planes[2] = patch.plane.picture
    dcs[0], dcs[1], dcs[2] = planes[0][patch.origin], planes[1][patch.origin], patch.dc
    count = 0
    for line in range(4):
        if patch.rect.x if line & 1 else patch.rect.y:
            length = min(patch.views[line & 1].width + 4, patch.reach[line & 1])
            count += length
            for a in range(3):
                patch.read_line(planes[a], line & 1, line >> 1, 0, length, lines[a], dcs[a])
                for b in range(a + 1):
                    sums[a][b] += active.dot(lines[a], lines[b], length)
                for index in range(length):
                    sums[a][3] += lines[a][index]
    count = max(count, 1)
    for a in range(3):
        for b in range(a + 1):
            sums[a][b] = (sums[a][b] - sums[a][3] * sums[b][3] / count) / count
    first: cython.double = fabs(sums[0][0]) * 1.01 + RIDGE
    second: cython.double = fabs(sums[1][1]) * 1.01 + RIDGE
    determinant: cython.double = max(first * second - sums[1][0] * sums[1][0], RIDGE * RIDGE)
    gain0: cython.float = min(max((second * sums[2][0] - sums[1][0] * sums[2][1]) / determinant, -4), 4)
    gain1: cython.float = min(max((first * sums[2][1] - sums[1][0] * sums[2][0]) / determinant, -4), 4)
    offset: cython.float = (sums[2][3] - gain0 * sums[0][3] - gain1 * sums[1][3]) / count

    for y in range(patch.rect.height):
        row0, row1 = (
            planes[0] + patch.origin + y * patch.plane.stride,
            planes[1] + patch.origin + y * patch.plane.stride,
        )
        out = patch.views[0].guesses[REGRESSION_GUESS] + y * patch.rect.width
        for x in range(patch.rect.width):
            out[x] = offset + gain0 * (row0[x] - dcs[0]) + gain1 * (row1[x] - dcs[1])
    patch.views[0].has_guess[REGRESSION_GUESS] = True


class NeuralPredictor:
    """One network for every shape: it sees and predicts the means of cells, CELLS to a side or one to a sample."""

    def __init__(self, tables: dict) -> None:
        self.network = Learner(tables, 0)

    def read_context(self, patch: Patch) -> cython.void:
        """Four lines of cells along each side, less their mean and over their spread; then the shape."""
        room = cython.declare(cython.float[ROOM])
        line, inputs = room + LARGEST, self.network.inputs
        extras = inputs + CONTEXT_SAMPLES
        memset(extras, 0, (NEURAL_INPUTS - CONTEXT_SAMPLES) * cython.sizeof(cython.float))
        total: cython.float = 0
        for side in range(2):
            view = patch.views + side
            cell, pitch = max(view.width // CELLS, 1), max(view.height // (2 * CELLS), 1)
            share: cython.float = 1.0 / cell
            for distance in range(CONTEXT_LINES):
                patch.read_line(
                    patch.plane.picture, side, distance * pitch, -2 * cell, 2 * CELLS * cell, line, patch.dc
                )
                for index in range(2 * CELLS + 2):
                    mean: cython.float = 0
                    for sample in range(cell):
                        mean += line[(index - 2) * cell + sample]
                    inputs[index] = mean * share
                for index in range(2, 2 + min(view.width, CELLS) if distance < 2 else 0):
                    total += inputs[index]
                inputs += 2 * CELLS + 2
            extras[8 * side + whole_log(view.width) - 2] = 1
            extras[8 * side + 5] = min(patch.reach[side] * share / CELLS, 2) - 1.0
            extras[8 * side + 6] = (patch.rect.x if side else patch.rect.y) == 0
        inputs = self.network.inputs
        self.mean = total / (2 * (min(patch.rect.width, CELLS) + min(patch.rect.height, CELLS)))
        for index in range(CONTEXT_SAMPLES):
            inputs[index] -= self.mean
        self.scale = cython.cast(
            cython.float, sqrt(active.dot(inputs, inputs, CONTEXT_SAMPLES) / CONTEXT_SAMPLES) + 0.25
        )
        shrink: cython.float = 1.0 / self.scale
        for index in range(CONTEXT_SAMPLES):
            inputs[index] *= shrink
        extras[7] = extras[15] = min(soft_log(self.scale), 6) / 3.0

    def predict(self, patch: Patch) -> cython.void:
        widened = cython.declare(cython.float[CELL_ROWS])
        width, height = patch.rect.width, patch.rect.height
        self.read_context(patch)
        cells = self.network.run()
        for index in range(CELLS * CELLS):
            cells[index] = cells[index] * self.scale + self.mean
        active.multiply(widened, cells, CELLS, SPREAD[whole_log(width) - 2], width, CELLS, CELLS, width)
        down = SPREAD_DOWN[whole_log(height) - 2]
        active.multiply(patch.views[0].guesses[REGRESSION_GUESS], down, CELLS, widened, width, height, CELLS, width)
        patch.views[0].has_guess[REGRESSION_GUESS] = True
