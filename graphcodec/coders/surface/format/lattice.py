# cython: infer_types=True, wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""The pixel graph and its cuts on one grid of twice the resolution.

Corners are at even coordinates, pixels at odd ones, and the links between pixels lie in between. A contour
runs from corner to corner across cut links. Headings count clockwise from east.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.lattice import BLANK, HOLE, MARGIN, OPEN, Cell, find_root
from cython.cimports.graphcodec.core.memory import int_address, octet_address


def link_kinds(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """From uint8 arrays that are 1 where the pixel on that side is absent. An open link is 0."""
    return (one ^ other) * int(Cell.WALL) + (one & other) * int(Cell.BLANK)


class Lattice:
    def __init__(self, holes: np.ndarray) -> None:
        """A graph without cuts on the pixels where `holes` is 0."""
        self.height, self.width = holes.shape
        absent = np.pad(holes != 0, MARGIN // 2, constant_values=True).astype(np.uint8)
        self.array = np.full((2 * absent.shape[0] + 1, 2 * absent.shape[1] + 1), BLANK, np.uint8)
        self.array[::2, ::2] = 0
        self.array[1::2, 1::2] = absent * int(Cell.HOLE)
        self.array[1::2, 2:-1:2] = link_kinds(absent[:, 1:], absent[:, :-1])
        self.array[2:-1:2, 1::2] = link_kinds(absent[1:], absent[:-1])
        self.cells = octet_address(self.array)
        self.stride = self.array.shape[1]
        self.steps = [1, self.stride, -1, -self.stride]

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
