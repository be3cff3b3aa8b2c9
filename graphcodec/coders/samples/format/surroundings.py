# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""What is known about a sample before it is coded: its neighbours, predictions of it, and values that it may repeat.

Everything is measured from `base`, the value of the nearest neighbour that is not a hole.
"""

import cython
from cython.cimports.graphcodec.coders.samples.format.least_squares import LeastSquares
from cython.cimports.graphcodec.coders.samples.format.mixture import PARTS, PREDICTED_PARTS
from cython.cimports.graphcodec.coders.samples.format.padded_plane import MARGIN, PaddedPlane
from cython.cimports.graphcodec.coders.samples.format.refiner import combine
from cython.cimports.graphcodec.coders.samples.format.surroundings import (
    CALM_CONTEXTS,
    CANDIDATES,
    ERRORS,
    FLAT_CONTEXTS,
    NEIGHBOURS,
    RECALLS,
    Group,
    Memory,
    Run,
)
from cython.cimports.graphcodec.core.instructions import bit_length, count_trailing_zeros, prefetch
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.libc.math import fabsf

# (up, across) of the neighbours, nearest first: west, north, north-east, north-west, two west, two north, …
PLACES = sorted(
    ((up, across) for up in range(5) for across in range(-4, 5) if up or across < 0),
    key=lambda place: (place[0] ** 2 + place[1] ** 2, place[0], -place[1]),
)[:NEIGHBOURS]
MEMORY_BITS = cython.declare(cython.int, 16)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def extend(run: cython.pointer[Run], change: cython.int) -> cython.void:
    run[0] = Run(1, run.length, change) if change else Run(run.length + 1, run.before, run.change)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def total(values: cython.p_int, count: cython.int) -> cython.int:
    result: cython.int = 0
    index: cython.int
    for index in range(count):
        result += values[index]
    return result


class Surroundings:
    """For each sample: `look`, then `study` if the network is to code it, then `record`.

    `guides` are the surroundings of the picture's finished planes, the latest first.
    """

    def __init__(self, plane: PaddedPlane, guides: list, wide_size: cython.int, wide_span: cython.int) -> None:
        self.arena = Arena()
        self.plane = plane
        self.errors = self.arena.floats(plane.padded.size) + MARGIN * (plane.stride + 1)
        self.kept_guides = guides
        guide: Surroundings
        for guide in guides:
            self.guides[self.guide_count] = guide.plane.values
            self.guide_errors[self.guide_count] = guide.errors
            self.guide_count += 1
        self.column_bias = self.arena.floats(plane.width)
        self.runs_down = cython.cast(cython.pointer[Run], self.arena.take(plane.width + 1, cython.sizeof(Run)))
        self.memories = cython.cast(cython.pointer[Memory], self.arena.take(1 << MEMORY_BITS, cython.sizeof(Memory)))
        self.wide = LeastSquares(plane.width, wide_size, wide_span, 0.92, 24.0 / (24.0 + 1.5 * wide_span))
        self.local = LeastSquares(plane.width, 8, max(wide_span // 2, 2), 0.72, 2.7 / (2.7 + wide_span // 2))
        for index, (up, across) in enumerate(PLACES):
            self.offsets[index] = across - up * plane.stride
            self.bits[index] = 2**index
            self.nearness[index] = 120 // (1 + up * up + across * across)

    def start_row(self, y: cython.int) -> cython.void:
        self.y = y
        self.plane.start_row(y)
        self.wide.start_row()
        self.local.start_row()
        self.run_across = Run(0, 0, 0)

    def look(self, x: cython.int) -> cython.int:
        """Read the neighbours, and give a context for whether the sample is the base. The first ones are flat."""
        self.x = x
        self.place = self.y * self.plane.stride + x
        here: cython.p_int = self.plane.values + self.place
        known: cython.p_uchar = self.plane.known + self.place
        index: cython.int
        base: cython.int = here[-1]
        for index in range(NEIGHBOURS):
            if known[self.offsets[index]]:
                base = here[self.offsets[index]]
                break
        self.base = base
        for index in range(NEIGHBOURS):
            self.changes[index] = here[self.offsets[index]] - base
        differing: cython.uint = 0
        count: cython.int = 0
        for index in range(NEIGHBOURS):
            differs: cython.int = -cython.cast(cython.int, self.changes[index] != 0)
            differing |= self.bits[index] & differs
            count -= differs
        for index in range(self.guide_count):
            if self.guides[index][self.place] != self.guides[index][self.place - 1]:
                return CALM_CONTEXTS - 1
        if count:
            return FLAT_CONTEXTS + ((differing & 1023) >> 1) * 8 + min(count >> 1, 7)
        return min(bit_length(self.run_across.length >> 3), 7) * 8 + min(bit_length(self.runs_down[x].length >> 3), 7)

    def between(self, first: cython.int, last: cython.int) -> Group:
        """The neighbours whose changes lie in this range."""
        members: cython.uint = 0
        votes: cython.int = 0
        index: cython.int
        for index in range(NEIGHBOURS):
            change: cython.int = self.changes[index]
            inside: cython.int = -cython.cast(cython.int, (change >= first) & (change <= last))
            members |= self.bits[index] & inside
            votes += self.votes[index] & inside
        return Group(members, votes)

    def study(self) -> cython.void:
        """Find the anchors of the mixture: two on the wide fit, one on the local fit, the candidates and a recall."""
        self.hash_patterns()
        self.weigh()
        self.find_candidates()
        self.predict()
        self.anchors[PARTS - 1] = 0.0
        index: cython.int
        for index in range(RECALLS):
            memory: cython.pointer[Memory] = self.memory(index)
            self.streaks[index] = memory.streak * (memory.key == self.patterns[index])
            if self.streaks[index]:
                self.anchors[PARTS - 1] = memory.value - self.base

    def hash_patterns(self) -> cython.void:
        """A short pattern and a long one. In a later plane, the short one is the pixel's earlier channels."""
        key: cython.uint = 0
        index: cython.int
        for index in range(self.guide_count):
            key = combine(key, self.guides[index][self.place])
        brief: cython.uint = key
        key = ((key + self.base) * 773 + self.changes[1]) * 773 + self.changes[2]
        self.patterns[0] = combine(brief if self.guide_count else key, 0)
        for index in range(3, 4 if self.guide_count else 12):
            key = key * 773 + self.changes[index]
        self.patterns[1] = combine(key, 1 << 30)
        for index in range(RECALLS):
            prefetch(self.memory(index))

    def memory(self, index: cython.int) -> cython.pointer[Memory]:
        return self.memories + (self.patterns[index] >> (32 - MEMORY_BITS))

    def weigh(self) -> cython.void:
        """Give the neighbours that are not holes their votes, and measure the wide fit's errors among them."""
        known: cython.p_uchar = self.plane.known + self.place
        errors: cython.p_float = self.errors + self.place
        votes = cython.declare(cython.int[NEIGHBOURS])
        index: cython.int
        for index in range(NEIGHBOURS):
            votes[index] = -known[self.offsets[index]]
        for index in range(NEIGHBOURS):
            self.votes[index] = self.nearness[index] & votes[index]
        members: cython.uint = 0
        for index in range(NEIGHBOURS):
            members |= self.bits[index] & -cython.cast(cython.int, self.votes[index] != 0)
        self.known = Group(members, total(self.votes, NEIGHBOURS))
        # Errors are summed in whole sixteenths, because integers may be added in any order.
        sizes = cython.declare(cython.int[ERRORS])
        sixteen: cython.float = 16.0
        for index in range(ERRORS):
            self.near_errors[index] = errors[self.offsets[index]]
        for index in range(ERRORS):
            sizes[index] = cython.cast(cython.int, fabsf(self.near_errors[index]) * sixteen * self.votes[index])
        self.spread = 0.2 + total(sizes, ERRORS) / (sixteen * (1 + total(self.votes, ERRORS)))
        self.far_spread = 0.2 + total(sizes + 12, ERRORS - 12) / (sixteen * (1 + total(self.votes + 12, ERRORS - 12)))

    def find_candidates(self) -> cython.void:
        """The nearest different values, which include the other side of an edge; failing those, the base ± 1."""
        unclaimed: cython.uint = self.known.members
        change: cython.int = 0
        rank: cython.int
        for rank in range(CANDIDATES):
            if rank and not unclaimed:
                change = -1 if change > 0 else 1
                self.candidates[rank] = Group(0, 0)
            else:
                change = self.changes[count_trailing_zeros(unclaimed)] if rank else 0
                self.candidates[rank] = self.between(change, change)
                unclaimed &= ~self.candidates[rank].members
            self.anchors[PREDICTED_PARTS + rank] = change

    def predict(self) -> cython.void:
        """The wide fit sees every neighbour as it is. The local one cuts the links that cross an edge."""
        changes: cython.p_int = self.changes
        wide: cython.p_float = self.wide.terms
        local: cython.p_float = self.local.terms
        index: cython.int
        guide: cython.int
        steps: cython.int = abs(changes[0] - changes[4]) + abs(changes[1] - changes[3]) + abs(changes[1] - changes[2])
        slope: cython.int = min(abs(changes[1] - changes[5]), abs(changes[0] - changes[3]))
        reach: cython.int = 3 + 3 * slope + 3 * min(steps, abs(changes[0] - changes[4]) * 2 + 1)
        self.roughness = steps + abs(changes[0] - changes[3]) + abs(changes[1] - changes[5])
        origin: cython.float = 0.5 * (changes[0] + changes[1])
        self.wide_origin = origin
        for index in range(self.wide.size):
            wide[index] = changes[index] - origin
        for index in range(7):
            local[index] = changes[index + 1] * ((abs(changes[index + 1]) <= reach) | (self.guide_count > 0))
        for guide in range(self.guide_count):
            there: cython.p_int = self.guides[guide] + self.place
            stride: cython.int = self.plane.stride
            terms: cython.p_float = wide + self.wide.size - 8 - 7 * guide
            origin = 0.5 * (there[-1] + there[-stride])
            terms[0], terms[1], terms[2] = there[0] - origin, there[1] - origin, there[stride] - origin
            terms[3], terms[4] = there[-1] - origin, there[-2] - origin
            terms[5], terms[6] = there[1 - stride] - origin, there[-1 - stride] - origin
            local[6 - 2 * guide], local[5 - 2 * guide] = there[0] - there[-1], there[-stride] - there[-1]
        self.anchors[0] = self.anchors[1] = self.wide_origin + self.wide.predict(self.x)
        self.anchors[2] = self.local.predict(self.x)
        for index in range(PREDICTED_PARTS):
            if not self.anchors[index] > -self.base:
                self.anchors[index] = -self.base
            self.anchors[index] = min(self.anchors[index], self.plane.top - self.base)

    def record(self, value: cython.int, was_studied: cython.bint) -> cython.void:
        here: cython.p_int = self.plane.values + self.place
        here[0] = value
        extend(cython.address(self.run_across), value - here[-1])
        extend(self.runs_down + self.x, value - here[-self.plane.stride])
        if not was_studied:
            return
        change: cython.float = value - self.base
        error: cython.float = change - self.anchors[0]
        miss: cython.float = change - self.anchors[2]
        self.errors[self.place] = error
        # The small constant keeps the mean out of the slow subnormal numbers.
        bias: cython.float = error / (fabsf(error) + 3.0 * self.spread) + 1e-9
        self.column_bias[self.x] += (bias - self.column_bias[self.x]) * 0.03
        noise: cython.float = 0.1 + self.spread * self.spread + 0.01 * self.roughness * self.roughness
        self.wide.learn(change - self.wide_origin, 1.0 / (noise + 0.25 * error * error))
        self.local.learn(change, 1.0 / (0.3 + self.spread + 0.25 * miss * miss / (1.0 + self.spread)))
        index: cython.int
        for index in range(RECALLS):
            memory: cython.pointer[Memory] = self.memory(index)
            streak: cython.int = min(self.streaks[index], 254) * (memory.value == value)
            memory[0] = Memory(self.patterns[index], value, streak + 1)
