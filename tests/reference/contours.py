"""format-contours.md: "Starts", "Tracing a net", and the odds of "The model"."""

import numpy as np

from reference import tables
from reference.contours_grid import Grid, Tip, link
from reference.contours_inputs import FIRST_HABITS, describe
from reference.integer_layers import Layer

HABIT_SHIFTS = (8, 8, 6, 9, 6, 9)


def chance(p, t):
    return 1 + 65534 * p // t


def square_of(corner):
    return corner[0] >> 2, corner[1] >> 2


def distance(square, others):
    """To the nearest of the others, or 4 if there is none."""
    return min((max(abs(x - square[0]), abs(y - square[1])) for x, y in others), default=4)


class ContourReader:
    def __init__(self, coder, holes, table_set):
        self.coder = coder
        self.grid = Grid(holes)
        self.layers = [Layer(tables.load("contours", table_set), name) for name in range(4)]
        self.starts = [1] * 8
        self.tries = [6000, 2000, 1000, 700, 400, 150, 130, 150]
        self.habits = list(FIRST_HABITS)
        self.visited_squares = set()
        self.started_squares = set()

    def start_flag(self, context):
        bit = self.coder.bit(chance(self.starts[context], self.tries[context]))
        self.starts[context] += bit
        self.tries[context] += 1
        return bit

    def scan_walls(self):
        grid = self.grid
        for y, x in np.ndindex(grid.height + 1, grid.width + 1):
            corner = x, y
            if corner in grid.free or corner in grid.visited:
                continue
            if any(grid.undecided(corner, heading) for heading in range(4)) and self.start_flag(7):
                self.trace(corner)
            else:
                grid.passed.add(corner)

    def context(self, square):
        away = distance(square, self.visited_squares)
        return (away == 0) + (away <= 1) + (away <= 3) + 3 * (distance(square, self.started_squares) <= 3)

    def scan_elsewhere(self):
        grid = self.grid
        for y in range(1, grid.height):
            for x in range(0, grid.width, 4):
                in_hand = [(x + i, y) for i in range(4)]
                square = square_of((x, y))
                while (in_hand := [c for c in in_hand if c in grid.free]) and self.start_flag(self.context(square)):
                    grid.frontier, *in_hand = in_hand[self.coder.uniform(len(in_hand)) :]
                    self.started_squares.add(square)
                    self.trace(grid.frontier)

    def trace(self, start):
        grid = self.grid
        decided = [heading for heading in range(4) if not grid.undecided(start, heading)]
        stack = [Tip(corner=start, heading=(decided[-1] + 2) % 4 if decided else 0, branch=start)]
        while stack:
            tip = stack.pop()
            if tip.corner in grid.visited:
                continue
            headings, expected = self.read_ways(tip, stack)
            grid.visit(tip.corner, headings)
            self.visited_squares.add(square_of(tip.corner))
            cut_headings = [heading for heading in tip.ways if link(tip.corner, heading) in grid.cut]
            stack += [tip.advanced(heading, expected, cut_headings) for heading in reversed(headings)]

    def read_ways(self, tip, stack):
        """The headings of the outcome's ways, and `expected`."""
        undecided = [self.grid.undecided(tip.corner, heading) for heading in tip.ways]
        if not any(undecided):
            return [], None
        inputs, expected = describe(tip, undecided, self.grid, stack, self.habits)
        allowed = sum(way << w for w, way in enumerate(undecided))
        odds = self.odds(inputs, [o for o in range(8) if o & allowed == o and (o or tip.length)])
        for w in range(3):
            a, b = (sum(value for o, value in odds.items() if o >> w & 1 == has) for has in (1, 0))
            bit = self.coder.bit(chance(a, a + b)) if a and b else b == 0
            odds = {o: value for o, value in odds.items() if o >> w & 1 == bit}
        (outcome,) = odds
        headings = [heading for w, heading in enumerate(tip.ways) if outcome >> w & 1]
        single = len(headings) == 1
        missed = single and headings[0] != expected
        for i, event in enumerate((outcome in (2, 4), outcome == 2, not single, not single, missed, missed)):
            self.habits[i] += 65536 * event - self.habits[i] >> HABIT_SHIFTS[i]
        return headings, expected

    def odds(self, inputs, possible):
        values = np.array(inputs)
        for layer in self.layers:
            values = layer(values, rectified=layer is not self.layers[-1])
        logits = values.tolist()
        largest = max(logits[o] for o in possible)
        odds = {}
        for o in possible:
            whole, f = divmod(largest - logits[o], 256)
            odds[o] = 1 + (2**24 - f * (43008 - 40 * f) >> min(2 + whole, 31))
        return odds


def read_cuts(coder, holes, table_set):
    """Two masks: the pixels with a cut on their left, and those with one above."""
    reader = ContourReader(coder, holes, table_set)
    reader.scan_walls()
    reader.scan_elsewhere()
    return reader.grid.cut_masks()
