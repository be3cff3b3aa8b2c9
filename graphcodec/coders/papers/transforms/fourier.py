"""The graph Fourier transform of any graph on a block: the eigenvectors of its Laplacian, self-loops included."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, MOST_NODE_PAIRS, MOST_NODES, UP
from cython.cimports.graphcodec.coders.papers.graphs.reduction import Graph, degree, list_component, load_grid
from cython.cimports.graphcodec.coders.papers.transforms.cached import CachedTransform
from cython.cimports.graphcodec.core.eigen import rank_values, solve_symmetric
from cython.cimports.libc.string import memcpy, memset


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def combine_rows(
    area: cython.int, factors: cython.p_double, matrix: cython.p_double, out: cython.p_double
) -> cython.void:
    sums = cython.declare(cython.double[MOST_NODES])
    memset(sums, 0, cython.sizeof(sums))
    row: cython.int
    column: cython.int
    for row in range(area):
        factor: cython.double = factors[row]
        if factor != 0.0:
            for column in range(area):
                sums[column] += factor * matrix[row * area + column]
    memcpy(out, sums, area * cython.sizeof(cython.double))


@cython.final
@cython.cclass
class DenseFourier(CachedTransform):
    """Each connected component is solved alone, so no vector spans two. The basis is stored, then its transpose."""

    graph: Graph
    laplacian = cython.declare(cython.double[MOST_NODE_PAIRS])
    solved = cython.declare(cython.double[MOST_NODE_PAIRS])
    values = cython.declare(cython.double[MOST_NODES])
    vectors = cython.declare(cython.double[MOST_NODES][MOST_NODES])

    def __init__(self, settings: Mapping, has_loops: bool) -> None:
        super().__init__(settings, has_loops, 2 * 8 * settings["block"] ** 4)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def solve_component(
        self, weights: cython.p_double, members: cython.p_int, count: cython.int, first_vector: cython.int
    ) -> cython.void:
        row: cython.int
        column: cython.int
        for row in range(count):
            pixel: cython.int = members[row]
            for column in range(count):
                self.laplacian[row * count + column] = -self.graph.weights[pixel][members[column]]
            loop: cython.double = weights[2 * pixel + LEFT] if pixel % self.size == 0 else 0.0
            loop += weights[2 * pixel + UP] if pixel < self.size else 0.0
            self.laplacian[row * (count + 1)] = degree(cython.address(self.graph), pixel) + loop
        solve_symmetric(count, self.laplacian, self.values + first_vector, self.solved)
        for row in range(count):
            vector: cython.p_double = self.vectors[first_vector + row]
            memset(vector, 0, self.area * cython.sizeof(cython.double))
            for column in range(count):
                vector[members[column]] = self.solved[row * count + column]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def construct(self, weights: cython.p_double) -> cython.void:
        area: cython.int = self.area
        seen = cython.declare(cython.bint[MOST_NODES])
        members = cython.declare(cython.int[MOST_NODES])
        ranks = cython.declare(cython.int[MOST_NODES])
        memset(seen, 0, cython.sizeof(seen))
        load_grid(cython.address(self.graph), self.size, weights)
        done: cython.int = 0
        pixel: cython.int
        vector: cython.int
        for pixel in range(area):
            if not seen[pixel]:
                count: cython.int = list_component(cython.address(self.graph), pixel, seen, members)
                self.solve_component(weights, members, count, done)
                done += count
        rank_values(area, self.values, ranks)
        basis = cython.cast(cython.p_double, self.basis)
        for vector in range(area):
            self.frequencies[ranks[vector]] = self.values[vector]
            for pixel in range(area):
                basis[ranks[vector] * area + pixel] = self.vectors[vector][pixel]
                basis[(area + pixel) * area + ranks[vector]] = self.vectors[vector][pixel]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forward(self, samples: cython.p_double, coefficients: cython.p_double) -> cython.void:
        combine_rows(self.area, samples, cython.cast(cython.p_double, self.basis) + self.area * self.area, coefficients)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def inverse(self, coefficients: cython.p_double, samples: cython.p_double) -> cython.void:
        combine_rows(self.area, coefficients, cython.cast(cython.p_double, self.basis), samples)
