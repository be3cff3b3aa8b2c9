# mypy: disable-error-code="attr-defined, has-type"
"""A sample as yes-or-no questions: is it the likeliest value, which side, how far, and then by halves.

The mixture gives each answer's probability, and a refiner corrects it by contexts and by the values seen nearby.
"""

import cython
from cython.cimports.graphcodec.coders.samples.format.mixture import Mixture, mass_beyond, peak
from cython.cimports.graphcodec.coders.samples.format.refiner import Refiner, combine
from cython.cimports.graphcodec.coders.samples.format.surroundings import Group, Surroundings
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import Coder
from cython.cimports.libc.string import memcpy

# Kinds of question.
IS_CENTRE = cython.declare(cython.int, 0)
IS_ABOVE = cython.declare(cython.int, 1)
IS_WITHIN = cython.declare(cython.int, 2)  # three kinds: the first step outwards, the second, and later ones
IS_INNER = cython.declare(cython.int, 5)  # three kinds: for 2 values, up to 8, and more
KINDS = cython.declare(cython.int, 8)

LEAST_MASS = cython.declare(cython.float, 1e-9)
# Recent values are counted in strips of columns. They fade because each row counts for more than the one before.
STRIP = cython.declare(cython.int, 16)
COUNTED_VALUES = cython.declare(cython.int, 1024)
GROWTH = cython.declare(cython.double, 1.1)
WIDEST_COUNT = cython.declare(cython.int, 64)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def log_odds(yes: cython.double, no: cython.double) -> cython.float:
    """To within 0.006, by a parabola between powers of two."""
    odds: cython.float = yes / no
    bits: cython.int = 0
    memcpy(cython.address(bits), cython.address(odds), 4)
    rest: cython.double = (bits & 0x7FFFFF) * (1.0 / 0x800000)
    return 0.6931471805599453 * ((bits >> 23) - 127 + rest * (1.3466 - 0.3466 * rest))


