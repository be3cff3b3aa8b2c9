# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""A plane that is coded in raster order, with stand-ins for its holes and for what lies beyond its borders."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.samples.format.padded_plane import MARGIN
from cython.cimports.graphcodec.core.memory import int_address, octet_address

# How far along its row a sample stands in for holes. Beyond that they copy the row above.
REACH = cython.declare(cython.int, 8)


class PaddedPlane:
    """Values from 0 to `top`. A writer gives the plane's values, and a reader gives zeros.

    Samples that `visit` has not reached yet keep what was given; holes and margins hold stand-ins once passed.
    """

    def __init__(self, plane: np.ndarray, holes: np.ndarray | None, top: int) -> None:
        self.height, self.width = plane.shape
        self.top = top
        self.stride = self.width + 2 * MARGIN
        self.padded = np.zeros((self.height + 2 * MARGIN, self.stride), np.int32)
        self.padded_known = np.zeros(self.padded.shape, np.uint8)
        self.interior()[...] = plane
        self.padded_known[MARGIN:-MARGIN, MARGIN:-MARGIN] = 1 if holes is None else holes == 0
        self.values = int_address(self.padded) + MARGIN * (self.stride + 1)
        self.known = octet_address(self.padded_known) + MARGIN * (self.stride + 1)

    def interior(self) -> np.ndarray:
        return self.padded[MARGIN:-MARGIN, MARGIN:-MARGIN]

    def start_row(self, y: cython.int) -> cython.void:
        row: cython.p_int = self.values + y * self.stride
        x: cython.int
        for x in range(-MARGIN, 0):
            row[x] = row[-self.stride]
        self.gap = REACH

    def visit(self, y: cython.int, x: cython.int) -> cython.bint:
        """Whether there is a sample to code here. If so, everything before it can be read."""
        here: cython.p_int = self.values + y * self.stride + x
        up: cython.int
        across: cython.int
        if y == 0:
            for up in range(1, MARGIN + 1):
                for across in range(-MARGIN, MARGIN + 1):
                    here[across - up * self.stride] = here[-1]
        if self.known[y * self.stride + x]:
            self.gap = 0
            return True
        here[0] = here[-1] if self.gap < REACH else here[-self.stride]
        self.gap += 1
        return False

    def finish_row(self, y: cython.int) -> cython.void:
        """Give each hole the nearer of the samples to its left and right, and fill the margins."""
        row: cython.p_int = self.values + y * self.stride
        known: cython.p_uchar = self.known + y * self.stride
        previous: cython.int = -2 * REACH - 1
        x: cython.int
        hole: cython.int
        for x in range(self.width):
            if known[x]:
                for hole in range(max(x - REACH, (previous + x) // 2 + 1, 0), x):
                    row[hole] = row[x]
                previous = x
        for x in range(1, MARGIN + 1):
            row[-x] = row[0]
            row[self.width - 1 + x] = row[self.width - 1]
