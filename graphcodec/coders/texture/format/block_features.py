# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""What the decoded picture says about a block, as inputs for the networks that code its split, mode and transform."""

import cython
from cython.cimports.graphcodec.coders.texture.format.block_features import BEARINGS, RESIDUAL_INPUTS, SAMPLED, TRENDS
from cython.cimports.graphcodec.coders.texture.format.directional import (
    GROUPS,
    MATCH,
    MODE_COUNT,
    PLANAR,
    REGRESSION,
    direction_across,
    group_of,
    guess_of,
    main_direction,
    slope_of,
)
from cython.cimports.graphcodec.coders.texture.format.matching import Matcher
from cython.cimports.graphcodec.coders.texture.format.patch import (
    CORNER,
    FAR,
    MATCH_GUESS,
    NEAR,
    REGRESSION_GUESS,
    Patch,
    View,
)
from cython.cimports.graphcodec.coders.texture.format.plane import LEFT_BORDER, UNIT, UPPER_BORDER, Unit
from cython.cimports.graphcodec.coders.texture.format.scalars import soft_log, whole_log
from cython.cimports.graphcodec.coders.texture.format.separable import FIRST_ROTATED, IDENTITY, NO_LEVELS
from cython.cimports.graphcodec.coders.texture.format.tree import HALVES, NEURAL_PREDICTION, SPLIT_COUNT, TreeNode
from cython.cimports.libc.math import fabsf
from cython.cimports.libc.string import memset


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def vote(votes: cython.p_float, unit: cython.pointer[Unit], weight: cython.float) -> cython.void:
    votes[unit.mode] += weight
    if unit.mode >= REGRESSION:
        votes[unit.direction] += 0.5 * weight


