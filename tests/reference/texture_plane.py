"""format-texture.md: "The tree" and "A block". Pictures are rows × columns."""

import numpy as np

from reference import texture_choices as choices
from reference.arithmetic import clamp_singles, single
from reference.texture_bearings import Bearings
from reference.texture_functions import slog
from reference.texture_level_network import NetworkBits
from reference.texture_levels import ContextBits, LevelReader
from reference.texture_lines import Node
from reference.texture_match import find_match
from reference.texture_prediction import MATCH, PLANAR, REGRESSION, along_direction, planar
from reference.texture_regression import find_regression
from reference.texture_transforms import Transform

# By split: the rows and the columns of its parts, as where each starts and how long it is, in quarters.
WHOLE, HALVES, THIRDS = [(0, 4)], [(0, 2), (2, 2)], [(0, 1), (1, 2), (3, 1)]
PARTS = {1: (HALVES, HALVES), 2: (HALVES, WHOLE), 3: (WHOLE, HALVES), 4: (THIRDS, WHOLE), 5: (WHOLE, THIRDS)}


class Plane:
    def __init__(self, coder, header, holes, limit, guides):
        self.header, self.tools, self.holes, self.limit, self.guides = header, header.tools, holes, limit, guides
        self.height, self.width = holes.shape
        self.samples, self.predicted = np.zeros((2, *holes.shape), single)  # P and Q
        self.blocks = np.full(holes.shape, None)  # the block at each sample that is decoded
        self.decoded = []
        self.trends = np.zeros(4, single)
        self.splits, self.modes, self.transforms = (
            choices.Chooser(coder, header, kind) for kind in ("splits.", "modes.", "transforms.")
        )
        self.levels = LevelReader(coder, (NetworkBits if "network" in self.tools else ContextBits)(coder, header))

    def read(self):
        for y in range(0, self.height, 64):
            for x in range(0, self.width, 64):
                self.read_node(Node(self, x, y, 64, 64))

    def read_node(self, node):
        """Gives the node's split."""
        split = self.split_of(node)
        if not split:
            self.read_block(Block(self, node.x, node.y, node.width, node.height))
            return split
        rows, columns = PARTS[split]
        across, down = node.width // 4, node.height // 4
        parts = [(node.x + x * across, node.y + y * down, w * across, h * down) for y, h in rows for x, w in columns]
        split_before = None
        for order, (x, y, w, h) in enumerate(parts):
            if x < self.width and y < self.height:
                split_before = self.read_node(Node(self, x, y, w, h, split, order, node.depth + 1, split_before))
        return split

    def split_of(self, node):
        w, h = node.width, node.height
        right, lower = node.x + w > self.width, node.y + h > self.height
        if right or lower:
            return 1 if right and lower else 3 if right else 2
        if w == h == 4 or node.of(self.holes).all():
            return 0
        halves, thirds = "halves" in self.tools, "thirds" in self.tools
        allowed = [True, w == h, h >= 8 and (halves or h > w), w >= 8 and (halves or w > h)]
        return self.splits.read(choices.split_inputs(node), [*allowed, thirds and h >= 16, thirds and w >= 16])

    def read_block(self, block):
        residual = 0
        if block.of(self.holes).all():
            block.predict()
        else:
            block.read_choices()
            if block.transform:
                block.basis = Transform(block)
                block.levels = self.levels.read(block)
                residual = block.basis.inverse(single([level.value for level in block.levels]))
                total = sum(min(abs(level.k), 1024) for level in block.levels)
                block.density = int(12.0 * float(slog(single(total) * 32.0 / (block.width * block.height))))
            self.trends = choices.trends_after(block)
        prediction, limit = block.prediction, self.limit
        block.view(block.of(self.samples))[:] = clamp_singles(residual + prediction + block.base, -limit, limit)
        block.view(block.of(self.predicted))[:] = clamp_singles(prediction + block.base, -limit, limit)
        block.of(self.blocks)[:] = block
        self.decoded.append(block)


class Block(Node):
    """Its regression and its match are upright, and its prediction is in its own view."""

    mode = direction = PLANAR
    transform = density = 0

    def read_choices(self):
        plane = self.plane
        self.regression = find_regression(self)
        self.match, self.match_facts = find_match(self)
        behind_regression = self.of(plane.guides[0].samples) if plane.guides else self.regression
        self.bearings = {REGRESSION: Bearings(behind_regression), MATCH: Bearings(self.match)}
        allowed = [True] * 66 + [self.regression is not None, self.match is not None]
        self.mode = plane.modes.read(choices.mode_inputs(self), allowed)
        self.direction = self.bearings[self.mode].main if self.mode > PLANAR else self.mode
        self.turned = self.direction < 32
        self.predict()
        self.transform_inputs = choices.transform_inputs(self)
        self.transform = plane.transforms.read(self.transform_inputs, Transform.allowed(self))

    def predict(self):
        if self.mode > PLANAR:
            self.prediction = self.view(self.regression if self.mode == REGRESSION else self.match)
        else:
            self.prediction = planar(self) if self.mode == PLANAR else along_direction(self)

    def regression_in_view(self):
        """Or the planar prediction, which stands in for it."""
        return planar(self) if self.regression is None else self.view(self.regression)
