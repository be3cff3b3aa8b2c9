# cython: infer_types=True, wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""The pixel graph and its cuts on one grid of twice the resolution.

Corners are at even coordinates, pixels at odd ones, and the links between pixels lie in between. A contour
runs from corner to corner across cut links. Headings count clockwise from east.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.lattice import HOLE, MARGIN, OPEN, SURFACE, Cell, find_root
from cython.cimports.graphcodec.core.memory import float_address, int_address, octet_address


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def link_kind(one: cython.uchar, other: cython.uchar) -> cython.uchar:
    """From the kinds of the two pixels: OPEN, WALL or BLANK."""
    return (one | other) + one + other


class Lattice:
    def __init__(self, holes: np.ndarray) -> None:
        """A graph without cuts on the pixels where `holes` is 0."""
        self.height, self.width = holes.shape
        absent = np.pad(holes != 0, MARGIN // 2 + 1, constant_values=True).view(np.uint8)
        self.array = np.empty((2 * (self.height + MARGIN) + 1, 2 * (self.width + MARGIN) + 1), np.uint8)
        self.cells = octet_address(self.array)
        self.stride = self.array.shape[1]
        self.steps = [1, self.stride, -1, -self.stride]
        self.lay_out(octet_address(absent))

    def lay_out(self, absent: cython.p_uchar) -> cython.void:
        """`absent` is 1 for the pixels that are holes or in the margin, and has one more pixel on each side."""
        columns: cython.Py_ssize_t = self.width + MARGIN
        rows: cython.Py_ssize_t = self.height + MARGIN
        for y in range(rows + 1):
            pixels = absent + (y + 1) * (columns + 2) + 1
            above, cells = pixels - (columns + 2), self.cells + 2 * y * self.stride
            for x in range(columns):
                cells[2 * x], cells[2 * x + 1] = 0, link_kind(above[x], pixels[x])
            cells[2 * columns] = 0
            if y < rows:
                cells += self.stride
                for x in range(columns):
                    cells[2 * x], cells[2 * x + 1] = link_kind(pixels[x - 1], pixels[x]), pixels[x]
                cells[2 * columns] = Cell.BLANK

    def spread(self, values: np.ndarray) -> np.ndarray:
        """H×W floats from those of the SURFACE pixels in raster order. The others are 0."""
        picture = np.zeros((self.height, self.width), np.float32)
        source, target = float_address(values), float_address(picture)
        end = source + cython.cast(cython.Py_ssize_t, len(values))
        with cython.nogil:
            for y in range(self.height):
                row = self.cells + self.pixel(0, y)
                for x in range(cython.cast(cython.Py_ssize_t, self.width)):
                    if row[2 * x] == SURFACE and source < end:
                        target[x] = source[0]
                        source += 1
                target += self.width
        return picture

    def copy(self) -> Lattice:
        twin: Lattice = Lattice.__new__(Lattice)
        twin.array = self.array.copy()
        twin.cells = octet_address(twin.array)
        twin.width, twin.height, twin.stride, twin.steps = self.width, self.height, self.stride, self.steps
        return twin

    def pixels(self) -> np.ndarray:
        return self.array[MARGIN + 1 : -MARGIN : 2, MARGIN + 1 : -MARGIN : 2]

    def left_links(self) -> np.ndarray:
        return self.array[MARGIN + 1 : -MARGIN : 2, MARGIN : -MARGIN - 1 : 2]

    def upper_links(self) -> np.ndarray:
        return self.array[MARGIN : -MARGIN - 1 : 2, MARGIN + 1 : -MARGIN : 2]

    def corner(self, x: cython.int, y: cython.int) -> cython.int:
        """The top left corner of a pixel."""
        return (2 * y + MARGIN) * self.stride + 2 * x + MARGIN

    def pixel(self, x: cython.int, y: cython.int) -> cython.int:
        return self.corner(x, y) + self.stride + 1

    def sample_index(self, pixel: cython.int) -> cython.int:
        return (pixel // self.stride - MARGIN) // 2 * self.width + (pixel % self.stride - MARGIN) // 2

    def links_at(self, corner: cython.int, kind: cython.int) -> cython.int:
        """How many of the four links around a corner are of this kind."""
        count: cython.int = 0
        for heading in range(4):
            count += self.cells[corner + self.steps[heading]] == kind
        return count

    def label_regions(self, labels: cython.p_int) -> cython.int:
        """Number the connected regions in raster order, holes as -1, and return how many there are."""
        width, stride = self.width, self.stride
        # Each pixel first points to an earlier one of its region, or to itself.
        for y in range(self.height):
            row, first = self.cells + self.pixel(0, y), y * width
            label = first
            for x in range(width):
                cell = row + 2 * x
                if (cell - 1)[0] != OPEN:
                    label = first + x
                labels[first + x] = label
                # If the way round by the left is open too, the two are joined already.
                if cell[-stride] == OPEN and (cell - 1)[0] | cell[-stride - 2] | cell[-2 * stride - 1] != OPEN:
                    here, above = find_root(labels, label), find_root(labels, first + x - width)
                    labels[max(here, above)] = label = min(here, above)
        count = 0
        for y in range(self.height):
            row, first = self.cells + self.pixel(0, y), y * width
            for x in range(width):
                if row[2 * x] == HOLE:
                    labels[first + x] = -1
                elif labels[first + x] == first + x:
                    labels[first + x] = count
                    count += 1
                else:
                    labels[first + x] = labels[labels[first + x]]
        return count

    def regions(self) -> tuple[np.ndarray, int]:
        labels = np.empty((self.height, self.width), np.int32)
        start = int_address(labels)
        with cython.nogil:
            count = self.label_regions(start)
        return labels, count
