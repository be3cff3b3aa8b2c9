# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""What the filter's network sees of a surface: slopes and bends along open links, and the jumps across cuts."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.filter_inputs import BLOCK, HEIGHT_ONE, PIXEL_INPUTS, STEEPEST
from cython.cimports.graphcodec.coders.surface.format.integer_network import ONE
from cython.cimports.graphcodec.coders.surface.format.lattice import OPEN, SURFACE, Lattice
from cython.cimports.graphcodec.coders.surface.format.room import Room
from cython.cimports.graphcodec.core.memory import float_address, int_address, short_address
from cython.cimports.libc.math import fabsf

# Where each input reaches half of its range, in HEIGHT_ONEs to the step.
SLOPE_KNEE, BEND_KNEE = 82, 20
JUMP_KNEE = cython.declare(cython.int, 512)
BROAD_BEND_KNEES = (492, 1311)
HIGHEST = cython.declare(cython.float, 1 << 28)


def squashed(values: np.ndarray, knee: int) -> np.ndarray:
    sizes = np.abs(values)
    return (np.sign(values) * (2 * int(ONE) * sizes // (sizes + knee))).astype(np.int16)


SLOPE_INPUTS = squashed(np.arange(-STEEPEST, STEEPEST + 1), SLOPE_KNEE)
BEND_INPUTS = squashed(np.arange(-2 * STEEPEST, 2 * STEEPEST + 1), BEND_KNEE)


class FilterInputs:
    """To the filter, a zero region is walled off like a hole."""

    def __init__(self, lattice: Lattice, picture: np.ndarray, step: float) -> None:
        self.lattice, self.room = lattice, Room(picture.size)
        self.rows, self.columns = [(side + BLOCK - 1) // BLOCK * BLOCK for side in picture.shape]
        self.heights = self.room.ints((lattice.height + 2) * lattice.width + 2) + lattice.width + 1
        self.slope_inputs = short_address(SLOPE_INPUTS) + STEEPEST
        self.bend_inputs = short_address(BEND_INPUTS) + 2 * STEEPEST
        self.slope_sums = np.zeros((self.rows // 4, self.columns // 4, 2), np.int32)
        self.sums = int_address(self.slope_sums)
        self.measure(float_address(picture), HEIGHT_ONE / step)

    def measure(self, picture: cython.p_float, scale: cython.float) -> cython.void:
        """A damaged file's infinities and NaNs end up as 0."""
        heights = self.heights
        count: cython.Py_ssize_t = self.lattice.width * self.lattice.height
        for index in range(count):
            height: cython.float = picture[index] * scale
            heights[index] = cython.cast(cython.int, height if fabsf(height) <= HIGHEST else 0)

    def describe_pair(self, pair: cython.int, out: cython.p_short) -> cython.void:
        """The inputs of a row of 2×2 pixels, each pair of rows once. `out` starts as 0."""
        for y in range(2 * pair, min(2 * pair + 2, self.lattice.height)):
            for axis in range(2):
                self.describe_row(y, axis, out + (y & 1) * 2 * PIXEL_INPUTS + 4 * axis)

    def describe_row(self, y: cython.int, axis: cython.int, out: cython.p_short) -> cython.void:
        """For each pixel: the slope from the one before, the bend, the jump, and whether that link is closed."""
        width: cython.Py_ssize_t = self.lattice.width
        reach: cython.Py_ssize_t = width if axis else 1
        step: cython.Py_ssize_t = self.lattice.steps[axis]
        cell, height = self.lattice.cells + self.lattice.pixel(0, y), self.heights + y * width
        sums, slope_inputs, bend_inputs = (
            self.sums + (y >> 2) * (self.columns >> 1) + axis,
            self.slope_inputs,
            self.bend_inputs,
        )
        for x in range(width):
            inputs = out + (x >> 1) * 4 * PIXEL_INPUTS + (x & 1) * PIXEL_INPUTS
            rise = height[x] - height[x - reach]
            if cell[0] == SURFACE and cell[-step] == OPEN:
                slope: cython.int = max(min(rise, STEEPEST), -STEEPEST)
                inputs[0] = slope_inputs[slope]
                sums[2 * (x >> 2)] += slope
                if cell[step] == OPEN:
                    inputs[1] = bend_inputs[max(min(height[x + reach] - height[x], STEEPEST), -STEEPEST) - slope]
            else:
                is_here: cython.int = cell[0] == SURFACE
                is_before: cython.int = cell[-2 * step] == SURFACE
                jump: cython.longlong = rise
                inputs[2] = (
                    2 * ONE * jump // (abs(rise) + JUMP_KNEE)
                    if is_here and is_before
                    else 2 * ONE * (is_here - is_before)
                )
                inputs[3] = ONE
            cell += 2

    def of_all_pixels(self) -> np.ndarray:
        """rows / 2 × columns / 2 × inputs, for training."""
        inputs = np.zeros((self.rows // 2, self.columns // 2, 4 * PIXEL_INPUTS), np.int16)
        for pair in range(len(inputs)):
            self.describe_pair(pair, short_address(inputs[pair]))
        return inputs

    def broad_bends(self) -> list[np.ndarray]:
        """Across and down, for squares of 4 and then of 8 pixels. All pairs of rows must have been described."""
        fine = self.slope_sums
        levels = []
        for sums, knee in zip(
            (fine, fine[::2, ::2] + fine[::2, 1::2] + fine[1::2, ::2] + fine[1::2, 1::2]), BROAD_BEND_KNEES, strict=True
        ):
            rows, columns, _ = sums.shape
            bends = np.zeros_like(sums)
            bends[:, 1 : columns - 1, 0] = sums[:, 2:, 0] - sums[:, : max(columns - 2, 0), 0]
            bends[1 : rows - 1, :, 1] = sums[2:, :, 1] - sums[: max(rows - 2, 0), :, 1]
            levels.append(squashed(bends, knee))
        return levels
