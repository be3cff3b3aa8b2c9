# mypy: disable-error-code="attr-defined, has-type"
"""A sample as yes-or-no questions: is it a hole, is it the likeliest value, which side, how far, and then by halves.

The mixture gives each answer's odds, as a logit in 256ths of a bit, and the refiner corrects them by context.
"""

import cython
from cython.cimports.graphcodec.coders.wavefront.format.kernels import (
    KEYS,
    KINDS,
    Mixture,
    kernels_in_use,
    minus,
    plus,
)
from cython.cimports.graphcodec.core.instructions import bit_length, count_leading_zeros
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import Coder

# Kinds of question.
IS_HOLE = cython.declare(cython.int, 0)
IS_CENTRE = cython.declare(cython.int, 1)  # two kinds: where the centre is the base, and elsewhere
IS_ABOVE = cython.declare(cython.int, 3)
IS_WITHIN = cython.declare(cython.int, 4)  # three kinds: the first stride outwards, the second, and later ones
IS_INNER = cython.declare(cython.int, 7)  # three kinds: for 2 values, up to 8, and more

FARTHEST = cython.declare(cython.uint, 1 << 31)
FIRST_WEIGHT = 12000
MOST_SLOT_BITS = 14
LARGEST_LOGIT = cython.declare(cython.int, 4095)

# The chance of a one in 65536ths, for each four logits.
CHANCES = cython.declare(cython.ushort[2048])
for entry in range(1024):
    part = (64 * entry + 32) & 4095
    odds = ((1 << 27) - part * (22007 - (part * 5623 >> 12))) >> (entry >> 6)
    CHANCES[1023 - entry] = max((odds << 16) // ((1 << 27) + odds), 1)
    CHANCES[1024 + entry] = 65536 - CHANCES[1023 - entry]


def squash(logit: cython.int) -> cython.int:
    return CHANCES[1024 + (max(min(logit, LARGEST_LOGIT), -LARGEST_LOGIT) >> 2)]


def log_mass(mass: cython.uint) -> cython.int:
    """256 × log2 of a positive number, by a parabola between powers of two."""
    zeros: cython.int = count_leading_zeros(mass)
    part: cython.int = (mass << zeros >> 23) & 255
    return (31 - zeros) * 256 + part + (part * (256 - part) * 89 >> 16)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def log_odds(yes: cython.int, no: cython.int, slack: cython.int) -> cython.int:
    return log_mass(max(yes, 0) + slack) - log_mass(max(no, 0) + slack)


class Questions:
    """Before each sample, set the refiner's contexts. It corrects the logits smaller than `refined_within`."""

    def __init__(self, coder: Coder, pixels: int, refined_within: int) -> None:
        self.kernels = kernels_in_use()
        self.coder, self.refined_within = coder, refined_within
        self.arena = Arena()
        bits = min(max(bit_length(pixels) - 3, 6), MOST_SLOT_BITS)
        self.refiner.shift = 32 - bits
        self.refiner.slots = self.arena.take(KEYS << bits if refined_within else 1, 2 * cython.sizeof(cython.int))
        for kind in range(KINDS):
            for key in range(KEYS):
                self.refiner.weights[kind][key] = FIRST_WEIGHT

    def ask(
        self, kind: cython.int, first: cython.int, span: cython.uint, logit: cython.int, answer: cython.bint
    ) -> cython.bint:
        chance: cython.int = squash(logit)
        if not -self.refined_within < logit < self.refined_within:
            return self.coder.bit(answer, chance)
        question: cython.int = cython.cast(cython.uint, first) + span * 0x10001
        refined: cython.int = squash(logit + self.kernels.refine(cython.address(self.refiner), kind, question))
        outcome: cython.int = self.coder.bit(answer, refined) << 16
        variance: cython.int = chance * (65536 - chance) >> 16
        self.kernels.teach(cython.address(self.refiner), outcome - chance, variance, outcome - refined)
        return outcome != 0

    def code_hole(self, logit: cython.int, is_hole: cython.bint) -> cython.bint:
        is_hole = self.ask(IS_HOLE, 0, 0, logit, is_hole)
        self.miss = squash(-logit if is_hole else logit)
        return is_hole

    def code_change(self, mixture: cython.pointer[Mixture], change: cython.int, has_changed: cython.bint) -> cython.int:
        """Code a sample's change from its base. If it is known to have changed, the mixture's centre is 0."""
        centre: cython.int = mixture.centre
        if not has_changed:
            others: cython.int = mixture.above + mixture.below
            logit: cython.int = log_odds(mixture.total - others, others, mixture.slack)
            if self.ask(IS_CENTRE + (centre != 0), centre, 0, logit, change == centre):
                self.miss = max(self.miss, squash(-logit))
                return centre
            self.miss = 65535
        offset: cython.int = minus(change, centre)
        if self.ask(IS_ABOVE, centre, 0, log_odds(mixture.above, mixture.below, mixture.slack), offset > 0):
            return plus(centre, self.code_distance(mixture, True, mixture.above, offset))
        return minus(centre, self.code_distance(mixture, False, mixture.below, minus(0, offset)))

    def code_distance(
        self, mixture: cython.pointer[Mixture], is_above: cython.bint, mass: cython.int, distance: cython.uint
    ) -> cython.uint:
        """Code a distance of 1 to 2^31 from the centre, on the side that has this mass."""
        near: cython.uint = 1
        far: cython.uint = FARTHEST
        far_mass: cython.int = 0
        stride: cython.uint = mixture.stride
        strides: cython.int = 0
        slack: cython.int = 0
        while near < far:
            border: cython.uint = near + ((far - near) >> 1)
            kind: cython.int = IS_INNER + (far - near > 1) + (far - near > 7)
            if far == FARTHEST and stride <= border - near:
                border, kind = near + stride - 1, IS_WITHIN + min(strides, 2)
                stride <<= strides > 0
                strides += 1
            edge: cython.int = plus(mixture.centre, border if is_above else ~border)
            beyond: cython.int = self.kernels.mass_above(mixture, edge, cython.address(slack))
            beyond = beyond if is_above else mixture.total - beyond
            logit: cython.int = log_odds(mass - beyond, beyond - far_mass, slack)
            if self.ask(kind, edge, 2 * (border - near) + is_above, logit, distance <= border):
                far, far_mass = border, beyond
            else:
                near, mass = border + 1, beyond
        return near
