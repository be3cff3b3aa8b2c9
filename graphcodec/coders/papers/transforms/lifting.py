"""CDF 5/3 lifting on graphs (Chao et al., 2015 and 2016).

At each scale, the nodes that are not kept are predicted from those that are, and the errors then update the kept
nodes, which form the graph of the next scale.
"""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, MOST_NODE_PAIRS, MOST_NODES, UP
from cython.cimports.graphcodec.coders.papers.graphs import reduction
from cython.cimports.graphcodec.coders.papers.graphs.reduction import Graph
from cython.cimports.graphcodec.coders.papers.graphs.splits import Split, invert
from cython.cimports.graphcodec.coders.papers.transforms.cached import CachedTransform
from cython.cimports.graphcodec.coders.papers.transforms.lifting import Ladder, LiftingTap
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memcpy, memset


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def add_tap(
    ladder: cython.pointer[Ladder],
    graph: cython.pointer[Graph],
    target: cython.int,
    source: cython.int,
    weight: cython.double,
) -> cython.void:
    ladder.taps[ladder.tap_count] = LiftingTap(weight, graph.pixels[target], graph.pixels[source])
    ladder.tap_count += 1


@cython.final
@cython.cclass
class Lifting(CachedTransform):
    split: Split
    depth: cython.int
    neighbours: cython.int
    by_kron: cython.bint
    bridges: cython.bint
    reconnects: cython.bint
    orthogonalises: cython.bint
    graph: Graph
    reduced: Graph
    shares = cython.declare(cython.double[MOST_NODES][MOST_NODES])  # the prediction of each node from the kept ones
    strengths = cython.declare(cython.double[MOST_NODES])  # the sum of its links to them
    subbands = cython.declare(cython.int[MOST_NODES])  # for each pixel, the scale that predicts it
    scratch = cython.declare(cython.double[MOST_NODE_PAIRS])

    def __init__(self, settings: Mapping, split: Split) -> None:
        super().__init__(settings, False, cython.sizeof(Ladder))
        self.orthonormal = False
        self.split = split
        self.depth, self.neighbours = settings["levels"], settings["neighbours"]
        self.by_kron = settings["coarsening"] == "kron"
        self.bridges = settings["coarsening"] == "two-hop"
        self.reconnects = settings["reconnection"] == "kron"
        self.orthogonalises = settings["update"] == "orthogonal"

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def construct(self, weights: cython.p_double) -> cython.void:
        graph: cython.pointer[Graph] = cython.address(self.graph)
        ladder = cython.cast(cython.pointer[Ladder], self.basis)
        ladder.tap_count = 0
        reduction.load_grid(graph, self.size, weights)
        self.split.begin(graph, self.size)
        node: cython.int
        scale: cython.int
        for node in range(self.area):
            self.subbands[node] = self.depth
        for scale in range(self.depth):
            memset(graph.kept, 0, cython.sizeof(graph.kept))
            self.split.choose(graph)
            if not self.keep_unreached():
                break
            self.reduced = self.graph
            if self.by_kron or self.reconnects:
                reduction.eliminate(cython.address(self.reduced))
            if self.reconnects:
                reduction.reconnect(cython.address(self.reduced))
            for node in range(graph.count):
                if not graph.kept[node]:
                    self.subbands[graph.pixels[node]] = scale
                    self.add_prediction(ladder, node)
            for node in range(graph.count):
                if graph.kept[node]:
                    self.add_update(ladder, node)
            if not self.by_kron:
                reduction.join_two_hops(graph, cython.address(self.reduced))
            if self.bridges:
                reduction.bridge_gaps(graph, cython.address(self.reduced))
            reduction.take_kept(cython.address(self.reduced), graph)
            if self.by_kron:
                reduction.sparsify(graph, self.neighbours)
        self.normalise_and_order(ladder, weights)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep_unreached(self) -> cython.bint:
        """Keep also the nodes that nothing could predict. Returns whether any node is left to predict."""
        graph: cython.pointer[Graph] = cython.address(self.graph)
        reached = cython.declare(cython.bint[MOST_NODES])
        members = cython.declare(cython.int[MOST_NODES])
        memset(reached, 0, cython.sizeof(reached))
        kept_count: cython.int = 0
        sweep: cython.int
        node: cython.int
        other: cython.int
        for sweep in range(2):
            for node in range(graph.count):
                graph.kept[node] |= sweep == 1 and not reached[node]
                kept_count += sweep == 1 and graph.kept[node]
                if graph.kept[node] and self.reconnects and not reached[node]:
                    reduction.list_component(graph, node, reached, members)
                elif graph.kept[node] and not self.reconnects:
                    for other in range(graph.count):
                        reached[other] |= graph.weights[node][other] > 0.0
        return kept_count < graph.count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_prediction(self, ladder: cython.pointer[Ladder], node: cython.int) -> cython.void:
        graph: cython.pointer[Graph] = cython.address(self.graph)
        linked: cython.pointer[Graph] = cython.address(self.reduced) if self.reconnects else graph
        shares: cython.p_double = self.shares[node]
        total: cython.double = 0.0
        other: cython.int
        for other in range(graph.count):
            shares[other] = linked.weights[node][other] if graph.kept[other] else 0.0
        if self.reconnects:
            reduction.keep_strongest(shares, graph.count, self.neighbours)
        for other in range(graph.count):
            total += shares[other]
        self.strengths[node] = total
        for other in range(graph.count):
            if shares[other] > 0.0:
                shares[other] /= total
                add_tap(ladder, graph, node, other, -shares[other])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_update(self, ladder: cython.pointer[Ladder], node: cython.int) -> cython.void:
        """Plain: half the weighted mean of the neighbours' errors. Orthogonal: u = (I + P Pᵀ)⁻¹ P[:, node].

        P holds the neighbours' prediction rows. That makes this node's low-pass filter orthogonal to their high-pass.
        """
        graph: cython.pointer[Graph] = cython.address(self.graph)
        around = cython.declare(cython.int[MOST_NODES])
        count: cython.int = 0
        total: cython.double = 0.0
        row: cython.int
        column: cython.int
        for row in range(graph.count):
            if not graph.kept[row] and self.shares[row][node] > 0.0:
                around[count] = row
                count += 1
                total += self.shares[row][node] * self.strengths[row]
        if self.orthogonalises:
            self.invert_overlaps(around, count)
        for row in range(count):
            weight: cython.double = 0.0
            if self.orthogonalises:
                for column in range(count):
                    weight += self.scratch[row * count + column] * self.shares[around[column]][node]
            else:
                weight = 0.5 * self.shares[around[row]][node] * self.strengths[around[row]] / total
            add_tap(ladder, graph, node, around[row], weight)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def invert_overlaps(self, around: cython.p_int, count: cython.int) -> cython.void:
        row: cython.int
        column: cython.int
        node: cython.int
        for row in range(count):
            for column in range(row + 1):
                overlap: cython.double = row == column
                for node in range(self.graph.count):
                    overlap += self.shares[around[row]][node] * self.shares[around[column]][node]
                self.scratch[row * count + column] = self.scratch[column * count + row] = overlap
        invert(count, self.scratch)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure_vectors(
        self,
        ladder: cython.pointer[Ladder],
        weights: cython.p_double,
        squares: cython.p_double,
        roughness: cython.p_double,
    ) -> cython.void:
        """vᵀ v and vᵀ L v of each pixel's synthesis vector. The inverse of the identity has them as its columns."""
        area: cython.int = self.area
        pixel: cython.int
        vector: cython.int
        index: cython.int
        memset(self.scratch, 0, area * area * cython.sizeof(cython.double))
        for pixel in range(area):
            self.scratch[pixel * (area + 1)] = 1.0
            squares[pixel] = roughness[pixel] = 0.0
        for index in range(ladder.tap_count - 1, -1, -1):
            tap: LiftingTap = ladder.taps[index]
            for vector in range(area):
                self.scratch[tap.target * area + vector] -= tap.weight * self.scratch[tap.source * area + vector]
        for pixel in range(area):
            here: cython.p_double = self.scratch + pixel * area
            left: cython.p_double = here - area if pixel % self.size else here
            upper: cython.p_double = here - area * self.size if pixel >= self.size else here
            for vector in range(area):
                across: cython.double = here[vector] - left[vector]
                down: cython.double = here[vector] - upper[vector]
                squares[vector] += here[vector] * here[vector]
                roughness[vector] += weights[2 * pixel + LEFT] * across * across + weights[2 * pixel + UP] * down * down

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def normalise_and_order(self, ladder: cython.pointer[Ladder], weights: cython.p_double) -> cython.void:
        """Subbands go from coarse to fine. Inside one, smoother vectors come first: their prediction is less sure."""
        squares = cython.declare(cython.double[MOST_NODES])
        roughness = cython.declare(cython.double[MOST_NODES])
        keys = cython.declare(cython.double[MOST_NODES])
        self.measure_vectors(ladder, weights, squares, roughness)
        pixel: cython.int
        for pixel in range(self.area):
            key: cython.double = roughness[pixel] / squares[pixel] - 16.0 * self.subbands[pixel]
            first: cython.int = 0
            while first < pixel and self.scratch[first * self.area + pixel] == 0.0:
                first += 1
            key += 1e-6 * first  # components go in raster order, as in the GFT: the first is the best predicted
            place: cython.int = pixel
            while place and keys[place - 1] > key:
                keys[place], ladder.pixels[place] = keys[place - 1], ladder.pixels[place - 1]
                place -= 1
            keys[place], ladder.pixels[place] = key, pixel
        for place in range(self.area):
            pixel = ladder.pixels[place]
            ladder.norms[place] = sqrt(squares[pixel])
            self.frequencies[place] = roughness[pixel] / squares[pixel]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forward(self, samples: cython.p_double, coefficients: cython.p_double) -> cython.void:
        ladder = cython.cast(cython.pointer[Ladder], self.basis)
        values = cython.declare(cython.double[MOST_NODES])
        memcpy(values, samples, self.area * cython.sizeof(cython.double))
        index: cython.int
        for index in range(ladder.tap_count):
            values[ladder.taps[index].target] += ladder.taps[index].weight * values[ladder.taps[index].source]
        for index in range(self.area):
            coefficients[index] = values[ladder.pixels[index]] * ladder.norms[index]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def inverse(self, coefficients: cython.p_double, samples: cython.p_double) -> cython.void:
        ladder = cython.cast(cython.pointer[Ladder], self.basis)
        index: cython.int
        for index in range(self.area):
            samples[ladder.pixels[index]] = coefficients[index] / ladder.norms[index]
        for index in range(ladder.tap_count - 1, -1, -1):
            samples[ladder.taps[index].target] -= ladder.taps[index].weight * samples[ladder.taps[index].source]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def correlate(self, samples: cython.p_double, products: cython.p_double) -> cython.void:
        ladder = cython.cast(cython.pointer[Ladder], self.basis)
        values = cython.declare(cython.double[MOST_NODES])
        memcpy(values, samples, self.area * cython.sizeof(cython.double))
        index: cython.int
        for index in range(ladder.tap_count):
            values[ladder.taps[index].source] -= ladder.taps[index].weight * values[ladder.taps[index].target]
        for index in range(self.area):
            products[index] = values[ladder.pixels[index]] / ladder.norms[index]
