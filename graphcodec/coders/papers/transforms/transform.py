# mypy: disable-error-code="attr-defined, has-type"
"""What a recipe's transform is, and the Fourier transform of a product of two paths."""

from collections.abc import Mapping

import cython
import numpy as np
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, MOST_PIXELS, MOST_SIDE, UP
from cython.cimports.graphcodec.coders.papers.transforms.transform import PathBasis, ProductBasis
from cython.cimports.graphcodec.core.eigen import rank_values, solve_tridiagonal
from cython.cimports.graphcodec.core.memory import Arena, double_address
from cython.cimports.graphcodec.core.vector import multiply_add
from cython.cimports.libc.string import memset

RECENT_BASES = cython.declare(cython.int, 31)


class Transform:
    """A basis for the graph last prepared. Basis vectors have unit length, and go from smooth to rough.

    `frequencies` holds vᵀ L v for each vector v, which is its eigenvalue in a Fourier basis.
    """

    def __init__(self, settings: Mapping, has_loops: bool = False) -> None:
        self.size = settings["block"]
        self.has_loops = has_loops
        self.orthonormal = True

    def prepare(self, weights: cython.p_double, sides: cython.int) -> cython.void:
        """With `has_loops`, the links that leave the block on these sides become self-loops."""

    def forward(self, samples: cython.p_double, coefficients: cython.p_double) -> cython.void:
        pass

    def inverse(self, coefficients: cython.p_double, samples: cython.p_double) -> cython.void:
        pass

    def correlate(self, samples: cython.p_double, products: cython.p_double) -> cython.void:
        """The product of the samples with each synthesis vector. The encoder refines its levels with it."""
        self.forward(samples, products)

    def build(self, weights: np.ndarray, sides: int = 0) -> np.ndarray:
        """`prepare` for callers in Python, from size×size×2 weights. Returns the frequencies."""
        if weights.shape != (self.size, self.size, 2) or not ((weights >= 0) & (weights <= 1)).all():
            raise ValueError("expected size×size×2 weights from 0 to 1")
        self.prepare(double_address(weights), sides)
        return np.array([self.frequencies[index] for index in range(self.size * self.size)])

    def apply(self, rows: np.ndarray, inverse: cython.bint = False) -> np.ndarray:
        """`forward` or `inverse` of each row, after `build`."""
        area: cython.Py_ssize_t = self.size * self.size
        if rows.shape[1:] != (area,) or not self.frequencies:
            raise ValueError("expected a built transform and rows of size×size values")
        out = np.empty_like(rows)
        source = double_address(rows)
        target = double_address(out)
        row: cython.Py_ssize_t
        for row in range(len(rows)):
            if inverse:
                self.inverse(source + row * area, target + row * area)
            else:
                self.forward(source + row * area, target + row * area)
        return out


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def multiply_three(
    size: cython.int, left: cython.p_float, middle: cython.p_float, right: cython.p_float
) -> cython.void:
    """The product of square matrices replaces `middle`. Single precision is within 0.2 on 17-bit samples."""
    halfway = cython.declare(cython.float[MOST_PIXELS])
    memset(halfway, 0, size * size * cython.sizeof(cython.float))
    multiply_add(halfway, size, left, size, middle, size, size, size, size)
    memset(middle, 0, size * size * cython.sizeof(cython.float))
    multiply_add(middle, size, halfway, size, right, size, size, size, size)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def rank_in_zigzag(size: cython.int, basis: cython.pointer[ProductBasis]) -> cython.void:
    """JPEG's order: diagonal by diagonal, downwards on the odd ones. The paths' vectors come in no order."""
    rows = cython.declare(cython.int[MOST_SIDE])
    columns = cython.declare(cython.int[MOST_SIDE])
    keys = cython.declare(cython.double[MOST_PIXELS])
    rank_values(size, basis.paths[UP].values, rows)
    rank_values(size, basis.paths[LEFT].values, columns)
    index: cython.int
    for index in range(size * size):
        row: cython.int = rows[index // size]
        column: cython.int = columns[index % size]
        keys[index] = row + column + (row if (row + column) & 1 else column) / (1.0 * MOST_SIDE)
    rank_values(size * size, keys, basis.ranks)


class SeparableFourier(Transform):
    """For graphs whose rows are all alike, and whose columns are too.

    The basis is the Kronecker product of the bases of the two paths, and their eigenvalues add. Unit weights give
    the DCT-II, and with a self-loop the DST-VII.
    """

    def __init__(self, settings: Mapping, has_loops: bool = False, follows_scan: bool = False) -> None:
        super().__init__(settings, has_loops)
        self.zigzags = follows_scan and settings["scan"] == "zigzag"
        self.arena = Arena()
        self.recent = cython.cast(
            cython.pointer[ProductBasis], self.arena.take(RECENT_BASES, cython.sizeof(ProductBasis))
        )

    def update_path(
        self, path: cython.pointer[PathBasis], weights: cython.p_double, stride: cython.int, looped: cython.bint
    ) -> cython.bint:
        """Solve a path unless its weights are those that it holds. Return whether they changed."""
        size: cython.int = self.size
        beside = cython.declare(cython.double[MOST_SIDE])
        vectors = cython.declare(cython.double[MOST_PIXELS])
        changed: cython.bint = not path.solved
        node: cython.int
        vector: cython.int
        for node in range(size):
            weight: cython.double = weights[node * stride] if node or looped else 0.0
            changed |= weight != path.weights[node]
            path.weights[node] = weight
        if not changed:
            return False
        path.solved = True
        for node in range(size):
            beside[node] = -path.weights[node + 1] if node + 1 < size else 0.0
            path.values[node] = path.weights[node] - beside[node]
        solve_tridiagonal(size, path.values, beside, vectors)
        for vector in range(size):
            for node in range(size):
                entry: cython.float = vectors[vector * size + node]
                path.transposed[node * size + vector] = path.vectors[vector * size + node] = entry
        return True

    def prepare(self, weights: cython.p_double, sides: cython.int) -> cython.void:
        size: cython.int = self.size
        loops: cython.int = sides if self.has_loops else 0
        digest: cython.uint = 0
        index: cython.int
        for index in range(1, size):
            both: cython.double = weights[2 * index + LEFT] + 2.0 * weights[2 * index * size + UP]
            digest = (digest + cython.cast(cython.int, 4096.0 * both)) * 16777619
        self.basis = self.recent + (digest >> 8) % RECENT_BASES
        self.frequencies = self.basis.frequencies
        changed: cython.bint = self.update_path(self.basis.paths + LEFT, weights + LEFT, 2, loops >> LEFT & 1)
        changed |= self.update_path(self.basis.paths + UP, weights + UP, 2 * size, loops >> UP & 1)
        if not changed:
            return
        sums = cython.declare(cython.double[MOST_PIXELS])
        down: cython.int
        across: cython.int
        for down in range(size):
            for across in range(size):
                sums[down * size + across] = self.basis.paths[UP].values[down] + self.basis.paths[LEFT].values[across]
        if self.zigzags:
            rank_in_zigzag(size, self.basis)
        else:
            rank_values(size * size, sums, self.basis.ranks)
        for index in range(size * size):
            self.frequencies[self.basis.ranks[index]] = sums[index]

    def forward(self, samples: cython.p_double, coefficients: cython.p_double) -> cython.void:
        values = cython.declare(cython.float[MOST_PIXELS])
        area: cython.int = self.size * self.size
        index: cython.int
        for index in range(area):
            values[index] = samples[index]
        multiply_three(self.size, self.basis.paths[UP].vectors, values, self.basis.paths[LEFT].transposed)
        for index in range(area):
            coefficients[self.basis.ranks[index]] = values[index]

    def inverse(self, coefficients: cython.p_double, samples: cython.p_double) -> cython.void:
        values = cython.declare(cython.float[MOST_PIXELS])
        area: cython.int = self.size * self.size
        index: cython.int
        for index in range(area):
            values[index] = coefficients[self.basis.ranks[index]]
        multiply_three(self.size, self.basis.paths[UP].transposed, values, self.basis.paths[LEFT].vectors)
        for index in range(area):
            samples[index] = values[index]
