# cython: infer_types=True
"""What a surface looks like around each pixel at four scales, seen without crossing a cut.

Planes are flat, with a blank margin round the picture, so that every loop is one run over memory.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import Arena, address, float_address, octet_address
from cython.cimports.libc.math import fabsf

FEATURES = 48
FEATURE_UNIT = 0.0625
MARGIN = 8
SCALES = cython.declare(cython.int, 4)
EDGE_SIGNALS = cython.declare(cython.int, 5)
# The jumps, in steps, at which the two pairs of edge signals saturate.
LOW_JUMP = cython.declare(cython.float, 0.3)
HIGH_JUMP = cython.declare(cython.float, 1.5)
IS_OPEN, IS_CUT, IS_WALL = 1, 2, 3


@cython.final
@cython.cclass
class GraphFeatures:
    arena: Arena
    # Loops that add 32-bit indices, which may wrap, would not be vectorised.
    size: cython.Py_ssize_t
    slack: cython.Py_ssize_t
    strides: cython.Py_ssize_t[2]
    links: cython.p_uchar[2]
    joined: cython.p_float[2]  # 1 where open links lead straight back `distance` pixels along the axis
    distance: cython.int
    surface: cython.p_float
    signals: cython.p_float[5]
    bend: cython.p_float
    slopes: cython.p_float[2]
    spare: cython.p_float
    out: cython.p_schar

    def describe(self, surface: np.ndarray, links: np.ndarray) -> np.ndarray:
        """FEATURES×H×(W + MARGIN) int8. The surface is in steps; `links` is 2×H×W, for the upper and the left link."""
        height, width = surface.shape
        self.arena = Arena()
        self.strides, self.size = [width + MARGIN, 1], height * (width + MARGIN)
        self.slack, self.distance = MARGIN * (width + MARGIN), 1
        padded = np.pad(links, ((0, 0), (0, 1), (0, MARGIN)))
        for axis in range(2):
            self.links[axis] = octet_address(padded[axis])
            self.joined[axis], self.slopes[axis] = self.plane(links[axis] == IS_OPEN), self.plane(None)
        self.surface, self.bend, self.spare = self.plane(surface), self.plane(None), self.plane(None)
        for signal in range(EDGE_SIGNALS):
            self.signals[signal] = self.plane(None)
        features = np.empty((FEATURES, height, width + MARGIN), np.int8)
        self.out = cython.cast(cython.p_schar, address(features, "int8"))
        self.find_edges(IS_CUT, IS_WALL)
        with cython.nogil:
            for scale in range(SCALES):
                self.describe_shape()
                if scale + 1 < SCALES:
                    self.describe_edges(EDGE_SIGNALS if scale == 0 else 3)
                    self.double_distance()
        return features

    @cython.cfunc
    def plane(self, values: object) -> cython.p_float:
        array = np.zeros(self.size + 2 * self.slack, np.float32)
        self.arena.arrays.append(array)
        if values is not None:
            array[self.slack : self.slack + self.size].reshape(-1, self.strides[0])[:, :-MARGIN] = values
        return float_address(array) + self.slack

    @cython.cfunc
    def find_edges(self, is_cut: cython.int, is_wall: cython.int) -> cython.void:
        """For the pixels at an edge: how far the other side is above and below, and whether it is a wall."""
        for axis in range(2):
            for here in range(self.size + self.strides[axis]):
                there = here - self.strides[axis]
                if self.links[axis][here] == is_wall:
                    self.signals[2][here] += 1.0
                    self.signals[2][there] += 1.0
                elif self.links[axis][here] == is_cut:
                    jump: cython.float = fabsf(self.surface[here] - self.surface[there])
                    low, high = (here, there) if self.surface[here] < self.surface[there] else (there, here)
                    self.signals[0][low] += min(jump / LOW_JUMP, 1)
                    self.signals[1][high] += min(jump / LOW_JUMP, 1)
                    self.signals[3][low] += min(jump / HIGH_JUMP, 1)
                    self.signals[4][high] += min(jump / HIGH_JUMP, 1)
        for signal in range(EDGE_SIGNALS):
            self.emit(self.signals[signal], 1.5)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def emit(self, values: cython.p_float, gain: cython.float) -> cython.void:
        """Append a feature, squashed to ±64. A damaged file's infinities end up as 0."""
        out, size = self.out, self.size
        knee: cython.float = 2.0 / gain
        full: cython.float = 64
        for index in range(size):
            squashed: cython.float = full * values[index] / (fabsf(values[index]) + knee)
            out[index] = cython.cast(cython.int, squashed if fabsf(squashed) <= full else 0)
        self.out += size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def laplacian(
        self, out: cython.p_float, values: cython.p_float, axis: cython.int, sign: cython.float
    ) -> cython.void:
        """The rise to the next pixel plus `sign` times the rise from the last; a cut way counts as flat."""
        joined, reach, size = self.joined[axis], self.distance * self.strides[axis], self.size
        for index in range(size):
            after: cython.float = (values[index + reach] - values[index]) * joined[index + reach]
            out[index] = after + sign * (values[index] - values[index - reach]) * joined[index]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def smooth(self, values: cython.p_float, bend: cython.p_float) -> cython.void:
        size = self.size
        quarter: cython.float = 0.25
        for index in range(size):
            values[index] += quarter * bend[index]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def describe_shape(self) -> cython.void:
        """Bends, and how they change nearby, which tells a crease from a bump. The surface is left smoother."""
        bend, spare, size = self.bend, self.spare, self.size
        for axis in range(2):
            joined, slope, reach = self.joined[axis], self.slopes[axis], self.distance * self.strides[axis]
            self.laplacian(slope, self.surface, axis, 1)
            self.laplacian(bend, self.surface, axis, -1)
            for index in range(size):
                # With one neighbour a slope would pass for a bend.
                both: cython.float = joined[index] * joined[index + reach]
                bend[index] *= both
                slope[index] *= 2.0 - both
            self.emit(bend, 100.0 / self.distance)
            for way in range(2):
                self.laplacian(spare, bend, way, -1)
                self.emit(spare, 100.0 / self.distance)
            self.smooth(self.surface, bend)
        self.laplacian(spare, self.slopes[0], 1, 1)
        self.emit(spare, 25.0 / self.distance)
        for index in range(size):
            spare[index] = fabsf(self.slopes[0][index]) + fabsf(self.slopes[1][index])
        self.emit(spare, 10.0 / self.distance)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def describe_edges(self, count: cython.int) -> cython.void:
        for signal in range(count):
            for axis in range(2):
                self.laplacian(self.spare, self.signals[signal], axis, -1)
                self.smooth(self.signals[signal], self.spare)
            self.emit(self.signals[signal], 3.0 * self.distance)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def double_distance(self) -> cython.void:
        for axis in range(2):
            joined, reach = self.joined[axis], self.distance * self.strides[axis]
            for index in range(self.size - 1, -1, -1):
                joined[index] *= joined[index - reach]
        self.distance *= 2