class BlockFeatures:
    def __init__(self, patch: Patch, tools: int) -> None:
        self.patch, self.tools = patch, tools

    def look(self) -> cython.void:
        """Sum up the blocks and the samples along the top and the side of the patch's block."""
        rect = self.patch.rect
        memset(self.facts, 0, cython.sizeof(self.facts))
        if self.patch.plane.guide_count:
            middle = self.patch.plane.unit_at(rect.x + rect.width // 2, rect.y + rect.height // 2)
            self.guide = self.patch.plane.guide_units + (middle - self.patch.plane.units)
        for side in range(2):
            view, facts = self.patch.views + side, self.facts[side]
            self.beside[side][0] = cython.NULL
            if (rect.x if side else rect.y) == 0:
                facts[7] = 1
                continue
            for index in range(SAMPLED):
                along = index * (view.width - 1) // 2
                unit = self.patch.plane.unit_at(rect.x + (-1 if side else along), rect.y + (along if side else -1))
                self.beside[side][index] = unit
                facts[0] += unit.density * (1.0 / 96)
                facts[1] += (unit.transform == NO_LEVELS) * (1.0 / 3)
                facts[2] += (unit.mode == MATCH) * (1.0 / 3)
                facts[3] += (whole_log(unit.height if side else unit.width) - whole_log(view.width)) * (1.0 / 6)
                facts[4] += (whole_log(unit.width if side else unit.height) - whole_log(view.height)) * (1.0 / 6)
            near, far = view.lines[NEAR] + CORNER, view.lines[FAR] + CORNER
            change: cython.float = 0
            slope: cython.float = 0
            for index in range(view.width):
                change += fabsf(near[index] - near[index - 1])
                slope += fabsf(near[index] - far[index])
            facts[5], facts[6] = soft_log(4.0 * change / view.width) / 2.0, soft_log(4.0 * slope / view.width) / 2.0

    def remember(self, block: cython.pointer[Unit]) -> cython.void:
        """Keep running means of what the plane's blocks choose."""
        recent = cython.declare(cython.float[TRENDS])
        recent[0], recent[1] = block.mode == MATCH, block.transform == IDENTITY
        recent[2], recent[3] = block.transform >= FIRST_ROTATED, block.density / 32.0
        for index in range(TRENDS):
            self.trends[index] += (recent[index] + 1e-6 - self.trends[index]) / 32

    def describe_block(self, view: cython.pointer[View], inputs: cython.p_float) -> cython.p_float:
        """The 32 inputs that all the networks share, and where the next one goes."""
        inputs[whole_log(view.width) - 2] = inputs[whole_log(view.height) + 3] = 1
        guides = self.patch.plane.guide_count
        inputs[10], inputs[11], inputs[12] = guides == 1, guides == 2, self.tools & NEURAL_PREDICTION != 0
        inputs[13] = self.guide.density / 32.0 if guides else 0
        for index in range(7):
            inputs[14 + index], inputs[21 + index] = self.facts[view.turned][index], self.facts[not view.turned][index]
        inputs[28], inputs[29] = self.facts[view.turned][7], self.facts[not view.turned][7]
        inputs[30], inputs[31] = soft_log(7.0 - 7.0 * self.patch.known / view.area) / 2.0, self.trends[0]
        return inputs + 32

    def describe_split(self, node: cython.pointer[TreeNode], inputs: cython.p_float) -> cython.void:
        """80 inputs."""
        rect = node.rect
        inputs = self.describe_block(self.patch.views, inputs)
        inputs[node.parent_split], inputs[SPLIT_COUNT + node.order] = 1, 1
        inputs[10], inputs[11], inputs[12] = self.tools & HALVES != 0, self.trends[3], node.depth / 4.0
        corner = self.patch.plane.unit_at(rect.x, rect.y)
        for side in range(2):
            view, facts = self.patch.views + side, inputs + 14 + 17 * side
            quarter, near = view.width // 4, view.lines[NEAR] + CORNER
            along, across = self.patch.plane.columns if side else 1, 1 if side else self.patch.plane.columns
            border = UPPER_BORDER if side else LEFT_BORDER
            for part in range(4):
                change: cython.float = 0
                for index in range(part * quarter, (part + 1) * quarter):
                    change += fabsf(near[index] - near[index - 1])
                facts[part] = soft_log(change) / 4.0
                if part == 0 or part * quarter % UNIT:
                    continue
                unit = corner + part * quarter // UNIT * along
                facts[3 + part] = self.beside[side][0] != cython.NULL and (unit - across).borders & border != 0
                if self.patch.plane.guide_count:
                    unit = self.patch.plane.guide_units + (unit - self.patch.plane.units)
                    for index in range(view.height // UNIT):
                        facts[6 + part] += (unit[index * across].borders & border != 0) * (1.0 * UNIT / view.height)
            if self.patch.plane.guide_count:
                facts[10] = (whole_log(self.guide.height if side else self.guide.width) - whole_log(view.width)) / 2.0
            # The split of the part before this one, which this one should not merely repeat.
            if node.order and (node.parent_split & 1 != 0) == side and self.beside[side][0]:
                if node.parent_split < 4 and node.parent_split > 1:
                    facts[11 + (corner - view.height // UNIT * across).splits[node.depth]] = 1

    def describe_mode(self, inputs: cython.p_float, matcher: Matcher) -> cython.void:
        """368 inputs: votes for modes, and histograms of the direction of edges. Also sums up regression and match."""
        rect, upright = self.patch.rect, cython.address(self.patch.views[0])
        votes = self.describe_block(upright, inputs)
        others, bearings = votes + 2 * MODE_COUNT, votes + 208
        for side in range(2):
            if self.beside[side][0]:
                for index in range(SAMPLED):
                    vote(votes + side * MODE_COUNT, self.beside[side][index], 1.0 / SAMPLED)
                self.survey_line(self.patch.views + side, bearings + side * BEARINGS)
                if self.patch.reach[side] > self.patch.views[side].width and not self.patch.plane.guide_count:
                    others[MODE_COUNT + side] = 1
                    x, y = -1 if side else rect.width, rect.height if side else -1
                    vote(others, self.patch.plane.unit_at(rect.x + x, rect.y + y), 0.5)
        if self.patch.plane.guide_count:
            vote(others, self.guide, 1)
            self.directions[0] = self.survey_inside(
                self.patch.plane.guides[0] + self.patch.origin, self.patch.plane.stride, bearings + 2 * BEARINGS
            )
        elif upright.has_guess[REGRESSION_GUESS]:
            self.directions[0] = self.survey_inside(
                upright.guesses[REGRESSION_GUESS], rect.width, bearings + 2 * BEARINGS
            )
        self.match_facts[0] = self.match_facts[1] = 0
        if upright.has_guess[MATCH_GUESS]:
            self.directions[1] = self.survey_inside(upright.guesses[MATCH_GUESS], rect.width, bearings + 3 * BEARINGS)
            self.match_facts[0] = soft_log(16.0 * matcher.least_error) / 4.0 - 1.0
            self.match_facts[1] = matcher.spread
        votes[206], votes[207] = self.match_facts[0], self.match_facts[1]
        for index in range(4 * BEARINGS):
            bearings[index] = soft_log(bearings[index]) * 0.25

    def direction_of(self, mode: cython.int) -> cython.int:
        return self.directions[mode - REGRESSION] if mode >= REGRESSION else mode

    def survey_line(self, view: cython.pointer[View], bearings: cython.p_float) -> cython.void:
        near, far = view.lines[NEAR] + CORNER, view.lines[FAR] + CORNER
        stride = max(view.width // 16, 1)
        sample: cython.int
        for sample in range(min(view.width, 16) + 2):
            x = sample * stride - 1
            along: cython.float = near[x + 1] - near[x - 1] + far[x + 1] - far[x - 1]
            across: cython.float = near[x + 1] + near[x - 1] - far[x + 1] - far[x - 1] + 2.0 * (near[x] - far[x])
            strength: cython.float = fabsf(along) + fabsf(across)
            if strength > 0.25:
                direction = direction_across(across, along) if view.turned else direction_across(along, across)
                bearings[(direction >> 1) % BEARINGS] += strength

    def survey_inside(self, samples: cython.p_float, stride: cython.int, bearings: cython.p_float) -> cython.int:
        """Add to the histogram, and return the main direction."""
        width, height = self.patch.rect.width, self.patch.rect.height
        xx: cython.float = 0
        xy: cython.float = 0
        yy: cython.float = 0
        columns, rows = min(width - 1, 5), min(height - 1, 5)
        for row in range(rows):
            for column in range(columns):
                at = (
                    samples
                    + (2 * row + 1) * (height - 1) // (2 * rows) * stride
                    + (2 * column + 1) * (width - 1) // (2 * columns)
                )
                falling: cython.float = at[stride + 1] - at[0]
                rising: cython.float = at[1] - at[stride]
                right: cython.float = falling + rising
                down: cython.float = falling - rising
                xx, xy, yy = xx + right * right, xy + right * down, yy + down * down
                if fabsf(right) + fabsf(down) > 0.125:
                    bearings[(direction_across(right, down) >> 1) % BEARINGS] += fabsf(right) + fabsf(down)
        return main_direction(xx, xy, yy)

    def describe_residual(
        self,
        view: cython.pointer[View],
        mode: cython.int,
        surprise: cython.float,
        prediction: cython.p_float,
        inputs: cython.p_float,
    ) -> cython.void:
        """51 inputs, once the mode, its bits and its prediction are known."""
        memset(inputs, 0, RESIDUAL_INPUTS * cython.sizeof(cython.float))
        inputs = self.describe_block(view, inputs)
        inputs[group_of(mode)] = 1
        regression = guess_of(view, REGRESSION_GUESS)
        for index in range(16):
            at = (2 * (index >> 2) + 1) * view.height // 8 * view.width + (2 * (index & 3) + 1) * view.width // 8
            inputs[GROUPS] += fabsf(prediction[at] - regression[at])
        inputs[GROUPS] = soft_log(inputs[GROUPS] / 4.0) / 2.0
        inputs[13] = 0 if mode == PLANAR else slope_of(self.direction_of(mode)) / 512.0
        inputs[14], inputs[15], inputs[16] = surprise / 4.0, self.trends[1], self.trends[2]
        inputs[17], inputs[18] = self.match_facts[0], self.match_facts[1]
