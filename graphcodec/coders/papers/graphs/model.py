# mypy: disable-error-code="attr-defined, has-type"
"""What a recipe's graph is, and the graphs that cost a block no bits."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import CUT, LEFT, MOST_SIDE, SMOOTH, UP, Block
from cython.cimports.graphcodec.coders.papers.graphs.model import Sketch
from cython.cimports.graphcodec.core.range_coder import Coder
from cython.cimports.libc.string import memcpy


class GraphModel:
    """The 4-connected grid with unit weights.

    A subclass whose graph is sent with each block sets `proposals`, and overrides `propose` and `code`.
    """

    def __init__(self, settings: Mapping) -> None:
        self.proposals = 0

    def propose(
        self,
        block: cython.pointer[Block],
        residual: cython.p_double,
        attempt: cython.int,
        sketch: cython.pointer[Sketch],
    ) -> cython.bint:
        """Draw a graph for this residual on a blank sketch, or return False. `attempt` counts up to `proposals`."""
        return False

    def code(self, coder: Coder, block: cython.pointer[Block], sketch: cython.pointer[Sketch]) -> cython.void:
        """A reader gets a blank sketch to fill."""

    def weigh(
        self, block: cython.pointer[Block], sketch: cython.pointer[Sketch], weights: cython.p_double
    ) -> cython.void:
        """Give each link a weight from 0 to 1, those to the decoded row and column included."""
        link: cython.int
        for link in range(2 * block.area):
            weights[link] = 1.0


class PredictedWeights(GraphModel):
    """Graph weight prediction (Verdoja and Grangetto, 2017).

    A difference d between neighbours in the decoded row gives the weight 1 / (1 + (d / α)²) to all the links below
    them; likewise for the decoded column.
    """

    def __init__(self, settings: Mapping, vertical: bool) -> None:
        self.side = UP if vertical else LEFT
        self.alpha = settings["alpha"]

    def weigh(
        self, block: cython.pointer[Block], sketch: cython.pointer[Sketch], weights: cython.p_double
    ) -> cython.void:
        size: cython.int = block.size
        border: cython.p_int = block.borders[self.side]
        alpha: cython.double = self.alpha * block.scale
        predicted = cython.declare(cython.double[MOST_SIDE])
        x: cython.int
        y: cython.int
        predicted[0] = 1.0
        for x in range(1, size):
            difference: cython.double = border[x] - border[x - 1]
            predicted[x] = alpha * alpha / (alpha * alpha + difference * difference)
        for x in range(size):
            weights[2 * x + LEFT], weights[2 * x + UP] = predicted[x] if self.side == UP else 1.0, 1.0
        for y in range(1, size):
            row: cython.p_double = weights + 2 * y * size
            if self.side == UP:
                memcpy(row, weights, 2 * size * cython.sizeof(cython.double))
            else:
                for x in range(size):
                    row[2 * x + LEFT], row[2 * x + UP] = 1.0, predicted[y]


class ClusterWeights(GraphModel):
    """Weights 1, α₁ and 0 from the clusters of the plane's edge map (Hu, Cheung and Ortega, 2015)."""

    def weigh(
        self, block: cython.pointer[Block], sketch: cython.pointer[Sketch], weights: cython.p_double
    ) -> cython.void:
        y: cython.int
        link: cython.int
        for y in range(block.size):
            for link in range(2 * block.size):
                label: cython.int = block.edges[2 * y * block.stride + link]
                weights[2 * y * block.size + link] = (
                    1.0 if label == SMOOTH else 0.0 if label == CUT else block.weak_weight
                )
