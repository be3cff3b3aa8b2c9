# mypy: disable-error-code="attr-defined, has-type"
"""Ways to split a graph for lifting, into the update set, which is kept, and the prediction set."""

from collections.abc import Mapping

import cython
import numpy as np
from cython.cimports.graphcodec.coders.papers.engine.block import MOST_NODES
from cython.cimports.graphcodec.coders.papers.graphs.reduction import Graph, degree, load_array
from cython.cimports.graphcodec.coders.papers.graphs.splits import Conditioning
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy, memset

GMRF_LOOP = cython.declare(cython.double, 0.01)  # δ in the precision matrix L + δI
SAMPLING_LOOP = cython.declare(cython.double, 1e-7)
POWER_STEPS = cython.declare(cython.int, 6)


def invert(count: cython.int, matrix: cython.p_double) -> cython.void:
    """Gauss-Jordan in place. A positive definite matrix needs no pivoting."""
    pivot: cython.int
    row: cython.int
    column: cython.int
    for pivot in range(count):
        line: cython.p_double = matrix + pivot * count
        scale: cython.double = 1.0 / line[pivot]
        line[pivot] = 1.0
        for column in range(count):
            line[column] *= scale
        for row in range(count):
            factor: cython.double = matrix[row * count + pivot]
            if row != pivot and factor != 0.0:
                matrix[row * count + pivot] = 0.0
                add_multiple(count, matrix + row * count, -factor, line)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def add_multiple(
    count: cython.int, target: cython.p_double, factor: cython.double, source: cython.p_double
) -> cython.void:
    index: cython.int
    for index in range(count):
        target[index] += factor * source[index]


class Split:
    def __init__(self, settings: Mapping) -> None:
        pass

    def begin(self, grid: cython.pointer[Graph], size: cython.int) -> cython.void:
        """Sees the block's own graph, before its first scale."""

    def choose(self, graph: cython.pointer[Graph]) -> cython.void:
        """Set `kept`, which starts False, for the update set of one scale."""

    def update_set(self, weights: np.ndarray, size: int) -> np.ndarray:
        """For callers in Python: the first scale's split of a graph on size×size nodes, from its adjacency matrix."""
        graph = cython.declare(Graph)
        memset(cython.address(graph), 0, cython.sizeof(Graph))
        load_array(cython.address(graph), weights.reshape(size * size, size * size))
        self.begin(cython.address(graph), size)
        self.choose(cython.address(graph))
        return np.array([graph.kept[node] for node in range(graph.count)])


class MaxCut(Split):
    """Moves to the update set the node that adds the most to the cut, while any does."""

    def choose(self, graph: cython.pointer[Graph]) -> cython.void:
        gains = cython.declare(cython.double[MOST_NODES])
        node: cython.int
        for node in range(graph.count):
            gains[node] = degree(graph, node)
        while True:
            best: cython.int = 0
            for node in range(graph.count):
                best = node if gains[node] > gains[best] else best
            if not gains[best] > 1e-13:
                return
            graph.kept[best] = True
            gains[best] = -1.0
            add_multiple(graph.count, gains, -2.0, graph.weights[best])


class OptimisedSampling(Split):
    """Raises the cut-off frequency greedily, until each node has a close neighbour in the update set.

    The next sample is the peak of the lowest eigenvector of the squared normalised Laplacian, restricted to the nodes
    not sampled (Anis, Gadde and Ortega, 2014). A few steps of inverse iteration stand in for that eigenvector.
    """

    def invert_squared_laplacian(self, graph: cython.pointer[Graph]) -> cython.void:
        count: cython.int = graph.count
        scales = cython.declare(cython.double[MOST_NODES])
        normalised = cython.declare(cython.double[MOST_NODES][MOST_NODES])
        node: cython.int
        other: cython.int
        for node in range(count):
            scales[node] = 1.0 / sqrt(max(degree(graph, node), 1e-100))
        for node in range(count):
            for other in range(count):
                normalised[node][other] = (node == other) - graph.weights[node][other] * scales[node] * scales[other]
        memset(self.inverse, 0, count * count * cython.sizeof(cython.double))
        for node in range(count):
            self.inverse[node * (count + 1)] = SAMPLING_LOOP
            for other in range(count):
                if normalised[node][other] != 0.0:
                    add_multiple(count, self.inverse + node * count, normalised[node][other], normalised[other])
        invert(count, self.inverse)

    def find_peak(self, graph: cython.pointer[Graph]) -> cython.int:
        count: cython.int = graph.count
        vector = cython.declare(cython.double[MOST_NODES])
        image = cython.declare(cython.double[MOST_NODES])
        peak: cython.int = -1
        node: cython.int
        for node in range(count):
            vector[node] = self.inverse[node * (count + 1)]
        for _ in range(POWER_STEPS):
            memset(image, 0, cython.sizeof(image))
            for node in range(count):
                if not graph.kept[node]:
                    add_multiple(count, image, vector[node], self.inverse + node * count)
            memcpy(vector, image, cython.sizeof(image))
        for node in range(count):
            if not graph.kept[node] and (peak < 0 or fabs(vector[node]) > fabs(vector[peak])):
                peak = node
        return peak

    def choose(self, graph: cython.pointer[Graph]) -> cython.void:
        count: cython.int = graph.count
        close = cython.declare(cython.double[MOST_NODES])  # half of each node's strongest weight; 0 once it is served
        column = cython.declare(cython.double[MOST_NODES])
        waiting: cython.int = 0
        node: cython.int
        other: cython.int
        for node in range(count):
            close[node] = 0.0
            for other in range(count):
                close[node] = max(close[node], 0.5 * graph.weights[node][other])
            graph.kept[node] = close[node] == 0.0
            waiting += close[node] > 0.0
        self.invert_squared_laplacian(graph)
        while waiting:
            sample: cython.int = self.find_peak(graph)
            graph.kept[sample] = True
            # One rank-one change gives the inverse of the matrix without the sample's row and column.
            memcpy(column, self.inverse + sample * count, count * cython.sizeof(cython.double))
            for node in range(count):
                if not graph.kept[node]:
                    add_multiple(count, self.inverse + node * count, -column[node] / column[sample], column)
                if close[node] > 0.0 and (node == sample or graph.weights[sample][node] >= close[node]):
                    close[node] = 0.0
                    waiting -= 1


