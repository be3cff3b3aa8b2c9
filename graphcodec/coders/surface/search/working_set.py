# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Minimises error plus bits over a few thousand of the pyramid's coefficients.

The bumps overlap, so no coefficient can be chosen alone. Real values under a smooth stand-in for the rate find which
bumps to use; they are then rounded a few at a time, and improved by chains of changes that make up for each other.
"""

import cython
from cython.cimports.graphcodec.coders.surface.format.coefficients import Price
from cython.cimports.graphcodec.coders.surface.search.overlaps import Rows
from cython.cimports.graphcodec.coders.surface.search.working_set import Member, Slope
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.libc.math import copysignf, fabsf, log2f, logf, rintf

FORBIDDEN = cython.declare(cython.float, 1e30)
OVERSHOOT = cython.declare(cython.float, 1.3)
LEAST_CHANGE = cython.declare(cython.float, 0.004)
ROUNDING_BATCHES = cython.declare(cython.int, 8)
# A chain that is further behind than this hardly ever catches up.
RECOVERABLE_BITS = cython.declare(cython.float, 6)
# A bump that overlaps more members than this is slow to move, and makes up for little of a small bump's change.
BROADEST_REPLY = cython.declare(cython.int, 500)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bits_for(price: cython.pointer[Price], value: cython.float) -> cython.float:
    offset = value - price.centre
    if offset == 0:
        return 0
    bits = price.plus if offset > 0 else price.minus
    magnitude = fabsf(offset)
    if magnitude < 3:
        return bits + price.second * (magnitude - 1)
    return bits + price.second + price.doubling * (log2f(magnitude) - 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def half_cost(slope: cython.pointer[Slope]) -> cython.float:
    """Of the better of +1 and −1."""
    return min(slope.up - slope.pull, slope.down + slope.pull)


class WorkingSet:
    def __init__(self, count: cython.int, couplings: Rows, seed: cython.uint) -> None:
        self.arena = Arena()
        self.count, self.couplings, self.seed = count, couplings, seed
        self.members = cython.cast(cython.pointer[Member], self.arena.take(count, cython.sizeof(Member)))
        self.slopes = cython.cast(cython.pointer[Slope], self.arena.take(count, cython.sizeof(Slope)))

    def shift(self, index: cython.int, change: cython.float) -> cython.void:
        slopes, entries = self.slopes, self.couplings.entries
        self.members[index].value += change
        slopes[index].pull -= change * self.members[index].curvature
        for entry in range(self.couplings.starts[index], self.couplings.starts[index + 1]):
            slopes[entries[entry].node].pull -= change * entries[entry].weight

    def relax(self, sweeps: cython.int, softness: cython.float) -> cython.void:
        """Coordinate descent with the rate taken as log(1 + |value| / softness), right at 0 and at 1."""
        scale = 1 / logf(1 + 1 / softness)
        for _ in range(sweeps):
            for index in range(self.count - 1, -1, -1):
                member = self.members + index
                if member.is_fixed:
                    continue
                ideal = member.value + self.slopes[index].pull / member.curvature
                if not member.is_root:
                    bits = max(member.price.plus if ideal > 0 else member.price.minus, 1.0)
                    shrink = bits * scale / (softness + fabsf(member.value)) / (2 * member.curvature)
                    ideal = copysignf(max(fabsf(ideal) - shrink, 0.0), ideal)
                change = ideal - member.value
                if ideal * (member.value + OVERSHOOT * change) > 0 and member.value != 0:
                    change *= OVERSHOOT
                if fabsf(change) > LEAST_CHANGE or (ideal == 0 and change != 0):
                    self.shift(index, change)

    def round_off(self, softness: cython.float) -> cython.void:
        """Fix the values nearest to whole numbers first, and let the others make up for it."""
        for batch in range(1, ROUNDING_BATCHES + 1):
            for index in range(self.count - 1, -1, -1):
                member = self.members + index
                whole = rintf(member.value)
                if member.is_fixed or (member.value == 0 and batch < ROUNDING_BATCHES):
                    continue
                if fabsf(whole - member.value) <= 0.5 * batch / ROUNDING_BATCHES:
                    self.shift(index, whole - member.value)
                    member.value, member.is_fixed = whole, True
            self.relax(2, softness)

    def reprice(self, index: cython.int) -> cython.void:
        member, slope = self.members + index, self.slopes + index
        base = member.curvature - bits_for(cython.address(member.price), member.value)
        slope.up = (base + bits_for(cython.address(member.price), member.value + 1)) / 2
        slope.down = (base + bits_for(cython.address(member.price), member.value - 1)) / 2

    def improve(self, temperature: cython.float, depth: cython.int) -> cython.void:
        """One sweep over whole values. Above temperature 0 it also takes some steps for the worse, to escape ruts."""
        for index in range(self.count):
            self.reprice(index)
        for index in range(self.count - 1, -1, -1):
            member, slope = self.members + index, self.slopes + index
            self.seed = self.seed * 1664525 + 1013904223
            allowance = -temperature * logf(((self.seed >> 8) + 1.0) / 16777216) - 1e-3
            leap = rintf(slope.pull / member.curvature)
            if fabsf(leap) > 1 and self.try_chain(index, leap, -1e-3, 1) != 0:
                continue
            direction = copysignf(1, slope.pull)
            if member.value == 0:
                if 2 * half_cost(slope) < RECOVERABLE_BITS:
                    self.try_chain(index, direction, allowance, depth)
            elif self.try_chain(index, -copysignf(1, member.value), allowance, depth) == 0:
                if (
                    self.try_chain(index, copysignf(1, member.value), allowance, depth) == 0
                    and fabsf(member.value) == 2
                ):
                    self.try_chain(index, -member.value, allowance, depth)

    def try_chain(
        self, first: cython.int, change: cython.float, allowance: cython.float, depth: cython.int
    ) -> cython.float:
        """Make a change, then the best reply to it, and so on; keep the best start of that chain if it is allowed."""
        members, entries, starts = self.members, self.couplings.entries, self.couplings.starts
        slopes, moved, changes = self.slopes, self.chain, self.chain_changes
        member = members + first
        total: cython.float = change * (change * member.curvature - 2 * slopes[first].pull)
        total += bits_for(cython.address(member.price), member.value + change)
        total -= bits_for(cython.address(member.price), member.value)
        best_total, kept, length = allowance, 0, 0
        index = first
        broadest = max(starts[first + 1] - starts[first], BROADEST_REPLY)
        while True:
            moved[length], changes[length] = index, change
            length += 1
            if total < best_total:
                best_total, kept = total, length
            members[index].value += change
            slopes[index].pull -= change * members[index].curvature
            slopes[index].up = slopes[index].down = FORBIDDEN
            reply = -1
            # A reply that costs more than this would end the chain.
            least: cython.float = (best_total + RECOVERABLE_BITS - total) / 2
            for entry in range(starts[index], starts[index + 1]):
                other = entries[entry].node
                slopes[other].pull -= change * entries[entry].weight
                if half_cost(slopes + other) < least and starts[other + 1] - starts[other] <= broadest:
                    reply, least = other, half_cost(slopes + other)
            if reply < 0 or length == depth:
                break
            total += 2 * least
            index, slope = reply, slopes + reply
            change = 1 if slope.up - slope.pull < slope.down + slope.pull else -1
        for link in range(length):
            if link >= kept:
                self.shift(moved[link], -changes[link])
            self.reprice(moved[link])
        return kept
