# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""A block's match: a mean of the decoded blocks nearby whose surroundings are most like its own.

These are links of the graph that reach past the grid. Both sides find them, so they cost no bits.
"""

import cython
from cython.cimports.graphcodec.coders.texture.format.matching import LINE_SAMPLES, LONGEST_REACH, MATCHES
from cython.cimports.graphcodec.coders.texture.format.patch import MATCH_GUESS, Patch
from cython.cimports.graphcodec.coders.texture.format.plane import UNIT
from cython.cimports.graphcodec.coders.texture.format.ranking import has_room_for, offer, start_ranking
from cython.cimports.graphcodec.coders.texture.format.scalars import soft_log
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.string import memset

LINES = cython.declare(cython.int, 3)
# Errors for each sample that are well under this are all alike: they are the quantiser's.
NOISE = cython.declare(cython.float, 0.05)


class Matcher:
    """Candidates lie up to `reach` samples beyond the block's own size, to its left, above it and to its right."""

    def __init__(self, reach: int) -> None:
        assert reach <= LONGEST_REACH
        self.reach = reach

    def take(self, patch: Patch, x: cython.int, y: cython.int) -> cython.void:
        self.offsets[self.count] = y * patch.plane.stride + x
        self.values[self.count] = patch.plane.picture[patch.origin + self.offsets[self.count]]
        self.count += 1

    def read_template(self, patch: Patch) -> cython.void:
        """Lines above and beside the block. The nearest is read twice as densely as the others."""
        rect = patch.rect
        self.count = 0
        for line in range(LINES):
            across: cython.int = max(rect.width // LINE_SAMPLES, 1) << min(line, 1)
            down: cython.int = max(rect.height // LINE_SAMPLES, 1) << min(line, 1)
            for index in range(rect.width // across if rect.y else 0):
                self.take(patch, index * across + line % across, -1 - line)
            for index in range(rect.height // down if rect.x else 0):
                self.take(patch, -1 - line, index * down + line % down)
            if rect.x and rect.y:
                self.take(patch, -1 - line, -1 - line)

    def search(self, patch: Patch) -> cython.void:
        """From the lowest row up. A candidate is decoded if its last sample is."""
        rect = patch.rect
        left = max(rect.x - rect.width - self.reach + 1, LINES if rect.x else 0)
        top = max(rect.y - rect.height - self.reach // 2, LINES if rect.y else 0)
        bottom = rect.y + min(patch.reach[1] - rect.height, self.reach // 4)
        limit = min(rect.x + rect.width + self.reach, patch.plane.width)
        end, found = rect.x, cython.address(self.found)
        for y in range(bottom, top - 1, -1):
            while end < limit and y + rect.height <= rect.y and patch.plane.unit_at(end, y + rect.height - 1).done:
                end += UNIT
            first, columns = y * patch.plane.stride + left, end - rect.width + 1 - left
            if columns <= 0:
                continue
            least: cython.float = active.mismatch(
                self.row, patch.plane.picture + first, self.offsets, self.values, self.count, columns
            )
            for column in range(columns if has_room_for(found, least) else 0):
                offer(found, first + column, max(self.row[column], 0))

    def predict(self, patch: Patch) -> cython.void:
        """Give the patch its match, if there is any candidate. Each is moved to the mean of the template."""
        weights = cython.declare(cython.float[MATCHES])
        width, view = patch.rect.width, cython.address(patch.views[0])
        self.read_template(patch)
        start_ranking(cython.address(self.found), MATCHES)
        if self.count:
            self.search(patch)
        found, errors = self.found.count, cython.address(self.found.costs[0])
        if not found:
            return
        total: cython.float = 0
        for rank in range(found):
            likeness: cython.float = (errors[0] + NOISE * self.count) / (errors[rank] + NOISE * self.count)
            weights[rank] = likeness * likeness * likeness
            total += weights[rank]
        memset(view.guesses[MATCH_GUESS], 0, view.area * cython.sizeof(cython.float))
        for rank in range(found):
            first = patch.plane.picture + self.found.items[rank]
            rise: cython.float = 0
            for index in range(self.count):
                rise += self.values[index] - first[self.offsets[index]]
            rise = rise / self.count - patch.dc
            share: cython.float = weights[rank] / total
            for y in range(patch.rect.height):
                out, row = view.guesses[MATCH_GUESS] + y * width, first + y * patch.plane.stride
                for x in range(width):
                    out[x] += share * (row[x] + rise)
        self.least_error = errors[0] / self.count
        excess: cython.float = (errors[found - 1] - errors[0]) / (errors[0] + NOISE * self.count)
        self.spread = min(soft_log(excess), 4)
        view.has_guess[MATCH_GUESS] = True