class GmrfSampling(Split):
    """Samples the node that most lowers the error of the MAP estimate of the rest, tr((L + δI)_PP⁻¹).

    The order is found once, on the block's own graph, and each scale keeps the earlier half of its nodes (Chao,
    Ortega and Yea, 2016). With extension, a node at a border or an edge is linked to a mirror image of its inner
    neighbour too, which is sampled when that neighbour is.
    """

    def __init__(self, settings: Mapping) -> None:
        self.extended = settings["extension"] == "mirror"

    def find_mirrors(self, grid: cython.pointer[Graph], size: cython.int) -> cython.void:
        node: cython.int
        heading: cython.int
        for node in range(grid.count):
            for heading in range(4):
                sign: cython.int = 1 if heading & 1 else -1
                stride: cython.int = sign * (size if heading & 2 else 1)
                place: cython.int = node // size if heading & 2 else node % size
                weight: cython.double = 0.0
                if self.extended and 0 <= place + sign < size:
                    beyond: cython.double = (
                        grid.weights[node + stride][node + 2 * stride] if 0 <= place + 2 * sign < size else 0.0
                    )
                    weight = grid.weights[node][node + stride] * (1.0 - beyond)
                self.mirrored[node][heading] = node + stride
                self.mirror_weights[node][heading] = weight

    def condition(self, node: cython.int, change: cython.pointer[Conditioning]) -> cython.double:
        """What sampling a node and its mirror images would do. Returns the fall in the trace."""
        count: cython.int = self.count
        fall: cython.double = 0.0
        change.count = 0
        term: cython.int
        earlier: cython.int
        index: cython.int
        for term in range(5):
            target: cython.int = self.mirrored[node][term - 1] if term else node
            if term and (self.mirror_weights[node][term - 1] < 1e-6 or self.turns[target] < count):
                continue
            row: cython.p_double = change.rows[change.count]
            memcpy(row, self.covariance + target * count, count * cython.sizeof(cython.double))
            for earlier in range(change.count):
                add_multiple(count, row, -change.rows[earlier][target] / change.divisors[earlier], change.rows[earlier])
            # A sampled mirror image acts on its neighbour as a self-loop does.
            change.divisors[change.count] = row[target] + (1.0 / self.mirror_weights[node][term - 1] if term else 0.0)
            even: cython.double = 0.0
            odd: cython.double = 0.0
            for index in range(0, count - 1, 2):
                even += row[index] * row[index]
                odd += row[index + 1] * row[index + 1]
            fall += (even + odd) / change.divisors[change.count]
            change.count += 1
        return fall

    def begin(self, grid: cython.pointer[Graph], size: cython.int) -> cython.void:
        count: cython.int = grid.count
        change = cython.declare(Conditioning)
        turn: cython.int
        node: cython.int
        other: cython.int
        self.count = count
        self.find_mirrors(grid, size)
        for node in range(count):
            self.turns[node] = count
            for other in range(count):
                self.covariance[node * count + other] = -grid.weights[node][other]
            self.covariance[node * (count + 1)] = degree(grid, node) + GMRF_LOOP
        invert(count, self.covariance)
        for turn in range(count // 2):
            best: cython.int = -1
            best_fall: cython.double = 0.0
            for node in range(count):
                if self.turns[node] == count:
                    fall: cython.double = self.condition(node, cython.address(change))
                    if best < 0 or fall > best_fall:
                        best, best_fall = node, fall
            self.condition(best, cython.address(change))
            self.turns[best] = turn
            for node in range(count):
                if self.turns[node] == count:
                    for other in range(change.count):
                        factor: cython.double = -change.rows[other][node] / change.divisors[other]
                        add_multiple(count, self.covariance + node * count, factor, change.rows[other])

    def choose(self, graph: cython.pointer[Graph]) -> cython.void:
        node: cython.int
        other: cython.int
        for node in range(graph.count):
            turn: cython.int = self.turns[graph.pixels[node]]
            earlier: cython.int = 0
            for other in range(graph.count):
                earlier += self.turns[graph.pixels[other]] < turn
            graph.kept[node] = earlier < graph.count // 2
