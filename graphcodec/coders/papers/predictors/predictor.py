# mypy: disable-error-code="attr-defined, has-type"
"""What a recipe's predictor is, and the plain ones."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, UP, Block
from cython.cimports.graphcodec.core.range_coder import Coder
from cython.cimports.libc.string import memcpy


class Predictor:
    """Predicts mid-grey. A subclass sets `sides` to the borders that it copies from, which get a GGFT's self-loops.

    A predictor with several variants, such as directions, also overrides `shortlist` and `code`.
    """

    def __init__(self, settings: Mapping) -> None:
        self.sides = 0

    def shortlist(self, block: cython.pointer[Block]) -> cython.int:
        """Fill `variants` with those worth a trial, the most promising first, and return their number."""
        return 1

    def code(self, coder: Coder, block: cython.pointer[Block], variant: cython.int) -> cython.int:
        return 0

    def predict(self, block: cython.pointer[Block], variant: cython.int, out: cython.p_int) -> cython.int:
        """Fill `out` with samples from 0 to the peak. Return the residual's context, below RESIDUAL_CONTEXTS."""
        pixel: cython.int
        for pixel in range(block.area):
            out[pixel] = (block.peak + 1) >> 1
        return 0

    def variant_beside(self, block: cython.pointer[Block], side: cython.int) -> cython.int:
        """The variant of the block on this side, or -1 if another predictor made it."""
        if block.neighbours[side].predictor != cython.cast(cython.p_void, self):
            return -1
        return block.neighbours[side].variant


class NeighbourMean(Predictor):
    """DC prediction: the mean of the block to the left, or in the first column of the block above."""

    def predict(self, block: cython.pointer[Block], variant: cython.int, out: cython.p_int) -> cython.int:
        if not block.sides:
            return Predictor.predict(self, block, variant, out)
        size: cython.int = block.size
        neighbour: cython.p_int = block.decoded - (size if block.x else size * block.stride)
        total: cython.int = 0
        x: cython.int
        y: cython.int
        for y in range(size):
            for x in range(size):
                total += neighbour[y * block.stride + x]
        mean: cython.int = (total + block.area // 2) // block.area
        for x in range(size * size):
            out[x] = mean
        return 0


class BorderCopy(Predictor):
    """Repeats the row above downwards, or the left column to the right."""

    def __init__(self, settings: Mapping, vertical: bool) -> None:
        self.sides = 1 << (UP if vertical else LEFT)

    def predict(self, block: cython.pointer[Block], variant: cython.int, out: cython.p_int) -> cython.int:
        size: cython.int = block.size
        x: cython.int
        y: cython.int
        for y in range(size):
            if self.sides == 1 << UP:
                memcpy(out + y * size, block.borders[UP], size * cython.sizeof(cython.int))
            else:
                value: cython.int = block.borders[LEFT][y]
                for x in range(size):
                    out[y * size + x] = value
        return 0
