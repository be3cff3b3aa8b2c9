# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The odds of the ways in which a contour may go on from its tip."""

import cython
from cython.cimports.graphcodec.coders.surface.format.contour_map import ContourMap
from cython.cimports.graphcodec.coders.surface.format.contour_model import (
    CONTOUR_INPUTS,
    HABITS,
    OUTCOMES,
    WAYS,
    heading_of,
)
from cython.cimports.graphcodec.coders.surface.format.contour_past import describe_past
from cython.cimports.graphcodec.coders.surface.format.contour_tip import SHARE_ONE, Tip, hand_of
from cython.cimports.graphcodec.coders.surface.format.integer_network import ONE, IntegerPerceptron, rough_log
from cython.cimports.libc.string import memset

# Running means over all contours, in 65536ths: of turns, wiggles, ends and branches (twice), and misses (twice).
FIRST_HABITS = cython.declare(cython.int[6], [26000, 3000, 2000, 2000, 16000, 16000])
HABIT_SHIFTS = cython.declare(cython.int[6], [8, 8, 6, 9, 6, 9])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def odds_of(shortfall: cython.int) -> cython.int:
    """About 2 ** (22 - shortfall / ONE), and at least 1."""
    part = shortfall & (ONE - 1)
    return 1 + (((1 << 24) - part * (43008 - 40 * part)) >> min(2 + (shortfall >> 8), 31))


class ContourModel:
    def __init__(self, contour_map: ContourMap, tables: dict) -> None:
        self.map, self.network = contour_map, IntegerPerceptron(tables)
        for habit in range(HABITS):
            self.habits[habit] = FIRST_HABITS[habit]

    def undecided_ways(self, tip: cython.pointer[Tip]) -> cython.int:
        undecided: cython.int = 0
        for way in range(WAYS):
            undecided |= self.map.is_undecided(tip.corner, heading_of(tip, way)) << way
        return undecided

    def weigh(self, tip: cython.pointer[Tip], undecided: cython.int) -> cython.void:
        """Fill `odds` and `total`. An outcome has only undecided ways, and at a start at least one."""
        self.describe(tip, undecided, self.network.inputs)
        logits = self.network.run()
        first: cython.int = tip.length == 0
        highest: cython.int = -32768
        outcome: cython.int
        for outcome in range(first, OUTCOMES):
            highest = max(highest, -32768 if outcome & ~undecided else logits[outcome])
        self.odds[0] = self.total = 0
        for outcome in range(first, OUTCOMES):
            self.odds[outcome] = 0 if outcome & ~undecided else odds_of(highest - logits[outcome])
            self.total += self.odds[outcome]

    def describe(self, tip: cython.pointer[Tip], undecided: cython.int, inputs: cython.p_short) -> cython.void:
        memset(inputs, 0, CONTOUR_INPUTS * cython.sizeof(cython.short))
        inputs[tip.heading + 4 * (hand_of(tip) < 0)] = ONE
        for way in range(WAYS):
            inputs[8 + way] = ONE * (not undecided >> way & 1)
        inputs[11] = ONE * (tip.length == 0)
        inputs[12] = rough_log(1 + tip.length) // 4 - ONE
        inputs[13], inputs[14] = tip.misses[0] // 4 - ONE, tip.misses[1] // 4 - ONE
        inputs[15] = rough_log(SHARE_ONE // 128 + tip.wiggles) // 2 - 4 * ONE
        for habit in range(HABITS):
            inputs[16 + habit] = (rough_log(256 + self.habits[habit]) - rough_log(FIRST_HABITS[habit])) // 2
        self.map.describe(tip, describe_past(tip, inputs + 22))

    def note(self, tip: cython.pointer[Tip], outcome: cython.int) -> cython.void:
        turns: cython.bint = outcome == 2 or outcome == 4
        is_plain: cython.bint = turns or outcome == 1
        missed: cython.bint = is_plain and heading_of(tip, outcome >> 1) != tip.expected
        events = cython.declare(cython.int[6], [turns, outcome == 2, not is_plain, not is_plain, missed, missed])
        for habit in range(HABITS):
            self.habits[habit] += ((events[habit] << 16) - self.habits[habit]) >> HABIT_SHIFTS[habit]
