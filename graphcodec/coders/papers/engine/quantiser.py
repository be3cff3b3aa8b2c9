# mypy: disable-error-code="attr-defined, has-type"
"""From a residual to its levels, for the encoder."""

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import MOST_PIXELS, Block
from cython.cimports.graphcodec.coders.papers.engine.candidate import Candidate
from cython.cimports.graphcodec.core.range_coder import Coder, Direction
from cython.cimports.libc.math import copysign, fabs

MOST_REFINEMENTS = cython.declare(cython.int, 16)
MOST_SWEEPS = cython.declare(cython.int, 3)
# What a change of one level might save; a change that adds more error than this is not tried.
MOST_BITS_SAVED = cython.declare(cython.double, 12.0)


def sum_of_squares(values: cython.p_double, count: cython.int) -> cython.double:
    total: cython.double = 0.0
    index: cython.int
    for index in range(0, count, 4):
        first: cython.double = values[index] * values[index] + values[index + 1] * values[index + 1]
        total += first + (values[index + 2] * values[index + 2] + values[index + 3] * values[index + 3])
    return total


class Quantiser:
    """Uniform with a dead zone: a magnitude is rounded up from 1 − `rounding` of a step."""

    def __init__(self, rounding: float, rerounds: bool) -> None:
        self.counter = Coder(Direction.COUNT)
        self.rounding = rounding
        self.rerounds = rerounds

    def quantise(self, candidate: Candidate, block: cython.pointer[Block], residual: cython.p_double) -> cython.void:
        """Set `levels`, `nonzeros` and the squared `error`, with the transform that the candidate has prepared."""
        self.block, self.residual = block, residual
        step: cython.double = block.step
        per_step: cython.double = 1.0 / step
        rounding: cython.double = self.rounding
        area: cython.int = block.area
        nonzeros: cython.int = 0
        index: cython.int
        candidate.transform.forward(residual, self.shortfalls)
        for index in range(area):
            value: cython.double = self.shortfalls[index]
            level: cython.int = cython.cast(cython.int, value * per_step + copysign(rounding, value))
            self.levels[index] = level
            self.shortfalls[index] = value - level * step
            nonzeros += level != 0
        self.nonzeros = nonzeros
        if candidate.transform.orthonormal:
            self.error = sum_of_squares(self.shortfalls, area)
            return
        self.measure(candidate)
        for index in range(MOST_REFINEMENTS if self.rerounds else 0):
            if not self.improve_rounding(candidate):
                return

    def measure(self, candidate: Candidate) -> cython.void:
        errors = cython.declare(cython.double[MOST_PIXELS])
        candidate.synthesise(self.block, self.levels, errors)
        pixel: cython.int
        for pixel in range(self.block.area):
            errors[pixel] = self.residual[pixel] - errors[pixel]
        self.error = sum_of_squares(errors, self.block.area)
        candidate.transform.correlate(errors, self.shortfalls)

    def set_level(self, candidate: Candidate, index: cython.int, level: cython.int) -> cython.void:
        change: cython.double = (level - self.levels[index]) * self.block.step
        self.nonzeros += (level != 0) - (self.levels[index] != 0)
        self.levels[index] = level
        if candidate.transform.orthonormal:
            self.error += change * (change - 2.0 * self.shortfalls[index])
            self.shortfalls[index] -= change
        else:
            self.measure(candidate)

    def improve_rounding(self, candidate: Candidate) -> cython.bint:
        """Rounding each coefficient alone is best only in an orthonormal basis. In another, round one again."""
        price: cython.double = 1.0 - 2.0 * self.rounding  # on magnitudes; it makes the dead zone optimal
        best: cython.int = -1
        best_level: cython.int = 0
        best_gain: cython.double = 0.01
        index: cython.int
        for index in range(self.block.area):
            old: cython.int = self.levels[index]
            ideal: cython.double = old + self.shortfalls[index] / self.block.step
            new: cython.int = cython.cast(cython.int, ideal + copysign(self.rounding, ideal))
            gain: cython.double = (new - old) * (2.0 * ideal - old - new) + price * (fabs(old) - fabs(new))
            if gain > best_gain:
                best, best_level, best_gain = index, new, gain
        if best >= 0:
            self.set_level(candidate, best, best_level)
        return best >= 0

    def rate_cost(self, candidate: Candidate) -> cython.double:
        """The price of the levels' bits. Some level is not zero."""
        self.counter.counted = 0.0
        candidate.code_has_levels(self.counter, self.block, True)
        candidate.code_levels(self.counter, self.block, self.levels)
        return self.counter.counted * self.block.bit_price

    def polish(self, candidate: Candidate) -> cython.double:
        """Move levels by one wherever the counted bits make that pay. Returns the new rate cost."""
        rate_cost: cython.double = self.rate_cost(candidate)
        step: cython.double = self.block.step
        index: cython.int
        for _ in range(MOST_SWEEPS):
            before: cython.double = rate_cost
            for index in range(self.block.area - 1, -1, -1):
                old: cython.int = self.levels[index]
                outward: cython.int = 1 if old > 0 or (old == 0 and self.shortfalls[index] > 0) else -1
                shortfall: cython.double = outward * self.shortfalls[index]
                new: cython.int = old + outward if shortfall > 0.5 * step else old - outward
                added_error: cython.double = step * (step - 2.0 * (new - old) * self.shortfalls[index])
                if (not old and new != outward) or (not new and self.nonzeros == 1):
                    continue
                if added_error > MOST_BITS_SAVED * self.block.bit_price:
                    continue
                self.levels[index] = new
                tried: cython.double = self.rate_cost(candidate)
                self.levels[index] = old
                if tried + added_error < rate_cost:
                    rate_cost = tried
                    self.set_level(candidate, index, new)
            if rate_cost == before:
                break
        return rate_cost
