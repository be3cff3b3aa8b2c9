# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The filter's network: a U-Net in integers, on places of 2×2, 4×4 and 8×8 pixels."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.filter_inputs import PIXEL_INPUTS, FilterInputs
from cython.cimports.graphcodec.coders.surface.format.integer_network import layer_of
from cython.cimports.graphcodec.core.kernels import gc_convolution
from cython.cimports.graphcodec.core.memory import short_address
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.string import memcpy, memset

CORRECTIONS = 4
# Each level's layers of 3×3 places, on the way down and on the way up.
REFINEMENTS = (((), ("0up",)), (("1down",), ("1up",)), (("2a", "2b", "2c"), ()))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def add_to(values: cython.p_short, terms: cython.p_short, count: cython.Py_ssize_t) -> cython.void:
    for index in range(count):
        values[index] += terms[index]


class FilterNetwork:
    def __init__(self, inputs: FilterInputs, tables: dict) -> None:
        self.inputs, self.tables, self.room = inputs, tables, inputs.room
        for index in range(3):
            level = self.levels + index
            level.rows, level.columns = inputs.rows >> (index + 1), inputs.columns >> (index + 1)
            level.depth = len(tables[f"biases{index}in"])
            level.pitch = (level.columns + 5) * level.depth
            level.values = self.shorts((level.rows + 2) * level.pitch) + level.pitch + level.depth
        for index in range(2):
            self.spare_rows[index] = self.shorts((inputs.columns + 64) * 4 * self.levels[2].depth)

    def shorts(self, count: cython.Py_ssize_t) -> cython.p_short:
        return cython.cast(cython.p_short, self.room.take(count, cython.sizeof(cython.short)))

    def run(self) -> np.ndarray:
        """rows × columns × CORRECTIONS int16."""
        self.enter()
        bends = self.inputs.broad_bends()
        for index in range(1, 3):
            self.descend(index, bends[index - 1])
            for name in REFINEMENTS[index][0]:
                self.refine(index, name)
        for index in range(1, -1, -1):
            self.ascend(index)
            for name in REFINEMENTS[index][1]:
                self.refine(index, name)
        corrections = np.empty((self.inputs.rows, self.inputs.columns, CORRECTIONS), np.int16)
        self.leave(short_address(corrections))
        return corrections

    def apply(
        self, layer: cython.pointer[gc_convolution], row: cython.p_short, columns: cython.int, into: cython.int
    ) -> cython.p_short:
        """A layer of single places, into one of the spare rows."""
        active.convolve(self.spare_rows[into], cython.address(row), layer, (columns + 3) & ~3)
        return self.spare_rows[into]

    def enter(self) -> cython.void:
        layer, level, described = layer_of(self.tables, "0in", True), self.levels[0], self.spare_rows[0]
        with cython.nogil:
            for y in range(level.rows):
                memset(described, 0, level.columns * 4 * PIXEL_INPUTS * 2)
                self.inputs.describe_pair(y, described)
                active.convolve(
                    level.values + y * level.pitch, cython.address(described), cython.address(layer), level.columns
                )

    def descend(self, index: cython.int, bends: object) -> cython.void:
        """Each place comes from the four below it, and its two broad bends."""
        layer, level, finer = layer_of(self.tables, f"{index}in", False), self.levels[index], self.levels[index - 1]
        bend, pair = short_address(bends), 2 * finer.depth
        with cython.nogil:
            for y in range(level.rows):
                for x in range(level.columns):
                    gathered, below = (
                        self.spare_rows[0] + x * layer.inputs,
                        finer.values + 2 * y * finer.pitch + x * pair,
                    )
                    memcpy(gathered, below, 2 * pair)
                    memcpy(gathered + pair, below + finer.pitch, 2 * pair)
                    memcpy(gathered + 2 * pair, bend + 2 * (y * level.columns + x), 4)
                results = self.apply(cython.address(layer), self.spare_rows[0], level.columns, 1)
                memcpy(level.values + y * level.pitch, results, 2 * level.columns * level.depth)

    def refine(self, index: cython.int, name: str) -> cython.void:
        """Add a rectified convolution. Each row's waits until the next row has read the old values."""
        layer, level = layer_of(self.tables, name, True), self.levels[index]
        rows = cython.declare(cython.p_short[3])
        with cython.nogil:
            for y in range(level.rows + 1):
                if y < level.rows:
                    for tap in range(3):
                        rows[tap] = level.values + (y + tap - 1) * level.pitch - level.depth
                    active.convolve(self.spare_rows[y & 1], rows, cython.address(layer), (level.columns + 3) & ~3)
                if y:
                    add_to(level.values + (y - 1) * level.pitch, self.spare_rows[~y & 1], level.columns * level.depth)

    def ascend(self, index: cython.int) -> cython.void:
        """Each place of the coarser level adds to the four below it."""
        layer, level, coarser = (
            layer_of(self.tables, f"{index + 1}out", False),
            self.levels[index],
            self.levels[index + 1],
        )
        pair = 2 * level.depth
        with cython.nogil:
            for y in range(coarser.rows):
                results = self.apply(cython.address(layer), coarser.values + y * coarser.pitch, coarser.columns, 0)
                for x in range(coarser.columns):
                    for half in range(2):
                        add_to(
                            level.values + (2 * y + half) * level.pitch + x * pair,
                            results + (2 * x + half) * pair,
                            pair,
                        )

    def leave(self, out: cython.p_short) -> cython.void:
        """A place's 16 outputs are eight for each of its two rows."""
        layer, level = layer_of(self.tables, "0out", False), self.levels[0]
        with cython.nogil:
            for y in range(level.rows):
                results = self.apply(cython.address(layer), level.values + y * level.pitch, level.columns, 0)
                for half in range(2):
                    for x in range(level.columns):
                        memcpy(out, results + 16 * x + 8 * half, 16)
                        out += 8
