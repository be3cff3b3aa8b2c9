"""format-samples-networks.md: what is known around a sample, from "Neighbours" to "The terms of the fits"."""

from itertools import compress

import numpy as np

from reference.arithmetic import combine, single

# The numbers of the neighbours in the rows y − 4 to y, each from its first column.
NUMBERS = {
    (-1, -4): (27, 23, 26),
    (-3, -3): (29, 21, 17, 13, 16, 20, 28),
    (-4, -2): (31, 19, 11, 9, 5, 8, 10, 18, 30),
    (-4, -1): (25, 15, 7, 3, 1, 2, 6, 14, 24),
    (-4, 0): (22, 12, 4, 0),
}
PLACES = sorted((i, dx, dy) for (first, dy), row in NUMBERS.items() for dx, i in enumerate(row, first))
VOTES = np.array([120 // (1 + dx * dx + dy * dy) for _, dx, dy in PLACES])
BITS = 2 ** np.arange(32)


class Survey:
    """A set of neighbours is an array of 32 truths here, and `number` gives the page's integer for it."""

    def __init__(self, plane, guides, x, y):
        self.x, self.y, self.guides = x, y, guides
        self.places = [(x + dx, y + dy) for _, dx, dy in PLACES]
        indices = [plane(*place) for place in self.places]
        self.valid = [plane.is_valid(*place) for place in self.places]
        self.base = next(compress(indices, self.valid), indices[0])
        self.c = [index - self.base for index in indices]

    def look_closer(self, errors):
        """For a sample that the network reads."""
        c = self.c
        self.changes = np.array(c)
        self.vote = VOTES * self.valid
        self.errors = single([errors.get(place, 0) for place in self.places[:24]])
        sizes = (abs(self.errors) * 16.0 * single(self.vote[:24])).astype(np.int64)
        self.spread, self.far_spread = (
            single(0.2 + float(single(sizes[first:].sum()) / single(16 * (1 + self.vote[first:24].sum()))))
            for first in (0, 12)
        )
        self.origin = single(0.5 * (c[0] + c[1]))
        steps = abs(c[0] - c[4]) + abs(c[1] - c[3]) + abs(c[1] - c[2])
        slope = min(abs(c[1] - c[5]), abs(c[0] - c[3]))
        self.reach = 3 + 3 * slope + 3 * min(steps, 2 * abs(c[0] - c[4]) + 1)
        self.roughness = steps + abs(c[0] - c[3]) + abs(c[1] - c[5])
        self.hashes = self.find_hashes()

    def within(self, a, b):
        return (a <= self.changes) & (self.changes <= b)

    def votes(self, neighbours):
        return int(self.vote @ neighbours)

    def find_hashes(self):
        guided = 0
        for guide in self.guides:
            guided = combine(guided, guide(self.x, self.y))
        k = ((guided + self.base) * 773 + self.c[1]) * 773 + self.c[2]
        first = combine(guided if self.guides else k, 0)
        for change in self.c[3 : 4 if self.guides else 12]:
            k = k * 773 + change
        return first, combine(k, 2**30)

    def nearest_changes(self):
        """The anchors 3 to 6, and the support of each."""
        anchors, supports = [0], [self.votes(self.within(0, 0))]
        for _ in range(3):
            found = next((c for c in compress(self.c, self.valid) if c not in anchors), None)
            supports.append(0 if found is None else self.votes(self.within(found, found)))
            anchors.append(found if found is not None else -1 if anchors[-1] > 0 else 1)
        return anchors, supports

    def wide_terms(self, n):
        x, y = self.x, self.y
        terms = single(self.c[: n - 1]) - self.origin
        for j, guide in enumerate(self.guides):
            places = (x, y), (x + 1, y), (x, y + 1), (x - 1, y), (x - 2, y), (x + 1, y - 1), (x - 1, y - 1)
            origin = 0.5 * (guide(x - 1, y) + guide(x, y - 1))
            terms[n - 8 - 7 * j : n - 1 - 7 * j] = [guide(*place) - origin for place in places]
        return terms

    def local_terms(self):
        x, y = self.x, self.y
        terms = [c if self.guides or abs(c) <= self.reach else 0 for c in self.c[1:8]]
        for j, guide in enumerate(self.guides):
            terms[6 - 2 * j] = guide(x, y) - guide(x - 1, y)
            terms[5 - 2 * j] = guide(x, y - 1) - guide(x - 1, y)
        return terms


def number(neighbours):
    return int(BITS @ neighbours)