class Decisions:
    def __init__(self, coder: Coder, around: Surroundings) -> None:
        self.around = around
        self.arena = Arena()
        self.refiner = Refiner(coder, KINDS, around.plane.width * around.plane.height)
        self.recent = self.arena.doubles((around.plane.width // STRIP + 2) * COUNTED_VALUES)
        self.fresh = 1.0

    def start_row(self) -> cython.void:
        self.fresh = min(self.fresh * GROWTH, 1e200)

    def remember(self, value: cython.int) -> cython.void:
        counts: cython.p_double = self.recent + self.around.x // STRIP * COUNTED_VALUES + (value & (COUNTED_VALUES - 1))
        counts[0] += self.fresh
        counts[COUNTED_VALUES] += self.fresh

    def prepare(self) -> cython.void:
        """Most samples start with "is it the base?", whose contexts can be fetched while the network runs."""
        self.centre, self.rest = 0, self.around.known
        self.set_keys(0, 0, self.around.candidates[0].members)
        self.refiner.fetch(IS_CENTRE)

    def code(self, mixture: cython.pointer[Mixture], change: cython.int, has_changed: cython.bint) -> cython.int:
        """Code a sample's change from the base, which may be known not to be 0. The result is always in range."""
        self.mixture = mixture
        self.low, self.high = -self.around.base, self.around.plane.top - self.around.base
        part: cython.int = peak(mixture)
        likeliest: cython.double = min(max(mixture.means[part] - self.low, 0), self.high - self.low)
        centre: cython.int = 0 if has_changed else self.low + cython.cast(cython.int, likeliest + 0.5)
        self.centre = centre
        above: cython.float = mass_beyond(mixture, centre + 0.5, 1)
        below: cython.float = mass_beyond(mixture, centre - 0.5, -1)
        middle: cython.float = max(1.0 - above - below, LEAST_MASS)
        upper: cython.float = above if centre < self.high else 0.0
        lower: cython.float = below if centre > self.low else 0.0
        self.mass = middle + upper + lower
        self.first_chance = middle
        if has_changed:
            self.leave_out(self.around.candidates[0])
        elif self.ask(IS_CENTRE, centre, centre, middle, change == centre):
            return centre
        self.mass = upper + lower
        if centre == self.low or (
            centre < self.high and self.ask(IS_ABOVE, centre + 1, self.high, upper, change > centre)
        ):
            self.low = centre + 1
            return centre + self.code_side(1, self.high - centre, above, change - centre)
        self.high = centre - 1
        return centre - self.code_side(-1, centre - self.low, below, centre - change)

    def code_side(self, side: cython.int, reach: cython.int, mass: cython.float, distance: cython.int) -> cython.int:
        """Code a distance of 1 to `reach` from the centre, on the side that has this mass."""
        near: cython.int = 1
        far: cython.int = reach
        far_mass: cython.float = 0.0
        stride: cython.int = (
            1
            if self.first_chance > 0.2
            else cython.cast(cython.int, min(0.3 / self.first_chance, 2.0 * self.around.spread + 1.0))
        )
        steps: cython.int = 0
        while near < far:
            border: cython.int = (near + far) >> 1
            kind: cython.int = IS_INNER + (far - near > 1) + (far - near > 7)
            if far == reach and near + stride - 1 < border:
                border, kind = near + stride - 1, IS_WITHIN + min(steps, 2)
                stride <<= steps > 0
                steps += 1
            beyond: cython.float = mass_beyond(self.mixture, self.centre + side * (border + 0.5), side)
            inner: cython.float = max(mass - beyond, cython.cast(cython.float, 0)) + LEAST_MASS * (border - near + 1)
            self.mass = inner + max(beyond - far_mass, cython.cast(cython.float, 0)) + LEAST_MASS * (far - border)
            first: cython.int = self.centre + (near if side > 0 else -border)
            self.low = self.centre + (near if side > 0 else -far)
            self.high = self.low + far - near
            if self.ask(kind, first, first + border - near, inner, distance <= border):
                far, far_mass = border, beyond
            else:
                near, mass = border + 1, beyond
        return near

    def ask(
        self, kind: cython.int, first: cython.int, last: cython.int, mass: cython.float, answer: cython.bint
    ) -> cython.bint:
        """Is the change between `first` and `last`? `rest` is narrowed to the neighbours that agree."""
        group: Group = self.around.between(first, last)
        yes: cython.double = mass + 1e-7 * self.mass + 1e-30
        no: cython.double = max(self.mass - mass, 0) + 1e-7 * self.mass + 1e-30
        chance: cython.double = yes / (yes + no)
        logit: cython.float = max(min(log_odds(yes, no), 12), -12)
        hints: cython.p_float = self.refiner.hints
        hints[0] = 0.25 * logit
        hints[1] = 0.25
        hints[2] = log_odds(group.votes + 10.0 * chance, self.rest.votes - group.votes + 10.0 * (1.0 - chance)) - logit
        hints[3] = self.recent_hint(first, last, chance, logit)
        self.set_keys(first, last, group.members)
        if self.refiner.decide(kind, logit, answer):
            self.rest = group
            return True
        self.leave_out(group)
        return False

    def leave_out(self, group: Group) -> cython.void:
        self.rest = Group(self.rest.members & ~group.members, self.rest.votes - group.votes)

    def recent_hint(
        self, first: cython.int, last: cython.int, chance: cython.float, logit: cython.float
    ) -> cython.float:
        """What the values lately seen in these columns say, when few values are in question."""
        low: cython.int = self.low
        high: cython.int = self.high
        if high - low >= WIDEST_COUNT:
            return 0.0
        counts: cython.p_double = self.recent + (self.around.x + STRIP // 2) // STRIP * COUNTED_VALUES
        yes: cython.double = self.fresh * (chance + 1e-6)
        no: cython.double = self.fresh * (1.000001 - chance)
        change: cython.int
        for change in range(low, high + 1):
            count: cython.double = counts[(self.around.base + change) & (COUNTED_VALUES - 1)]
            if first <= change <= last:
                yes += count
            else:
                no += count
        return log_odds(yes, no) - logit

    def set_keys(self, first: cython.int, last: cython.int, members: cython.uint) -> cython.void:
        keys: cython.p_uint = self.refiner.keys
        others: cython.uint = self.rest.members
        values: cython.uint = combine(combine(self.around.base + first, 0), last - first)
        side: cython.int = (first > self.centre) + 2 * (first > 0) + 4 * (last < 0)
        keys[0] = (members & 63) | (others & 63) << 6 | side << 12
        keys[1] = combine((members & 4095) | (others & 4095) << 12, side << 24)
        keys[2] = combine(combine(members, 0), others)
        keys[3] = values
        keys[4] = values + (self.around.base << 9)
        keys[5] = values + self.around.patterns[0]
        keys[6] = values + self.around.patterns[1]
        keys[7] = self.around.x << 6 | (members & 7) << 3 | side
