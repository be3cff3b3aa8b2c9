# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The contours coded so far, and how they look from a tip, as inputs for the network.

Each `describe` method fills in inputs that start as 0, and returns where they end.
"""

import cython
from cython.cimports.graphcodec.coders.surface.format.contour_map import FREE, TWIN_LINKS, VISITED
from cython.cimports.graphcodec.coders.surface.format.contour_tip import Tip, cosine, hand_of, heading_at, sine
from cython.cimports.graphcodec.coders.surface.format.integer_network import ONE, rough_log
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, MARGIN, OPEN, Lattice
from cython.cimports.graphcodec.coders.surface.format.room import Room

# For OPEN, CUT, WALL and BLANK.
LINK_INPUTS = cython.declare(cython.short[4], [0, 256, 256, 0])
# Each ray's direction, forwards and sideways, and how far ahead of the tip it starts.
RAYS_AHEAD = cython.declare(cython.int[11], [1, 1, 1, 0, 0, -1, -1, 0, 0, 0, 0])
RAYS_ASIDE = cython.declare(cython.int[11], [0, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1])
RAY_STARTS = cython.declare(cython.int[11], [0, 0, 0, 0, 0, 0, 0, 1, 1, 4, 4])
LONGEST_RAY = cython.declare(cython.int, 20)
NEAREST_ENDS = cython.declare(cython.int, 16)
TWINS_ACROSS = cython.declare(cython.int, 32)
TWINS_DOWN = cython.declare(cython.int, 12)
# The lattice's margin is too narrow for a copy that strays further out of the picture.
MOST_MISSES = cython.declare(cython.int, 3)


class ContourMap:
    """`known` starts without cuts. `pending` is the stack of the tips whose corner is still to be visited."""

    def __init__(self, lattice: Lattice) -> None:
        self.known = lattice.copy()
        self.erase_cuts()
        most_tips = 2 * (lattice.width + 1) * (lattice.height + 1)
        self.room = Room(most_tips)
        self.pending = cython.cast(cython.pointer[Tip], self.room.reserve(most_tips, cython.sizeof(Tip)))

    def erase_cuts(self) -> cython.void:
        """And mark the corners AT_A_WALL, the margin's too. The pixels' cells lose their meaning."""
        stride: cython.Py_ssize_t = self.known.stride
        rows: cython.Py_ssize_t = 2 * (self.known.height + MARGIN)
        cells = self.known.cells
        for cell in range(rows * stride):
            kind: cython.uchar = cells[cell]
            cells[cell] = 0 if kind == CUT else kind
        for row in range(2, rows, 2):
            corners = cells + row * stride
            for column in range(1, stride // 2):
                corners[2 * column] = (corners[2 * column - 1] | corners[2 * column + 1]) != OPEN

    def is_undecided(self, corner: cython.int, heading: cython.int) -> cython.bint:
        link = corner + self.known.steps[heading]
        beyond = link + self.known.steps[heading]
        return self.known.cells[link] == OPEN and self.known.cells[beyond] < VISITED and beyond >= self.frontier

    def describe(self, tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
        inputs = self.describe_loose_ends(tip, self.describe_rays(tip, self.describe_window(tip, inputs)))
        self.recent_count = min(tip.length, TWIN_LINKS)
        corner = tip.corner
        for age in range(self.recent_count):
            self.recent[age] = corner - self.known.steps[heading_at(tip, age)]
            corner = 2 * self.recent[age] - corner
        left, right = min(tip.x, TWINS_ACROSS), min(self.known.width - tip.x, TWINS_ACROSS)
        up, down = min(tip.y, TWINS_DOWN), min(self.known.height - tip.y, TWINS_DOWN)
        inputs = self.describe_twins(tip, 2, -left, right, inputs)
        inputs = self.describe_twins(tip, 2 * self.known.stride, -up, down, inputs)
        if self.frontier:
            inputs[0], inputs[1] = ONE, 4 * ONE // (2 + tip.y - self.frontier_row)
        return inputs + 2

    def describe_window(self, tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
        forward: cython.Py_ssize_t = self.known.steps[tip.heading]
        side: cython.Py_ssize_t = self.known.steps[(tip.heading + hand_of(tip)) & 3]
        row = self.known.cells + tip.corner - 3 * forward
        for ahead in range(-3, 8):
            link = row - (7 + (ahead & 1)) * side
            for _ in range(8 + (ahead & 1)):
                inputs[0] = LINK_INPUTS[link[0]]
                inputs += 1
                link += 2 * side
            row += forward
        return inputs

    def describe_rays(self, tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
        """How near the next contour, or else the next wall, is in each direction."""
        forward, side = self.known.steps[tip.heading], self.known.steps[(tip.heading + hand_of(tip)) & 3]
        for ray in range(11):
            corner = self.known.cells + tip.corner + 2 * RAY_STARTS[ray] * forward
            stride: cython.Py_ssize_t = 2 * (RAYS_AHEAD[ray] * forward + RAYS_ASIDE[ray] * side)
            for distance in range(LONGEST_RAY):
                corner += stride
                if corner[0] != FREE:
                    inputs[2 * ray + (corner[0] != VISITED)] = 8 * ONE // (4 + distance) - ONE // 4
                    break
        return inputs + 22

    def describe_loose_ends(self, tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
        """The way to the nearest branch not yet followed, and to the last one left: contours tend to close."""
        nearest: cython.int = 1 << 30
        for slot in range(self.pending_count - 1, max(self.pending_count - NEAREST_ENDS, 0) - 1, -1):
            end = self.pending + slot
            east, south = end.x - tip.x, end.y - tip.y
            distance: cython.int = abs(east) + abs(south)
            if 0 < distance < nearest and self.known.cells[end.corner] != VISITED:
                closeness = 16 * ONE * ONE // (ONE + rough_log(distance)) // (7 + (distance >> 4))
                ahead = east * cosine(tip.heading) + south * sine(tip.heading)
                aside = hand_of(tip) * (south * cosine(tip.heading) - east * sine(tip.heading))
                for place in range(0, 8 if nearest == 1 << 30 else 4, 4):
                    inputs[place], inputs[place + 1] = ahead * closeness // distance, aside * closeness // distance
                    inputs[place + 2] = closeness
                    inputs[place + 3] = hand_of(tip) * sine(end.heading - tip.heading) * closeness
                nearest = distance
        return inputs + 8

    def describe_twins(
        self,
        tip: cython.pointer[Tip],
        shift: cython.int,
        lowest: cython.int,
        highest: cython.int,
        inputs: cython.p_short,
    ) -> cython.p_short:
        """Which way shifted copies of this contour go on: the far side of a rod, or of an object's shadow."""
        votes = cython.declare(cython.int[4], [0, 0, 0, 0])
        total: cython.int = 30
        heaviest: cython.int = 0
        for offset in range(lowest, highest + 1 if self.recent_count else lowest):
            shifted = self.known.cells + offset * shift
            if not LINK_INPUTS[shifted[self.recent[0]]] or not offset:
                continue
            age: cython.int = 1
            misses: cython.int = 0
            while age < self.recent_count and misses <= MOST_MISSES and 6 * misses <= age:
                misses += not LINK_INPUTS[shifted[self.recent[age]]]
                age += 1
            weight = (age - misses) * (age - misses) // (1 + misses)
            total, heaviest = total + weight, max(heaviest, weight)
            for way in range(3):
                onward = tip.corner + self.known.steps[(tip.heading + (way - 1) * hand_of(tip)) & 3]
                votes[way] += weight * (LINK_INPUTS[shifted[onward]] != 0)
            votes[3] += weight * (shifted[tip.corner] != VISITED)
        for way in range(4):
            inputs[way] = 2 * ONE * votes[way] // total
        inputs[4] = rough_log(8 + heaviest) - 3 * ONE >> 2
        return inputs + 5
