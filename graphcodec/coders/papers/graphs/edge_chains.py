# mypy: disable-error-code="attr-defined, has-type"
"""Arithmetic edge coding (Daribo, Cheung and Florencio, 2012): the edges of a map, chained into contours.

Pixel corners are scanned in raster order, and a contour starts at the first corner that it touches. Each later step
goes straight, turns or stops. Turns start from a von Mises distribution around the recent direction, then adapt.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.papers.engine.block import CUT, FALL, LEFT, RISE, SMOOTH, UP
from cython.cimports.graphcodec.coders.papers.graphs.edge_chains import EAST, HINTS, HISTORIES, NORTH, SOUTH, WEST, Pen
from cython.cimports.graphcodec.core.exact import exp2
from cython.cimports.graphcodec.core.memory import Arena, double_address, int_address, octet_address
from cython.cimports.graphcodec.core.range_coder import Coder, Context
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memset

# No contour turns BACK, so that pads a short history.
STRAIGHT = cython.declare(cython.int, 0)
CLOCKWISE = cython.declare(cython.int, 1)
BACK = cython.declare(cython.int, 2)
ANTICLOCKWISE = cython.declare(cython.int, 3)

CONCENTRATION = 2.0  # of the von Mises distribution, for powers of 2
START_CHANCES = (0.005, 0.02, 0.05, 0.1, 0.2)  # by hint
STOP_CHANCE = 0.08
PRIOR_WEIGHT = 6  # in steps seen


@cython.cfunc
def set_prior(context: cython.pointer[Context], chance: cython.double) -> cython.void:
    context.fast = context.slow = cython.cast(cython.int, (chance - 0.5) * 65536)
    context.seen = PRIOR_WEIGHT


@cython.cfunc
def turn_odds(history: cython.int) -> tuple:
    """For straight, clockwise and anticlockwise. A least-squares line weighs the last three steps 3, 4 and 3."""
    sums = [3, 0, 0, 0]
    heading: cython.int = 0
    for weight in (4, 3):
        heading = (heading - (0 if history & 3 == BACK else history)) & 3
        history >>= 2
        sums[heading] += weight
    ahead: cython.double = sums[STRAIGHT] - sums[BACK]
    aside: cython.double = sums[CLOCKWISE] - sums[ANTICLOCKWISE]
    scale: cython.double = CONCENTRATION / sqrt(ahead * ahead + aside * aside)
    return exp2(scale * ahead), exp2(scale * aside), exp2(-scale * aside)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def as_seen(label: cython.int, heading: cython.int) -> cython.int:
    """A label as a pen sees it, and back. Along a contour the higher surface stays on the same hand."""
    is_mirrored: cython.bint = heading == EAST or heading == NORTH
    return RISE + FALL - label if is_mirrored and (label == RISE or label == FALL) else label


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def strength_of(label: cython.int) -> cython.int:
    return (label != SMOOTH) + (label == CUT)


class ChainCoder:
    """For maps of height×width×2 link labels. `detail` is 1 if every edge is CUT, 2 with RISE, 3 with FALL too."""

    def __init__(self, height: int, width: int, detail: int, looks_around: bool = False) -> None:
        self.looks_around = looks_around
        self.height, self.width, self.detail = height, width, detail
        self.arena = Arena()
        self.drawn = self.arena.octets(2 * height * width)
        history: cython.int
        for history in range(HISTORIES):
            straight, clockwise, anticlockwise = turn_odds(history)
            set_prior(self.straight + history, straight / (straight + clockwise + anticlockwise))
            set_prior(self.clockwise + history, clockwise / (clockwise + anticlockwise))
        # Without these, a block's first contour would cost so much that no search would ever choose one.
        index: cython.int
        for index in range(9 * HINTS):
            set_prior(self.starts[index // 9][index // 3 % 3] + index % 3, START_CHANCES[index // 9])
        for index in range(12):
            set_prior(self.stops[0][index // 3] + index % 3, STOP_CHANCE)

    def code_map(self, coder: Coder, links: np.ndarray) -> None:
        """A reader gets zeros to fill. Links that leave the map are ignored."""
        if links.shape != (self.height, self.width, 2):
            raise ValueError("expected height×width×2 labels")
        first = octet_address(links)
        with cython.nogil:
            self.code(coder, first, cython.NULL)

    def itemise(self, coder: Coder, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`code_map` for a search: the number of each edge's contour, in the links' order, and each contour's bits."""
        numbers, bits = np.zeros(links.shape, np.int32), np.zeros(np.count_nonzero(links))
        self.contour_of, self.contour_bits = int_address(numbers), double_address(bits)
        try:
            self.code_map(coder, links)
        finally:
            self.contour_of = cython.NULL
        return numbers[links != SMOOTH], bits[: self.contours]

    def code(self, coder: Coder, links: cython.p_uchar, hints: cython.p_uchar) -> cython.void:
        """`hints`, if given, holds a context below HINTS for a start at each pixel's upper left corner."""
        self.links = links
        memset(self.drawn, 0, 2 * self.width * self.height)
        self.contours = 0
        x: cython.int
        y: cython.int
        for y in range(self.height):
            for x in range(self.width):
                self.scanned = y * self.width + x
                hint: cython.int = hints[self.scanned] if hints else x == 0 or y == 0
                while (heading := self.code_start(coder, x, y, hint, min(self.contours, 2))) >= 0:
                    pen: Pen = Pen(x, y, heading, BACK * 0b01010101, 0, 0, 0)
                    before: cython.double = coder.tell() if self.contour_of else 0.0
                    self.draw(coder, cython.address(pen))
                    while self.code_turn(coder, cython.address(pen)):
                        self.draw(coder, cython.address(pen))
                    if self.contour_of:
                        self.contour_bits[self.contours] = coder.tell() - before
                    self.contours += 1

    def link_from(self, x: cython.int, y: cython.int, heading: cython.int) -> cython.int:
        """The link that a step from this corner crosses, or -1."""
        x -= heading == WEST
        y -= heading == NORTH
        axis: cython.int = UP if heading == EAST or heading == WEST else LEFT
        if x < (axis == LEFT) or y < (axis == UP) or x >= self.width or y >= self.height:
            return -1
        return 2 * (y * self.width + x) + axis

    def open_link(self, x: cython.int, y: cython.int, heading: cython.int) -> cython.int:
        """The same, but -1 too if the reader knows already whether it is an edge."""
        link: cython.int = self.link_from(x, y, heading & 3)
        return -1 if link < 2 * self.scanned or self.drawn[link] else link

    def count_drawn(self, x: cython.int, y: cython.int) -> cython.int:
        count: cython.int = 0
        heading: cython.int
        for heading in range(4):
            link: cython.int = self.link_from(x, y, heading)
            count += link >= 0 and self.drawn[link] != 0
        return count

    def is_edge(self, link: cython.int) -> cython.bint:
        return link >= 0 and self.links[link] != 0

    def code_start(
        self, coder: Coder, x: cython.int, y: cython.int, hint: cython.int, earlier: cython.int
    ) -> cython.int:
        """The heading of a new contour from this corner, or -1."""
        east: cython.int = self.open_link(x, y, EAST)
        south: cython.int = self.open_link(x, y, SOUTH)
        if east < 0 and south < 0:
            return -1
        touching: cython.int = min(self.count_drawn(x, y), 2)
        if not coder.flag(self.starts[hint][touching] + earlier, self.is_edge(east) or self.is_edge(south)):
            return -1
        if east < 0 or south < 0:
            return SOUTH if east < 0 else EAST
        return SOUTH if coder.flag(self.starts_south + touching, not self.is_edge(east)) else EAST

    def code_turn(self, coder: Coder, pen: cython.pointer[Pen]) -> cython.bint:
        """Turn the pen, or return False at the end of its contour."""
        ahead: cython.int = self.open_link(pen.x, pen.y, pen.heading)
        right: cython.int = self.open_link(pen.x, pen.y, pen.heading + CLOCKWISE)
        left: cython.int = self.open_link(pen.x, pen.y, pen.heading + ANTICLOCKWISE)
        if ahead < 0 and right < 0 and left < 0:
            return False
        meets_another: cython.bint = self.count_drawn(pen.x, pen.y) > 1
        age: cython.int = (pen.length > 1) + (pen.length > 3) + (pen.length > 9)
        strength: cython.int = (pen.labels & 3 == CUT) + (pen.labels >> 2 == CUT)
        ends: cython.bint = not (self.is_edge(ahead) or self.is_edge(right) or self.is_edge(left))
        if coder.flag(self.stops[meets_another][age] + strength, ends):
            return False
        turn: cython.int
        if ahead >= 0 and ((right < 0 and left < 0) or coder.flag(self.straight + pen.turns, self.is_edge(ahead))):
            turn = STRAIGHT
        elif right >= 0 and (left < 0 or coder.flag(self.clockwise + pen.turns, self.is_edge(right))):
            turn = CLOCKWISE
        else:
            turn = ANTICLOCKWISE
        pen.heading = (pen.heading + turn) & 3
        pen.turns = (4 * pen.turns + turn) % HISTORIES
        return True

    def drawn_label(self, x: cython.int, y: cython.int, heading: cython.int) -> cython.int:
        """That of the step from this corner, as a pen with this heading would see it. SMOOTH unless it is drawn."""
        link: cython.int = self.link_from(x, y, heading & 3)
        return as_seen(self.links[link], heading & 3) if link >= 0 and self.drawn[link] else SMOOTH

    def code_label_along(self, coder: Coder, pen: cython.pointer[Pen], seen: cython.int) -> cython.int:
        """With the contour's last two labels as the context."""
        if coder.flag(self.is_cut + pen.labels, seen == CUT):
            return CUT
        return RISE + coder.flag(self.falls + pen.labels, seen == FALL) if self.detail > 2 else RISE

    def code_label_around(self, coder: Coder, pen: cython.pointer[Pen], seen: cython.int) -> cython.int:
        """With the contours on either hand as contexts too: a blurred edge is several that run side by side."""
        across: cython.int = pen.heading == SOUTH or pen.heading == NORTH
        one: cython.int = self.drawn_label(pen.x - across, pen.y - 1 + across, pen.heading)
        other: cython.int = self.drawn_label(pen.x + across, pen.y + 1 - across, pen.heading)
        beside: cython.int = max(strength_of(one), strength_of(other))
        last: cython.int = strength_of(pen.labels & 3)
        if coder.flag(self.is_cut_around[last][strength_of(pen.labels >> 2)] + beside, seen == CUT):
            return CUT
        if self.detail <= 2:
            return RISE
        votes: cython.int = (one == RISE) - (one == FALL) + (other == RISE) - (other == FALL)
        expected: cython.int = pen.sign if pen.sign else FALL if votes < 0 else RISE
        support: cython.int = 0 if not votes else 1 if (votes > 0) == (expected == RISE) else 2
        is_other: cython.bint = coder.flag(self.turns_over[last if pen.sign else 0] + support, seen != expected)
        pen.sign = RISE + FALL - expected if is_other else expected
        return pen.sign

    def draw(self, coder: Coder, pen: cython.pointer[Pen]) -> cython.void:
        """Code the label of the link ahead, and step over it."""
        link: cython.int = self.link_from(pen.x, pen.y, pen.heading)
        seen: cython.int = as_seen(self.links[link], pen.heading)
        if self.detail <= 1:
            seen = CUT
        elif self.looks_around:
            seen = self.code_label_around(coder, pen, seen)
        else:
            seen = self.code_label_along(coder, pen, seen)
        self.links[link] = as_seen(seen, pen.heading) if self.detail > 2 else seen
        self.drawn[link] = True
        if self.contour_of:
            self.contour_of[link] = self.contours
        pen.x += (pen.heading == EAST) - (pen.heading == WEST)
        pen.y += (pen.heading == SOUTH) - (pen.heading == NORTH)
        pen.labels = (4 * pen.labels + seen) & 15
        pen.length += 1
