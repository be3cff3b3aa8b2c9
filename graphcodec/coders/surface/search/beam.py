# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""A beam search for the cheapest course through a corridor. All its paths grow by one step at a time."""

import cython
from cython.cimports.graphcodec.coders.surface.format.contour_map import FREE, TWIN_LINKS, VISITED
from cython.cimports.graphcodec.coders.surface.format.contour_model import WAYS, ContourModel, heading_of
from cython.cimports.graphcodec.coders.surface.format.contour_tip import Tip, advance, heading_at
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, OPEN
from cython.cimports.graphcodec.coders.surface.search.beam import WIDEST_BEAM, Branch
from cython.cimports.graphcodec.coders.surface.search.corridor import LONGEST_PATH, Corridor, Path
from cython.cimports.graphcodec.coders.surface.search.waypoints import Waypoints
from cython.cimports.libc.math import log2f

# A path that is more bits than this behind the best is dropped. Each doubling of the width adds one.
LEAST_MARGIN = 4
# Two paths to one corner whose last eight headings agree have much the same future.
ENDING = cython.declare(cython.int, (1 << 16) - 1)
NEVER = cython.declare(cython.float, 1e8)


class Beam:
    """The old path is always kept, so the result never costs more."""

    def __init__(self, corridor: Corridor, model: ContourModel, width: int) -> None:
        self.model, self.waypoints = model, Waypoints(corridor, model.map)
        self.width = min(width, WIDEST_BEAM)
        self.margin = LEAST_MARGIN + log2f(max(width, 1))

    def search(self, tip: cython.pointer[Tip], old: cython.pointer[Path], new: cython.pointer[Path]) -> cython.bint:
        """Fill `new` if a course other than the old one wins."""
        self.waypoints.lay_out(old)
        self.tips[0][0] = tip[0]
        self.branches[0][0] = Branch(0, 0, 0, -1, tip.heading, 0, True)
        self.best.cost, self.best.is_old = NEVER, True
        count, length = 1, 0
        while count and length < LONGEST_PATH:
            self.offer_count = 0
            for slot in range(count):
                self.expand(length, slot, old)
            length += 1
            count = self.select(length)
        new.start = old.start
        return not self.best.is_old and self.trace_back(new)

    def expand(self, length: cython.int, slot: cython.int, old: cython.pointer[Path]) -> cython.void:
        branch, tip = self.branches[length] + slot, self.tips[length & 1] + slot
        point = self.waypoints.points + branch.waypoint
        self.draw(tip, length, CUT, VISITED)
        undecided = self.model.undecided_ways(tip)
        if undecided:
            self.model.weigh(tip, undecided)
        self.draw(tip, length, OPEN, FREE)
        for way in range(WAYS):
            heading = heading_of(tip, way)
            target = point.onward[heading]
            if target < 0 or not undecided >> way & 1:
                continue
            bits = log2f(cython.cast(cython.float, self.model.total) / self.model.odds[1 << way])
            cost = branch.cost + bits + point.errors[heading]
            is_old: cython.bint = branch.is_old and heading == old.headings[length]
            ending = (branch.ending << 2 | heading) & ENDING
            offer = Branch(cost, cost + self.waypoints.points[target].to_go, target, slot, heading, ending, is_old)
            if target != old.length:
                self.offers[self.offer_count] = offer
                self.offer_count += 1
            elif cost < self.best.cost:
                self.best, self.best_length = offer, length + 1

    def draw(
        self, tip: cython.pointer[Tip], length: cython.int, link_kind: cython.int, corner_kind: cython.int
    ) -> cython.void:
        """Put a path's last steps on the model's map, or take them off."""
        cell = self.model.map.known.cells + tip.corner
        for age in range(min(length, TWIN_LINKS)):
            step: cython.Py_ssize_t = self.model.map.known.steps[heading_at(tip, age)]
            cell -= 2 * step
            cell[step], cell[0] = link_kind, corner_kind

    def select(self, length: cython.int) -> cython.int:
        """Keep the best offers, and of those that end alike at one corner only one. Returns their number."""
        offers, kept = self.offers, self.branches[length]
        for index in range(1, self.offer_count):
            offer, place = offers[index], index
            while place and offers[place - 1].outlook > offer.outlook:
                offers[place] = offers[place - 1]
                place -= 1
            offers[place] = offer
        limit = min(offers[0].outlook, self.best.cost, NEVER) + self.margin
        count: cython.int = 0
        for index in range(self.offer_count):
            offer = offers[index]
            is_wanted: cython.bint = count < self.width and offer.outlook < limit
            for slot in range(count if is_wanted else 0):
                is_wanted &= kept[slot].waypoint != offer.waypoint or kept[slot].ending != offer.ending
            if is_wanted or offer.is_old:
                kept[count], self.tips[length & 1][count] = offer, self.tips[~length & 1][offer.parent]
                advance(self.tips[length & 1] + count, offer.heading, self.model.map.known.steps[offer.heading], 0)
                count += 1
        return count

    def trace_back(self, path: cython.pointer[Path]) -> cython.bint:
        """False if the best path meets itself."""
        branch = self.best
        path.length = self.best_length
        for length in range(path.length - 1, -1, -1):
            point = self.waypoints.points + branch.waypoint
            if point.corner < 0:
                return False
            point.corner, path.headings[length] = -1, branch.heading
            branch = self.branches[length][branch.parent]
        return True
