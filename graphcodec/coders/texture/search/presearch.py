# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The encoder's first look at a square of 64: a rough cost for each rectangle, predicted from the source itself.

Those costs do not depend on one another, so dynamic programming finds the best tree under them. The real search
then tries only the splits that come close. All costs are in bits, with errors converted.
"""

import cython
from cython.cimports.graphcodec.coders.texture.format.directional import (
    DIAGONAL,
    HORIZONTAL,
    PLANAR,
    REGRESSION,
    VERTICAL,
    main_direction,
    predict,
)
from cython.cimports.graphcodec.coders.texture.format.patch import Patch
from cython.cimports.graphcodec.coders.texture.format.plane import LARGEST, MOST_SAMPLES, UNIT, Plane, Rect
from cython.cimports.graphcodec.coders.texture.format.regression import predict_from_guides
from cython.cimports.graphcodec.coders.texture.format.scalars import whole_log
from cython.cimports.graphcodec.coders.texture.format.scans import MOST_LEVELS
from cython.cimports.graphcodec.coders.texture.format.separable import Basis, forward, inverse, plain_basis
from cython.cimports.graphcodec.coders.texture.format.tree import (
    QUARTERS,
    SPLIT_COUNT,
    THREE_ROWS,
    WHOLE,
    TreeNode,
    divide,
    forced_split,
    may_split,
)
from cython.cimports.graphcodec.coders.texture.search.presearch import BreadthStruct, Products, Report
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memcpy, memset

NEVER = cython.declare(cython.float, 1e30)
# A coefficient c is taken to cost BITS_PER_DOUBLING · log2(1 + STEEPNESS · c² · bits per error).
BITS_PER_DOUBLING = cython.declare(cython.float, 0.6)
STEEPNESS = cython.declare(cython.float, 2.5)
# Beyond this, the difference of two energies drowns in rounding.
SAFE_ENERGY = cython.declare(cython.float, 1e6)
# What a block, a direction and a split take to send.
BLOCK_BITS = cython.declare(cython.float, 4)
DIRECTION_BITS = cython.declare(cython.float, 4)
SPLIT_BITS = cython.declare(cython.float, 2)


def cost_of_coefficients(coefficients: cython.p_float, count: cython.int, bits_per_error: cython.float) -> cython.float:
    """Small coefficients cost their energy, as if dropped; large ones cost its logarithm, as if coded."""
    return BITS_PER_DOUBLING * active.log_energy(coefficients, count, bits_per_error * STEEPNESS)


def rough_cost(
    basis: cython.pointer[Basis], residual: cython.p_float, coefficients: cython.p_float, bits_per_error: cython.float
) -> cython.float:
    forward(basis, residual, coefficients)
    cost = cost_of_coefficients(coefficients, basis.scan.count, bits_per_error)
    if basis.scan.count < basis.width * basis.height:
        cost += dropped_energy(basis, residual, coefficients) * bits_per_error
    return cost


def dropped_energy(
    basis: cython.pointer[Basis], residual: cython.p_float, coefficients: cython.p_float
) -> cython.float:
    """Of the frequencies that a side of 64 leaves out, for a basis with no rotation."""
    lost = cython.declare(cython.float[MOST_SAMPLES])
    count, area = basis.scan.count, basis.width * basis.height
    energy = active.dot(residual, residual, area)
    if energy < SAFE_ENERGY:
        return max(energy - active.dot(coefficients, coefficients, count), 0)
    inverse(basis, coefficients, count, lost)
    for index in range(area):
        lost[index] -= residual[index]
    return active.dot(lost, lost, area)


class Presearch:
    def __init__(self, plane: Plane, tools: int, breadth: BreadthStruct, bits_per_error: float) -> None:
        self.plane, self.patch = plane, Patch(plane)
        self.tools, self.breadth, self.bits_per_error = tools, breadth, bits_per_error

    def survey(self, root: cython.pointer[TreeNode]) -> cython.void:
        """This leaves the source in the root's part of the picture."""
        rect = root.rect
        size = min(LARGEST, self.plane.width - rect.x) * cython.sizeof(cython.float)
        for y in range(rect.y, min(rect.y + LARGEST, self.plane.height)):
            at = y * self.plane.stride + rect.x
            memcpy(self.plane.picture + at, self.plane.source + at, size)
        memset(self.reports, 0, cython.sizeof(self.reports))
        self.measure_gradients(rect)
        self.best_cost(root)

    def measure_gradients(self, root: Rect) -> cython.void:
        products = cython.declare(Products)
        stride, width = self.plane.stride, min(LARGEST, self.plane.width - root.x)
        for row in range(min(LARGEST, self.plane.height - root.y) // UNIT):
            memset(products, 0, cython.sizeof(products))
            for y in range(UNIT - 1):
                upper = self.plane.source + (root.y + row * UNIT + y) * stride + root.x
                for x in range(width):
                    falling, rising = upper[stride + x + 1] - upper[x], upper[x + 1] - upper[stride + x]
                    right, down = falling + rising, falling - rising
                    products[0][x] += right * right
                    products[1][x] += right * down
                    products[2][x] += down * down
            for column in range(width // UNIT):
                for entry in range(3):
                    four = products[entry] + column * UNIT
                    self.tensors[row][column][entry] = four[0] + four[1] + four[2] + four[3]

    def dominant_direction(self, rect: Rect) -> cython.int:
        xx: cython.float = 0
        xy: cython.float = 0
        yy: cython.float = 0
        for row in range(rect.height // UNIT):
            for column in range(rect.width // UNIT):
                tensor = self.tensors[rect.y % LARGEST // UNIT + row][rect.x % LARGEST // UNIT + column]
                xx, xy, yy = xx + tensor[0], xy + tensor[1], yy + tensor[2]
        return main_direction(xx, xy, yy)

    def report(self, rect: Rect) -> cython.pointer[Report]:
        shape = self.reports[whole_log(rect.height) - 2][whole_log(rect.width) - 2]
        return shape[rect.y % LARGEST // UNIT] + rect.x % LARGEST // UNIT

    def try_mode(self, report: cython.pointer[Report], mode: cython.int, bits: cython.float) -> cython.void:
        coefficients = cython.declare(cython.float[MOST_LEVELS])
        view = self.patch.views + (1 if mode < DIAGONAL else 0)
        self.patch.subtract(view, predict(view, mode, self.room), self.residual)
        basis = plain_basis(view.width, view.height)
        cost = bits + rough_cost(cython.address(basis), self.residual, coefficients, self.bits_per_error)
        if cost < report.whole:
            report.whole, report.mode = cost, mode

    def whole_cost(self, rect: Rect) -> cython.float:
        report = self.report(rect)
        if report.whole:
            return report.whole
        # What will be decoded by then depends on the tree; this is what a tree of quarters would give.
        first_across: cython.bint = rect.x % (2 * rect.width) == 0
        first_down: cython.bint = rect.y % (2 * rect.height) == 0
        above, beside, more = rect.width, rect.height, max(rect.width, rect.height)
        if rect.y % LARGEST == 0:
            above = min(above + more, self.plane.width - rect.x)
        elif first_across or first_down:
            above = min(above + more, self.plane.width - rect.x, LARGEST - rect.x % LARGEST)
        if rect.x % LARGEST == 0 or (first_across and first_down):
            beside = min(beside + more, self.plane.height - rect.y, LARGEST - rect.y % LARGEST)
        self.patch.open_with(rect, above, beside)
        if self.patch.known == 0:
            report.whole, report.mode = 0.01, PLANAR
            return report.whole
        report.whole = NEVER
        self.try_mode(report, PLANAR, BLOCK_BITS)
        if self.plane.guide_count:
            predict_from_guides(self.patch)
            self.try_mode(report, REGRESSION, BLOCK_BITS)
        if report.whole > BLOCK_BITS + DIRECTION_BITS:
            direction = self.dominant_direction(rect)
            self.try_mode(report, direction, BLOCK_BITS + DIRECTION_BITS)
            if self.breadth.presearch_modes > 2:
                axis = VERTICAL if direction >= DIAGONAL else HORIZONTAL
                self.try_mode(
                    report, axis if axis != direction else 2 * DIAGONAL - axis, BLOCK_BITS + DIRECTION_BITS / 2
                )
            for turn in range((self.breadth.presearch_modes - 3) // 2, 0, -1):
                direction = report.mode if report.mode < PLANAR else direction
                self.try_mode(report, (direction + turn) % PLANAR, BLOCK_BITS + DIRECTION_BITS)
                self.try_mode(report, (direction + PLANAR - turn) % PLANAR, BLOCK_BITS + DIRECTION_BITS)
        return report.whole

    def best_cost(self, node: cython.pointer[TreeNode]) -> cython.float:
        """A split is followed further only if its parts, left whole, cost about as little as the block."""
        parts = cython.declare(TreeNode[4])
        report, forced = self.report(node.rect), forced_split(self.plane, node.rect)
        if report.best:
            return report.best
        if forced > WHOLE:
            for part in range(divide(self.plane, node, forced, parts)):
                report.best += self.best_cost(parts + part)
            return report.best
        whole = self.whole_cost(node.rect)
        best = whole
        for split in range(QUARTERS, SPLIT_COUNT if forced < 0 and whole > 3 * BLOCK_BITS else 0):
            if not may_split(node.rect, split, self.tools):
                continue
            count = divide(self.plane, node, split, parts)
            cost: cython.float = SPLIT_BITS
            for part in range(count):
                cost += self.whole_cost(parts[part].rect)
            allowance = self.breadth.lookahead * sqrt(whole) * (0.5 if split >= THREE_ROWS else 1)
            if cost < whole + allowance or (split == QUARTERS and node.rect.width >= 32):
                cost = SPLIT_BITS
                for part in range(count):
                    cost += self.best_cost(parts + part)
            best = min(best, cost)
        report.best = best
        return best

    def known_cost(self, node: cython.pointer[TreeNode], split: cython.int) -> cython.float:
        """The cost of a split's parts, as far as the survey looked into them."""
        parts = cython.declare(TreeNode[4])
        if split == WHOLE:
            return self.report(node.rect).whole
        cost: cython.float = 0
        for part in range(divide(self.plane, node, split, parts)):
            report = self.report(parts[part].rect)
            cost += report.best if report.best else report.whole if report.whole else NEVER
        return cost
