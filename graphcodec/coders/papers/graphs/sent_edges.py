"""Graphs whose edges are found in a block's residual and sent with it as contours."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import CUT, LEFT, MOST_NODE_LINKS, MOST_NODES, UP, Block
from cython.cimports.graphcodec.coders.papers.graphs.edge_chains import EAST, NORTH, SOUTH, WEST, ChainCoder
from cython.cimports.graphcodec.coders.papers.graphs.model import GraphModel, Sketch
from cython.cimports.graphcodec.coders.papers.graphs.regions import (
    Regions,
    merge_regions,
    outline_regions,
    start_regions,
)
from cython.cimports.graphcodec.core.range_coder import Coder
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import abs as magnitude_of

THRESHOLDS = cython.declare(cython.int, 4)
OUTLINES = 3
STAIRCASES = 4
# Shares of the largest difference: what a staircase pays for each step, and for an end inside the block.
EDGE_PENALTY = cython.declare(cython.double, 0.2)
LOOSE_END = cython.declare(cython.double, 0.4)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def find_differences(size: cython.int, residual: cython.p_double, differences: cython.p_double) -> cython.double:
    """Across each link, or 0 where it leaves the block. Returns the largest magnitude."""
    largest: cython.double = 0.0
    x: cython.int
    y: cython.int
    for y in range(size):
        for x in range(size):
            pixel: cython.int = y * size + x
            differences[2 * pixel + LEFT] = residual[pixel] - residual[pixel - 1] if x else 0.0
            differences[2 * pixel + UP] = residual[pixel] - residual[pixel - size] if y else 0.0
            largest = max(largest, fabs(differences[2 * pixel + LEFT]), fabs(differences[2 * pixel + UP]))
    return largest


@cython.cclass
class Edges(GraphModel):
    """Every link whose difference passes a threshold is an edge (Chao et al., 2015).

    The first proposals halve the threshold. The others outline ever fewer flat regions, which closes their contours.
    """

    chains: ChainCoder
    edge_weight: cython.double
    least_edge: cython.double
    largest: cython.double
    regions: Regions
    differences = cython.declare(cython.double[MOST_NODE_LINKS])

    def __init__(self, settings: Mapping) -> None:
        self.proposals = THRESHOLDS + OUTLINES
        self.chains = ChainCoder(settings["block"], settings["block"], 1)
        self.edge_weight = settings["edge-weight"]
        self.least_edge = settings["threshold"]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def has_edge(self, block: cython.pointer[Block], residual: cython.p_double, attempt: cython.int) -> cython.bint:
        if not attempt:
            self.largest = find_differences(block.size, residual, self.differences)
        return self.largest > self.least_edge * block.step

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def propose(
        self,
        block: cython.pointer[Block],
        residual: cython.p_double,
        attempt: cython.int,
        sketch: cython.pointer[Sketch],
    ) -> cython.bint:
        if not self.has_edge(block, residual, attempt):
            return False
        if attempt >= THRESHOLDS:
            regions: cython.pointer[Regions] = cython.address(self.regions)
            if attempt == THRESHOLDS:
                start_regions(regions, block.size, residual, 0.4 * block.step)
            merge_regions(regions, block.bit_price * (1 << 2 * (attempt - THRESHOLDS)))
            return outline_regions(regions, sketch.links)
        threshold: cython.double = max(0.6 * self.largest / (1 << attempt), self.least_edge * block.step)
        link: cython.int
        for link in range(2 * block.area):
            sketch.links[link] = CUT * (fabs(self.differences[link]) > threshold)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, block: cython.pointer[Block], sketch: cython.pointer[Sketch]) -> cython.void:
        # A contour tends to enter the block where the decoded border jumps.
        hints = cython.declare(cython.uchar[MOST_NODES])
        place: cython.int
        side: cython.int
        for place in range(block.area):
            hints[place] = 0
        for side in range(2):
            for place in range(1, block.size):
                jump: cython.int = 2 * magnitude_of(block.borders[side][place] - block.borders[side][place - 1])
                strength: cython.int = (jump > block.step) + (jump > 2 * block.step) + (jump > 6 * block.step)
                hints[place if side == UP else place * block.size] = 1 + strength
        self.chains.code(coder, sketch.links, hints)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(
        self, block: cython.pointer[Block], sketch: cython.pointer[Sketch], weights: cython.p_double
    ) -> cython.void:
        link: cython.int
        for link in range(2 * block.area):
            weights[link] = self.edge_weight if sketch.links[link] else 1.0


@cython.final
@cython.cclass
class OneContour(Edges):
    """One contour a block (Chao, Ortega and Yea, 2016).

    Dynamic programming finds the staircase with the largest sum of differences, less a penalty for each step. The four
    proposals lean left or right, and have the higher side on either hand. The paper's own contour is a chain of
    differences above a threshold.
    """

    by_threshold: cython.bint
    last_links = cython.declare(cython.int[81])  # for each corner, the link that its best staircase crossed last, or -1

    def __init__(self, settings: Mapping) -> None:
        super().__init__(settings)
        self.by_threshold = settings["contour"] == "threshold"
        self.proposals = 1 if self.by_threshold else STAIRCASES

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def propose(
        self,
        block: cython.pointer[Block],
        residual: cython.p_double,
        attempt: cython.int,
        sketch: cython.pointer[Sketch],
    ) -> cython.bint:
        if not self.has_edge(block, residual, attempt):
            return False
        if self.by_threshold:
            self.trace_chain(block.size, self.least_edge * block.step, sketch.links)
            return True
        corner: cython.int = self.best_staircase(block.size, 1 if attempt & 1 else -1, 1.0 if attempt & 2 else -1.0)
        if corner < 0:
            return False
        while self.last_links[corner] >= 0:
            sketch.links[self.last_links[corner]] = CUT
            corner -= block.size + 1 if self.last_links[corner] & 1 == LEFT else 1
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def trace_chain(self, size: cython.int, threshold: cython.double, links: cython.p_uchar) -> cython.void:
        """From both ends of the largest difference, follow the largest one onwards while it passes the threshold."""
        first: cython.int = 0
        while fabs(self.differences[first]) < self.largest:
            first += 1
        links[first] = CUT
        end: cython.int
        heading: cython.int
        for end in range(2):
            x: cython.int = first // 2 % size + end * (first & 1 == UP)
            y: cython.int = first // 2 // size + end * (first & 1 == LEFT)
            while True:
                strongest: cython.double = threshold
                onward: cython.int = -1
                for heading in range(4):
                    link: cython.int = self.chains.link_from(x, y, heading)
                    if link >= 0 and not links[link] and fabs(self.differences[link]) > strongest:
                        strongest, onward = fabs(self.differences[link]), heading
                if onward < 0:
                    break
                links[self.chains.link_from(x, y, onward)] = CUT
                x += (onward == EAST) - (onward == WEST)
                y += (onward == SOUTH) - (onward == NORTH)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def best_staircase(self, size: cython.int, lean: cython.int, sign: cython.double) -> cython.int:
        """The corner where it ends, or -1 if none gains anything. Columns are counted in the direction of the lean."""
        penalty: cython.double = EDGE_PENALTY * self.largest
        scores = cython.declare(cython.double[81])  # for each corner, of the best staircase that ends there
        best_score: cython.double = 0.0
        best: cython.int = -1
        column: cython.int
        y: cython.int
        for y in range(size + 1):
            for column in range(size + 1):
                x: cython.int = column if lean > 0 else size - column
                corner: cython.int = y * (size + 1) + column
                end_score: cython.double = -LOOSE_END * self.largest if 0 < x < size and 0 < y < size else 0.0
                score: cython.double = end_score
                link: cython.int = -1
                if y and 0 < x < size:
                    upper: cython.int = 2 * ((y - 1) * size + x) + LEFT
                    downward: cython.double = scores[corner - size - 1] + sign * self.differences[upper] - penalty
                    if downward > score:
                        score, link = downward, upper
                if column and 0 < y < size:
                    beside: cython.int = 2 * (y * size + x - (lean > 0)) + UP
                    sideways: cython.double = scores[corner - 1] - lean * sign * self.differences[beside] - penalty
                    if sideways > score:
                        score, link = sideways, beside
                scores[corner], self.last_links[corner] = score, link
                if score + end_score > best_score:
                    best_score, best = score + end_score, corner
        return best
