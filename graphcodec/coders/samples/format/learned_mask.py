# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""The learned model of a mask: a perceptron over 110 pixels near its outlines, and a sum of contexts elsewhere."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.samples.format.context_sum import ContextSum, squash
from cython.cimports.graphcodec.coders.samples.format.padded_plane import PaddedPlane
from cython.cimports.graphcodec.coders.samples.format.refiner import Refiner, combine
from cython.cimports.graphcodec.core.instructions import bit_length
from cython.cimports.graphcodec.core.learner import Learner
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import Coder

# How far to each side the window reaches, in the pixel's own row and then upwards.
REACHES = cython.declare(cython.int[8], [8, 8, 8, 7, 6, 5, 4, 3])
# The network is asked unless the pixels this far away are all the same.
CALM_REACH = cython.declare(cython.int, 3)


class Outlines:
    """What is known around each pixel of a mask."""

    def __init__(self, mask: np.ndarray) -> None:
        self.plane = PaddedPlane(mask, None, 1)
        self.arena = Arena()
        self.calm, self.runs_down = (
            self.arena.ints(self.plane.width + 32) + 16,
            self.arena.ints(self.plane.width + 2) + 1,
        )
        self.column_holes, self.column_changes = (
            self.arena.floats(self.plane.width),
            self.arena.floats(self.plane.width),
        )
        for x in range(self.plane.width):
            self.calm[x] = CALM_REACH

    def start_row(self, y: cython.int) -> cython.void:
        self.plane.start_row(y)
        self.run_across, self.row_holes, self.row_changes = CALM_REACH, self.column_holes[0], 0.0

    def is_calm(self, here: cython.p_int, x: cython.int) -> cython.bint:
        return min(self.calm[x], self.run_across) >= CALM_REACH and here[-1] == here[-self.plane.stride]

    def record(self, here: cython.p_int, x: cython.int) -> cython.void:
        changed: cython.bint = here[0] != here[-1]
        rate: cython.float = 0.03125
        tiny: cython.float = 1e-9  # keeps the means out of the slow subnormal numbers
        self.run_across = 1 if changed else self.run_across + 1
        self.runs_down[x] = self.runs_down[x] + 1 if here[0] == here[-self.plane.stride] else 1
        self.row_holes += (here[0] + tiny - self.row_holes) * rate
        self.row_changes += (changed + tiny - self.row_changes) * rate
        self.column_holes[x] += (here[0] + tiny - self.column_holes[x]) * rate
        self.column_changes[x] += (self.row_changes - self.column_changes[x]) * (rate + rate)

    def finish_row(self, y: cython.int) -> cython.void:
        self.plane.finish_row(y)
        row: cython.p_int = self.plane.values + y * self.plane.stride
        run: cython.int = 0
        x: cython.int
        for x in range(-2 * CALM_REACH, self.plane.width):
            run = run + 1 if row[x + CALM_REACH] == row[x + CALM_REACH - 1] else 0
            if x >= 0:
                follows: cython.bint = row[x] == row[x - self.plane.stride]
                self.calm[x] = self.calm[x] * follows + 1 if run >= 2 * CALM_REACH else 0

    def describe(self, features: cython.p_float, y: cython.int, x: cython.int) -> cython.void:
        here: cython.p_int = self.plane.values + y * self.plane.stride + x
        half: cython.float = 0.5
        up: cython.int
        across: cython.int
        for up in range(8):
            row: cython.p_int = here - up * self.plane.stride - REACHES[up]
            count: cython.int = 2 * REACHES[up] + 1 if up else REACHES[up]
            for across in range(count):
                features[across] = row[across] - half
            features += count
        sign: cython.float = here[-1] - half
        features[0] = 0.25 * bit_length(self.run_across)
        features[1] = features[0] * sign
        for across in range(3):
            features[2 + across] = 0.25 * bit_length(self.runs_down[x + across - 1])
        features[5], features[6] = self.row_holes - half, 4.0 * self.row_changes
        for across in range(4):
            features[7 + across] = self.column_holes[min(max(x + across - 2, 0), self.plane.width - 1)] - half
        features[11] = 4.0 * self.column_changes[x]
        features[12] = 4.0 * self.column_changes[min(x + 24, self.plane.width - 1)]
        features[13], features[14] = (x & 1) - half, (y & 1) - half
        features[15], features[16], features[17] = x == 0, x == self.plane.width - 1, y == 0
        for across in range(13):
            features[18 + across] = here[-9 - across] - half if x > across else sign


