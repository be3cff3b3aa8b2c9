"""format-texture-prediction.md, "The lines"."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reference.arithmetic import single


@dataclass(eq=False)
class Node:
    """A node of the tree, or a block. Its sides and base are found when first used, before it is decoded."""

    plane: object
    x: int
    y: int
    width: int
    height: int
    parent_split: int = 0
    order: int = 0
    depth: int = 0
    split_before: int | None = None
    turned: bool = False

    def of(self, picture):
        return picture[self.y : self.y + self.height, self.x : self.x + self.width]

    def view(self, samples):
        """From the upright view to the node's own, or back."""
        return samples.T if self.turned else samples

    @cached_property
    def sides(self):
        return Side(self, 0), Side(self, 1)

    @property
    def top(self):
        return self.sides[self.turned]

    @property
    def flank(self):
        return self.sides[not self.turned]

    @cached_property
    def base(self):
        middles = [side.outside(self.plane.samples)[side.length >> 1] for side in self.sides if side.present]
        return single(sum(middles)) / max(len(middles), 1)

    @property
    def guide_block(self):
        return self.plane.guides[0].blocks[self.y + (self.height >> 1), self.x + (self.width >> 1)]


class Side:
    """The left side is the upper one of the transposed plane. There the node's first sample is at (start, row)."""

    def __init__(self, node, number):
        self.node, self.number = node, number
        self.start, self.row = self.ordered(node.x, node.y)
        self.length, self.thickness = self.size_of(node)
        self.present = self.row > 0
        self.reach = self.length
        if self.present:
            self.neighbours = self.outside(node.plane.blocks)
            most = min(2 * max(node.width, node.height, 8), len(self.neighbours))
            while self.reach < most and self.neighbours[self.reach]:
                self.reach += 4

    def ordered(self, across, down):
        return (down, across) if self.number else (across, down)

    def size_of(self, block):
        """Along the side, and athwart it."""
        return self.ordered(block.width, block.height)

    def starts_at(self, block, offset):
        return self.ordered(block.x, block.y)[0] == self.start + offset

    def facing(self, picture):
        return picture.T if self.number else picture

    def outside(self, picture):
        return self.facing(picture)[self.row - 1, self.start :]

    def sampled(self):
        return [self.neighbours[i] for i in (0, (self.length - 1) >> 1, self.length - 1)] if self.present else []

    def samples(self, picture, d, i):
        """A line before the base is taken off. `i` is an array."""
        rows = self.facing(picture)
        if self.present:
            return rows[max(self.row - 1 - d, 0)][np.maximum(self.start + np.minimum(i, self.reach - 1), 0)]
        return np.full(i.shape, rows[0, self.start - 1] if self.start else 0, single)

    def line(self, d, i):
        return self.samples(self.node.plane.samples, d, i) - self.node.base

    def near(self, i):
        return self.line(0, i)

    def far(self, i):
        return self.line(1, i)
