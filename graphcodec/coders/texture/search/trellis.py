# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Trellis-coded quantisation: a Viterbi search for the levels with the least error plus bits."""

import cython
from cython.cimports.graphcodec.coders.texture.format.level_contexts import (
    ACTIVITIES,
    ACTIVITY_CLASS,
    BRACKETS,
    CLIPPED_OF,
    END,
    PLACE_BITS,
    ROWS,
    ROWS_PER_BAND,
    STATES,
    LevelContexts,
    bracket_of,
    next_state,
)
from cython.cimports.graphcodec.coders.texture.format.scans import BANDS, NEIGHBOURS, Scan
from cython.cimports.graphcodec.coders.texture.search.trellis import REMEMBERED
from cython.cimports.graphcodec.core.kernels import gc_branches
from cython.cimports.graphcodec.core.range_coder import chance_of_one, cost_of
from cython.cimports.graphcodec.core.vector import active

NEVER = cython.declare(cython.float, 1e30)
# A smaller coefficient does not pay for being a block's last.
SMALLEST_LAST = cython.declare(cython.float, 1.3)
# Below this, zero is a likelier even level than two.
ZERO_REACH = cython.declare(cython.float, 2.1)


@cython.cfunc
def place_of(state: cython.int) -> cython.int:
    return (state & 1) * (STATES // 2) + (state >> 1)


class Trellis:
    """Each path keeps the clipped magnitudes of its last 16 levels. For older ones all use the path into state 0."""

    def __init__(self, contexts: LevelContexts, bits_per_error: float) -> None:
        self.contexts, self.bits_per_error = contexts, bits_per_error
        for state in range(STATES):
            for parity in range(2):
                self.paths.sources[parity][place_of(next_state(state, parity))] = place_of(state)

    def update_costs(self) -> cython.void:
        """The bits of a level in each bracket, if the block goes on after it."""
        for row in range(ROWS):
            if self.contexts.priced[row]:
                continue
            self.contexts.priced[row] = True
            contexts, costs = self.contexts.contexts[row], self.costs[row // ROWS_PER_BAND]
            place = row // ACTIVITIES % 2 * 16 + row % ACTIVITIES
            going_on = cost_of(0, chance_of_one(contexts + END))
            costs[END][place] = cost_of(1, chance_of_one(contexts + END)) - going_on
            passed: cython.float = 0
            for bracket in range(BRACKETS):
                chance = chance_of_one(contexts + bracket)
                stopping: cython.float = cost_of(0, chance) if bracket < BRACKETS - 1 else 0
                costs[bracket][place] = passed + PLACE_BITS[bracket] + stopping
                passed += cost_of(1, chance) + (0 if bracket else 1 + going_on)

    def quantise(
        self, scan: cython.pointer[Scan], kind: cython.int, coefficients: cython.p_float, levels: cython.p_int
    ) -> cython.int:
        """Fill `levels` in scan order, set `bits`, and return their count: 0 if none is worth sending."""
        count = scan.count
        while count and abs(coefficients[scan.stops[count - 1].place]) < SMALLEST_LAST:
            count -= 1
        self.remaining[count] = 0
        for index in range(count - 1, -1, -1):
            coefficient = coefficients[scan.stops[index].place]
            self.remaining[index] = self.remaining[index + 1] + coefficient * coefficient * self.bits_per_error
        for place in range(STATES):
            self.paths.costs[place], self.paths.ended_costs[place] = NEVER if place else 0, NEVER
            self.paths.clipped[0][place] = self.paths.clipped[1][place] = self.paths.ends[place] = 0
        for index in range(count):
            self.advance(scan, kind, index, min(abs(coefficients[scan.stops[index].place]), 2.5e8))
        return self.trace_back(scan, coefficients, levels)

    def trace_back(self, scan: cython.pointer[Scan], coefficients: cython.p_float, levels: cython.p_int) -> cython.int:
        place: cython.int = 0
        for other in range(STATES):
            place = other if self.paths.ended_costs[other] < self.paths.ended_costs[place] else place
        count: cython.int = self.paths.ends[place] >> 1
        parity: cython.int = self.paths.ends[place] & 1
        self.bits = self.paths.ended_costs[place] - self.remaining[count]
        for index in range(count - 1, -1, -1):
            if index + 1 < count:
                parity = self.stages[index].parities >> place & 1
                place = self.paths.sources[parity][place]
            odd: cython.int = place // (STATES // 2)
            magnitude = self.stages[index].magnitudes[odd][parity]
            levels[index] = -magnitude if coefficients[scan.stops[index].place] < 0 else magnitude
            self.bits -= self.stages[index].errors[odd][parity]
        return count

    def advance(
        self, scan: cython.pointer[Scan], kind: cython.int, index: cython.int, size: cython.float
    ) -> cython.void:
        """Extend the best path into each state by a coefficient of this size, and try ending the block there."""
        ways = cython.declare(gc_branches)
        parity: cython.int
        stage, stop = self.stages + index, scan.stops + index
        prices = self.costs[kind * BANDS + stop.band]
        for odd in range(2):
            below = (cython.cast(cython.int, size) + odd) >> 1
            for parity in range(2):
                magnitude = below + ((below ^ parity) & 1)
                magnitude = 0 if parity == 0 and size < ZERO_REACH else magnitude
                error: cython.float = size - max(2 * magnitude - odd, 0)
                stage.magnitudes[odd][parity] = magnitude
                stage.errors[odd][parity] = ways.errors[odd][parity] = error * error * self.bits_per_error
                bracket = bracket_of(magnitude)
                ways.bits[odd][parity], ways.clipped[odd][parity] = prices[bracket], CLIPPED_OF[bracket]
        ways.remaining[0] = self.remaining[index + 1] if size >= ZERO_REACH else NEVER
        ways.remaining[1] = self.remaining[index + 1] if size >= SMALLEST_LAST else NEVER
        ways.ending_bits, ways.activity_classes, ways.count = prices[END], ACTIVITY_CLASS, index + 1
        ways.settled_activity = ways.neighbours = 0
        for slot in range(NEIGHBOURS):
            age = index - 1 - stop.neighbours[slot]
            if age >= REMEMBERED:
                ways.settled_activity += self.settled[stop.neighbours[slot]] * (2 if slot < 2 else 1)
            elif age >= 0:
                ways.ages[ways.neighbours], ways.doublings[ways.neighbours] = age, slot < 2
                ways.neighbours += 1
        if index >= REMEMBERED:
            self.settled[index - REMEMBERED] = self.paths.clipped[1][0] >> 28 & 15
        stage.parities = active.extend_paths(cython.address(self.paths), cython.address(ways))
