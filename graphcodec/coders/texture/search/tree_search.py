# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Chooses the splits of a square of 64 by coding, for real, those that the presearch finds promising."""

import cython
from cython.cimports.graphcodec.coders.texture.format.blocks import BlockCoder
from cython.cimports.graphcodec.coders.texture.format.plane import UNIT, Unit
from cython.cimports.graphcodec.coders.texture.format.ranking import Ranking, offer, start_ranking
from cython.cimports.graphcodec.coders.texture.format.tree import (
    SPLIT_COUNT,
    WHOLE,
    TreeNode,
    divide,
    forced_split,
    root,
)
from cython.cimports.graphcodec.coders.texture.search.block_search import BlockSearch
from cython.cimports.graphcodec.coders.texture.search.presearch import BreadthStruct, Presearch
from cython.cimports.graphcodec.coders.texture.search.tree_search import Allowance
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memcpy

NEVER = cython.declare(cython.float, 1e30)
UNLIMITED = cython.declare(cython.float, 1e29)
# How uncertain a cost that was found by coding is, beside one that the presearch estimated.
CODED_VARIANCE = cython.declare(cython.float, 0.3)
# A whole block is cheap to try, so its margin is this many times wider.
WHOLE_MARGIN = cython.declare(cython.float, 2)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def exchange(kept: cython.p_void, live: cython.p_void, size: cython.size_t, saving: cython.bint) -> cython.void:
    memcpy(kept if saving else live, live if saving else kept, size)


class TreeSearch:
    def __init__(self, blocks: BlockCoder, breadth: BreadthStruct, bits_per_error: float) -> None:
        self.plane, self.blocks, self.breadth = blocks.plane, blocks, breadth
        self.presearch = Presearch(blocks.plane, blocks.tools, breadth, bits_per_error)
        self.block_search = BlockSearch(blocks, breadth, bits_per_error)

    def search_root(self, number: cython.int) -> int:
        """Leave the best choices in the plane's units and levels, and return the work that it took."""
        node = root(self.plane, number)
        self.block_search.work = 0
        with cython.nogil:
            self.block_search.trellis.update_costs()
            self.presearch.survey(cython.address(node))
            self.search(cython.address(node), Allowance(self.breadth.margin, UNLIMITED, 1))
        return self.block_search.work

    def search(self, node: cython.pointer[TreeNode], allowance: Allowance) -> cython.float:
        """The node's cost. If that is not under the ceiling, the plane is left with nothing usable for it."""
        forced, report = forced_split(self.plane, node.rect), self.presearch.report(node.rect)
        if forced <= WHOLE:
            self.blocks.open(node.rect)
        if forced >= 0:
            cost = self.try_split(node, forced, allowance)
        else:
            self.blocks.weigh_splits(node)
            cost = self.try_splits(node, allowance)
        if cost < NEVER and not report.coded:
            report.coded, report.coded_split = cost, self.plane.unit_at(node.rect.x, node.rect.y).splits[node.depth]
        return cost

    def try_splits(self, node: cython.pointer[TreeNode], allowance: Allowance) -> cython.float:
        """A rectangle that other splits have led to before keeps the split that it got then."""
        bits = cython.declare(cython.float[SPLIT_COUNT])
        options = cython.declare(Ranking)
        start_ranking(cython.address(options), self.breadth.splits)
        report = self.presearch.report(node.rect)
        for split in range(SPLIT_COUNT):
            if self.blocks.splits.allowed[split] and (not report.coded or split == report.coded_split):
                bits[split] = self.blocks.splits.bits(split)
                offer(cython.address(options), split, self.presearch.known_cost(node, split) + bits[split])

        # Estimates err by about the root of their size.
        spread = sqrt(options.costs[0]) + 1
        margin, best = allowance.margin, allowance.ceiling
        in_plane: cython.bint = False
        saved: cython.bint = False
        for rank in range(options.count):
            split, regret = options.items[rank], (options.costs[rank] - options.costs[0]) / spread
            if rank and regret >= margin * (WHOLE_MARGIN if split == WHOLE else 1):
                continue
            if in_plane:
                self.move(node, True)
                saved = True
            if rank:
                self.plane.forget(node.rect)
                if split == WHOLE:
                    self.blocks.open(node.rect)
            allowance.margin, allowance.ceiling = margin - regret, best - bits[split]
            cost = bits[split] + self.try_split(node, split, allowance)
            in_plane = cost < best
            if in_plane:
                best, allowance.ratio = cost, cost / options.costs[rank]
        if saved and not in_plane:
            self.move(node, False)
        return best if saved or in_plane else NEVER

    def try_split(self, node: cython.pointer[TreeNode], split: cython.int, allowance: Allowance) -> cython.float:
        """Give up as soon as the parts still to come can hardly bring the cost under the ceiling."""
        parts = cython.declare(TreeNode[4])
        self.plane.unit_at(node.rect.x, node.rect.y).splits[node.depth] = split
        if split == WHOLE:
            return self.block_search.search(self.presearch.report(node.rect).mode)
        count, ceiling = divide(self.plane, node, split, parts), allowance.ceiling
        cost: cython.float = 0
        for part in range(count):
            if cost + self.least_cost(parts + part, count - part, allowance.ratio) >= ceiling:
                return NEVER
            allowance.ceiling = ceiling - cost - self.least_cost(parts + part + 1, count - part - 1, allowance.ratio)
            spent = self.search(parts + part, allowance)
            if spent >= NEVER:
                return NEVER
            cost += spent
        return cost

    def least_cost(self, parts: cython.pointer[TreeNode], count: cython.int, ratio: cython.float) -> cython.float:
        """What these parts might cost at the least."""
        coded: cython.float = 0
        estimated: cython.float = 0
        for part in range(count):
            report = self.presearch.report(parts[part].rect)
            coded += report.coded
            estimated += 0 if report.coded else ratio * (report.best if report.best else report.whole)
        return max(coded + estimated - self.breadth.cutoff * sqrt(estimated + CODED_VARIANCE * coded), 0)

    def move(self, node: cython.pointer[TreeNode], saving: cython.bint) -> cython.void:
        """Save or restore all that the plane holds for the node."""
        rect, kept = node.rect, self.snapshots + node.depth
        for y in range(rect.height):
            at = (rect.y + y) * self.plane.stride + rect.x
            exchange(
                kept.picture + y * rect.width, self.plane.picture + at, rect.width * cython.sizeof(cython.float), saving
            )
            exchange(
                kept.levels + y * rect.width, self.plane.levels + at, rect.width * cython.sizeof(cython.int), saving
            )
        across = rect.width // UNIT
        for y in range(rect.height // UNIT):
            exchange(
                kept.units + y * across,
                self.plane.unit_at(rect.x, rect.y + y * UNIT),
                across * cython.sizeof(Unit),
                saving,
            )
