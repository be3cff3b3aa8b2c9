"""format-contours.md, "Corners, ways and links", and the tips of "Tracing a net"."""

from dataclasses import dataclass, replace

import numpy as np

from reference.arithmetic import clamp

STEPS = [(1, 0), (0, 1), (-1, 0), (0, -1)]


def sin(heading):
    return STEPS[heading % 4][1]


def moved(point, heading, count=1):
    x, y = STEPS[heading % 4]
    return point[0] + count * x, point[1] + count * y


def link(corner, heading):
    """A link is named by the middle of the way that crosses it, in half pixels."""
    return moved((2 * corner[0], 2 * corner[1]), heading)


class Grid:
    def __init__(self, holes):
        self.height, self.width = holes.shape
        valid = {(x, y) for y, x in np.argwhere(~holes).tolist()}
        sides = [{moved((2 * x + 1, 2 * y + 1), heading) for x, y in valid} for heading in range(4)]
        self.uncut = sides[0] & sides[2] | sides[1] & sides[3]
        self.cut_or_wall = set().union(*sides) - self.uncut
        self.cut = set()
        self.free = {(x, y) for x, y in valid if {(x - 1, y), (x, y - 1), (x - 1, y - 1)} <= valid}
        self.visited = set()
        self.passed = set()
        self.frontier = None

    def undecided(self, corner, heading):
        beyond = moved(corner, heading)
        behind = self.frontier is not None and beyond[::-1] < self.frontier[::-1]
        return link(corner, heading) in self.uncut and not (behind or beyond in self.visited or beyond in self.passed)

    def visit(self, corner, headings):
        self.free.discard(corner)
        self.visited.add(corner)
        links = {link(corner, heading) for heading in headings}
        self.uncut -= links
        self.cut |= links
        self.cut_or_wall |= links

    def cut_masks(self):
        """The pixels with a cut on their left, and those with one above."""
        masks = np.zeros((2, self.height, self.width), bool)
        for x, y in self.cut:
            masks[x % 2, y // 2, x // 2] = True
        return masks


@dataclass(frozen=True)
class Tip:
    corner: tuple
    heading: int
    branch: tuple
    misses: tuple = (1024, 1024)
    wiggles: int = 256
    runs: tuple = (0,) * 6
    turns: tuple = (1,) * 5
    winding: int = 0
    since: int = 0
    forks: tuple = ((), ())
    past: tuple = ()
    length: int = 0

    @property
    def hand(self):
        return self.turns[0]

    @property
    def ways(self):
        return [(self.heading + turn) % 4 for turn in (0, self.hand, -self.hand)]

    def parts(self, vector):
        """ahead(v) and aside(v)."""
        (x, y), (cos, sin) = vector, STEPS[self.heading]
        return x * cos + y * sin, self.hand * (y * cos - x * sin)

    def displaced(self, point, ahead, aside):
        return moved(moved(point, self.heading, ahead), self.heading + self.hand, aside)

    def advanced(self, g, expected, cut_headings):
        turn = sin(g - self.heading) if self.length else 0
        runs = (0, *self.runs[:5]) if turn else self.runs
        miss = 4096 * (g != expected)
        tip = Tip(
            corner=moved(self.corner, g),
            heading=g,
            branch=self.branch,
            misses=tuple(old + (miss - old >> shift) for old, shift in zip(self.misses, (3, 5), strict=True)),
            wiggles=self.wiggles + (4096 * (turn == self.hand) - self.wiggles >> 5),
            runs=(min(runs[0] + 1, 255), *runs[1:]),
            turns=(turn, *self.turns[:4]) if turn else self.turns,
            winding=clamp(self.winding + turn, 8),
            since=min(self.since + 1, 4095),
            forks=self.forks,
            past=(g, *self.past[:63]),
            length=min(self.length + 1, 4095),
        )
        # From left to right, the three ways lie at −1, 0 and 1.
        own = sin(g - self.heading)
        sides = {1 if sin(other - self.heading) > own else -1 for other in cut_headings if other != g}
        return replace(tip, forks=(sides, self.forks[0]), branch=self.corner, since=0, winding=0) if sides else tip
