"""The graphs most used on training maps, sent by their number (Chao et al., 2015, after Hu et al., 2015)."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.coefficients.levels import code_tree
from cython.cimports.graphcodec.coders.papers.engine.block import CUT, LEFT, MOST_NODE_LINKS, SMOOTH, Block
from cython.cimports.graphcodec.coders.papers.graphs.model import GraphModel, Sketch
from cython.cimports.graphcodec.core.memory import octet_address
from cython.cimports.graphcodec.core.range_coder import Coder, Context
from cython.cimports.libc.string import memcpy

# An edge is worth having if its squared difference passes this share of the block's largest.
EDGE_PENALTY = cython.declare(cython.double, 0.1)


@cython.final
@cython.cclass
class TrainedGraphs(GraphModel):
    table: object
    count: cython.int
    labels: cython.p_uchar
    weak_weight: cython.double
    scores = cython.declare(cython.double[128])
    numbers = cython.declare(Context[128])

    def __init__(self, settings: Mapping, tables: dict) -> None:
        self.proposals = 3
        self.weak_weight = settings["weak-weight"]
        self.table = table = tables["labels"]
        assert len(table) <= 128 and table.shape[1:] == (8, 8, 2)
        self.count = len(table)
        self.labels = octet_address(table)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def score_all(self, residual: cython.p_double) -> cython.void:
        gains = cython.declare(cython.short[MOST_NODE_LINKS])
        squares = cython.declare(cython.double[MOST_NODE_LINKS])
        largest: cython.double = 1.0
        link: cython.int
        number: cython.int
        for link in range(MOST_NODE_LINKS):
            pixel: cython.int = link >> 1
            before: cython.int = pixel - (pixel & 7 > 0) if link & 1 == LEFT else pixel - 8 * (pixel >= 8)
            squares[link] = (residual[pixel] - residual[before]) * (residual[pixel] - residual[before])
            largest = max(largest, squares[link])
        for link in range(MOST_NODE_LINKS):
            gains[link] = cython.cast(cython.short, 250.0 * (squares[link] / largest - EDGE_PENALTY))
        for number in range(self.count):
            score: cython.short = 0
            for link in range(MOST_NODE_LINKS):
                score += gains[link] * (self.labels[number * MOST_NODE_LINKS + link] != SMOOTH)
            self.scores[number] = score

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
        if not attempt:
            self.score_all(residual)
        best: cython.int = 0
        number: cython.int
        for number in range(self.count):
            best = number if self.scores[number] > self.scores[best] else best
        is_useful: cython.bint = self.scores[best] > 0
        self.scores[best] = 0
        sketch.number = best
        memcpy(sketch.links, self.labels + best * MOST_NODE_LINKS, MOST_NODE_LINKS)
        return is_useful

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, block: cython.pointer[Block], sketch: cython.pointer[Sketch]) -> cython.void:
        sketch.number = code_tree(coder, self.numbers, 7, sketch.number)
        if sketch.number >= self.count:
            coder.damaged = True
            sketch.number = 0
        memcpy(sketch.links, self.labels + sketch.number * MOST_NODE_LINKS, MOST_NODE_LINKS)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(
        self, block: cython.pointer[Block], sketch: cython.pointer[Sketch], weights: cython.p_double
    ) -> cython.void:
        link: cython.int
        for link in range(MOST_NODE_LINKS):
            label: cython.int = self.labels[sketch.number * MOST_NODE_LINKS + link]
            weights[link] = 1.0 if label == SMOOTH else 0.0 if label == CUT else self.weak_weight
