"""format-texture-transforms.md: "Transforms", "The scan", "Rotations" and "Forward and inverse"."""

from functools import cache

import numpy as np

from reference import tables
from reference.arithmetic import single, sum_in_order
from reference.texture_choices import group_of
from reference.texture_paths import path_basis

# By transform, the paths across and down. Both are free in any other.
PATHS = {
    2: ("tied", "tied"),
    3: ("free", "tied"),
    4: ("tied", "free"),
    5: ("end-tied", "tied"),
    6: ("tied", "end-tied"),
    7: ("end-tied", "end-tied"),
    8: ("weighted", "tied"),
    9: ("weighted", "free"),
    10: ("unlinked", "unlinked"),
}


def product(a, b):
    """Of two matrices, with each sum in order."""
    return sum_in_order(a.T[:, :, None] * b[:, None, :])


@cache
def scan(columns, rows):
    """The (u, v) of each coefficient."""
    return sorted(np.ndindex(columns, rows), key=sum)


@cache
def rotation(table, table_set, number, variant):
    s = single(tables.load(table, table_set)["rotations"][number, variant])
    return s + (s - product(product(s, s.T), s)) / 2.0


class Transform:
    """A block's. Samples are h × w, and coefficients are in the order of the scan."""

    @staticmethod
    def allowed(block):
        tools, (h, w) = block.plane.tools, block.prediction.shape
        return (
            [True, True]
            + ["tied" in tools and max(w, h) <= 32] * 6
            + ["weighted" in tools and w <= 16 and h <= 32] * 2
            + ["unlinked" in tools and max(w, h) <= 16]
            + ["rotations" in tools] * 3
        )

    def __init__(self, block):
        across, down = PATHS.get(block.transform, ("free", "free"))
        self.across, self.down = path_basis(across, block.top)[:32], path_basis(down, block.flank)[:32]  # A and D
        self.columns, self.rows = len(self.across), len(self.down)  # U and V
        self.scan = scan(self.columns, self.rows)
        self.u, self.v = np.transpose(self.scan)
        self.mixed = 0  # M, with a rotation
        if block.transform >= 11:
            header, (h, w) = block.plane.header, block.prediction.shape
            shape = (w > 4) + 2 * (h > 4) + (min(w, h) > 4 and w * h > 128)
            matrix = rotation(
                header.table, header.table_set, 10 * shape + group_of(block.direction), block.transform - 11
            )
            self.mixed = min(len(self.scan), 32)
            self.rotation = matrix[: self.mixed, : self.mixed]

    def laid_out(self, coefficients):
        """As V × U. Those past the end of the list are 0."""
        grid = np.zeros((self.rows, self.columns), single)
        grid[self.v[: len(coefficients)], self.u[: len(coefficients)]] = coefficients
        return grid

    def inverse(self, coefficients):
        c = np.pad(coefficients, (0, len(self.scan) - len(coefficients)))
        if self.mixed:
            c[: self.mixed] = product(c[None, : self.mixed], self.rotation)
        return product(self.down.T, product(self.laid_out(c), self.across))

    def forward(self, samples):
        c = product(self.down, product(samples, self.across.T))[self.v, self.u]
        if self.mixed:
            c[: self.mixed] = product(c[None, : self.mixed], self.rotation.T)
        return c