@cython.final
@cython.cclass
class MaskCoder:
    around: Outlines
    network: Learner
    refiner: Refiner
    blank: ContextSum

    def __init__(self, coder: Coder, mask: np.ndarray, tables: dict, rate: float) -> None:
        self.around = Outlines(mask)
        self.network = Learner(tables, rate)
        self.refiner = Refiner(coder, 1, mask.size // 4)
        self.blank = ContextSum(coder, (2, 2 * 8 * 8, 8 * 8, 16), 1)
        self.blank.terms[0].logit = self.blank.terms[1].logit = -8.0

    def code(self) -> np.ndarray:
        plane: PaddedPlane = self.around.plane
        y: cython.int
        x: cython.int
        with cython.nogil:
            for y in range(plane.height):
                if self.refiner.coder.damaged:
                    break
                self.around.start_row(y)
                for x in range(plane.width):
                    if y == 0:
                        plane.visit(y, x)
                    here: cython.p_int = plane.values + y * plane.stride + x
                    if self.around.is_calm(here, x):
                        self.code_calm(here, y, x)
                    else:
                        self.code_by_network(here, y, x)
                    self.around.record(here, x)
                self.around.finish_row(y)
        return plane.interior()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_calm(self, here: cython.p_int, y: cython.int, x: cython.int) -> cython.void:
        calm: cython.p_int = self.around.calm + x
        down: cython.int = min(bit_length(calm[0]), 7)
        across: cython.int = min(bit_length(self.around.run_across), 7)
        sides: cython.int = min(bit_length(min(calm[-5], calm[5])), 7) * 8 + min(
            bit_length(min(calm[-13], calm[13])), 7
        )
        changes: cython.float = self.around.column_changes[min(x + 12, self.around.plane.width - 1)]
        busy: cython.int = min(bit_length(cython.cast(cython.int, changes * 8192.0)), 14) if x and y else 15
        self.blank.select(here[-1], (here[-1] * 8 + down) * 8 + across, sides, busy)
        here[0] = here[-1] ^ self.blank.decide(0, here[0] != here[-1])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_by_network(self, here: cython.p_int, y: cython.int, x: cython.int) -> cython.void:
        self.set_keys(here, y, x)
        self.refiner.fetch(0)
        self.around.describe(self.network.inputs, y, x)
        logit: cython.float = self.network.run()[0]
        logit = min(logit, 12) if logit > -12 else -12
        self.refiner.hints[0] = 0.25 * logit
        here[0] = self.refiner.decide(0, logit, here[0])
        self.network.errors[0] = here[0] - squash(logit)
        self.network.learn()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def set_keys(self, here: cython.p_int, y: cython.int, x: cython.int) -> cython.void:
        rows = cython.declare(cython.uint[4], [0, 0, 0, 0])
        up: cython.int
        across: cython.int
        for up in range(4):
            for across in range(-4, 5 if up else 0):
                rows[up] = rows[up] << 1 | here[across - up * self.around.plane.stride]
        keys: cython.p_uint = self.refiner.keys
        keys[0] = (rows[0] & 1) << 3 | (rows[1] >> 3 & 7)
        keys[1] = (rows[0] & 3) << 8 | (rows[1] >> 2 & 31) << 3 | (rows[2] >> 3 & 7)
        keys[2] = (rows[0] & 7) << 15 | (rows[1] >> 1 & 127) << 8 | (rows[2] >> 2 & 31) << 3 | (rows[3] >> 3 & 7)
        keys[3] = combine(rows[0], rows[1] << 18 | rows[2] << 9 | rows[3])
        keys[4] = min(self.around.runs_down[x], 255) << 4 | keys[0]
        keys[5] = x << 4 | keys[0]
        keys[6] = y << 4 | keys[0]
        keys[7] = (x >> 4) << 20 | (y >> 4) << 4 | keys[0]
