# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""One channel of a tile while the texture layer codes it, in units of the quantiser's step."""

from typing import Any

import cython
import numpy as np
from cython.cimports.graphcodec.coders.texture.format.plane import (
    LEFT_BORDER,
    MOST_DEPTH,
    UNIT,
    UPPER_BORDER,
    Rect,
    Unit,
)
from cython.cimports.graphcodec.core.memory import float_address, int_address, octet_address
from cython.cimports.libc.string import memcpy

BYTE_FIELDS = ("width", "height", "borders", "mode", "direction", "transform", "density", "done", "known")
UNIT_FIELDS = np.dtype([("count", "u2"), *((name, "u1") for name in BYTE_FIELDS), ("splits", "u1", MOST_DEPTH)])
assert UNIT_FIELDS.itemsize == cython.sizeof(Unit)
# Rows a power of two apart would fight for the same cache lines.
ROW_PADDING = 16


class Plane:
    """Sides are rounded up to whole units. `guides` are the channels coded before this one, two at most."""

    def __init__(self, shape: tuple, limits: tuple, holes: np.ndarray | None, guides: list) -> None:
        self.height, self.width = ((side + UNIT - 1) // UNIT * UNIT for side in shape)
        self.stride, self.columns = self.width + ROW_PADDING, self.width // UNIT
        self.low, self.high = limits
        self.spectra: Any = None
        self.arrays = {"units": np.zeros((self.height // UNIT, self.columns), UNIT_FIELDS)}
        self.units = cython.cast(cython.pointer[Unit], octet_address(self.arrays["units"].view(np.uint8)))
        self.picture = float_address(self.allocate("picture", "float32"))
        if holes is not None:
            self.known = float_address(self.padded("known", holes == 0))
            by_unit = self.view("known").astype(np.uint8).reshape(-1, UNIT, self.columns, UNIT)
            self.arrays["units"]["known"] = by_unit.sum(axis=(1, 3))
        self.guide_planes, self.guide_count = guides, len(guides)
        guide: Plane
        for index, guide in enumerate(guides):
            self.guides[index] = guide.picture
        if guides:
            guide = guides[0]
            self.guide_units = guide.units

    def allocate(self, name: str, dtype: str) -> np.ndarray:
        self.arrays[name] = np.zeros((self.height, self.stride), dtype)
        return self.arrays[name]

    def padded(self, name: str, values: np.ndarray) -> np.ndarray:
        margins = (0, self.height - len(values)), (0, self.stride - values.shape[1])
        self.arrays[name] = np.ascontiguousarray(np.pad(values, margins, "edge"), np.float32)
        return self.arrays[name]

    def view(self, name: str) -> np.ndarray:
        return self.arrays[name][:, : self.width]

    def keep_prediction(self) -> None:
        self.prediction = float_address(self.allocate("prediction", "float32"))

    def set_source(self, source: np.ndarray) -> None:
        """Make this an encoder's plane, which also keeps the levels that its search chose."""
        self.source = float_address(self.padded("source", source))
        self.levels = int_address(self.allocate("levels", "int32"))

    def count_known(self, rect: Rect) -> cython.int:
        if not self.known:
            return rect.width * rect.height
        count = 0
        for y in range(rect.y, min(rect.y + rect.height, self.height), 4):
            for x in range(rect.x, min(rect.x + rect.width, self.width), 4):
                count += self.unit_at(x, y).known
        return count

    def forget(self, rect: Rect) -> cython.void:
        """Make the rectangle count as not decoded yet."""
        for y in range(rect.y, min(rect.y + rect.height, self.height), 4):
            for x in range(rect.x, min(rect.x + rect.width, self.width), 4):
                self.unit_at(x, y).done = False

    def mark(self, rect: Rect, block: cython.pointer[Unit]) -> cython.void:
        """Note in each unit of a decoded block what was chosen for it."""
        for y in range(rect.height // UNIT):
            unit = self.unit_at(rect.x, rect.y + y * UNIT)
            for x in range(rect.width // UNIT):
                unit.width, unit.height, unit.done = rect.width, rect.height, True
                unit.borders = (x == 0) * LEFT_BORDER + (y == 0) * UPPER_BORDER
                unit.mode, unit.direction = block.mode, block.direction
                unit.transform, unit.count, unit.density = block.transform, block.count, block.density
                unit += 1

    def move_levels(self, rect: Rect, levels: cython.p_int, count: cython.int, storing: cython.bint) -> cython.void:
        """A block's levels are kept in its own rectangle, row after row."""
        row = self.levels + rect.y * self.stride + rect.x
        while count > 0:
            size = min(count, rect.width) * cython.sizeof(cython.int)
            memcpy(row if storing else levels, levels if storing else row, size)
            row += self.stride
            levels += rect.width
            count -= rect.width
