# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Chooses a block's mode, transform and levels: a funnel, with fewer candidates and truer costs each time."""

import cython
from cython.cimports.graphcodec.coders.texture.format.blocks import BlockCoder, Guess, Residual
from cython.cimports.graphcodec.coders.texture.format.directional import MATCH, MODE_COUNT, PLANAR, REGRESSION, predict
from cython.cimports.graphcodec.coders.texture.format.level_contexts import kind_of
from cython.cimports.graphcodec.coders.texture.format.ranking import MOST_RANKED, Ranking, offer, start_ranking
from cython.cimports.graphcodec.coders.texture.format.separable import (
    DCT,
    FIRST_ROTATED,
    NO_LEVELS,
    TRANSFORM_COUNT,
    Basis,
    forward,
    inverse,
    plain_basis,
    rotate,
)
from cython.cimports.graphcodec.coders.texture.search.block_search import MOST_MODES, Choice, Trial
from cython.cimports.graphcodec.coders.texture.search.presearch import BreadthStruct, cost_of_coefficients, rough_cost
from cython.cimports.graphcodec.coders.texture.search.trellis import Trellis
from cython.cimports.graphcodec.core.range_coder import Coder, Direction
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.string import memcpy, memset

NEVER = cython.declare(cython.float, 1e30)
FEWEST_LEVEL_BITS = cython.declare(cython.float, 4)
HOLE_FILLING_ROUNDS = cython.declare(cython.int, 4)
# The network saves about this share of a finalist's bits, and so many more at best.
NETWORK_SAVING = cython.declare(cython.float, 0.1)
CONTENDING = cython.declare(cython.float, 6)
# The work of weighing and ranking for each mode of a block: a fixed part, and one for every so many samples.
MODE_WORK = cython.declare(cython.int, 60)
SAMPLES_PER_WORK = cython.declare(cython.int, 8)


class BlockSearch:
    def __init__(self, blocks: BlockCoder, breadth: BreadthStruct, bits_per_error: float) -> None:
        assert breadth.modes <= MOST_MODES
        assert max(breadth.likely_modes, breadth.transforms, breadth.finalists) <= MOST_RANKED
        self.blocks, self.breadth, self.bits_per_error = blocks, breadth, bits_per_error
        self.trellis = Trellis(blocks.contexts, bits_per_error)
        self.counter = Coder(Direction.COUNT)

    def search(self, presearch_mode: cython.int) -> cython.float:
        """Commit the best coding of the open block to the plane, and return its cost in bits."""
        if self.blocks.patch.known == 0:
            self.blocks.fill_holes()
            return 0
        self.blocks.weigh_modes()
        self.rank_modes(presearch_mode)
        self.work += self.modes.count * (MODE_WORK + self.blocks.patch.views[0].area // SAMPLES_PER_WORK)
        start_ranking(cython.address(self.finalists), self.breadth.finalists)
        best = Choice(NEVER, cython.address(self.trials[0]), cython.address(self.residuals[MOST_RANKED]))
        best.residual.transform = NO_LEVELS
        for rank in range(self.modes.count):
            trial = self.trials + rank
            self.prepare(trial, self.modes.items[rank])
            cost = trial.bits[NO_LEVELS] + self.error_of(cython.address(trial.guess), trial.guess.prediction)
            if cost < best.cost:
                best.cost, best.trial = cost, trial
        if best.cost > best.trial.bits[NO_LEVELS] + FEWEST_LEVEL_BITS:
            for rank in range(self.modes.count):
                self.rank_transforms(rank)
            best = self.judge_finalists(best)
        self.blocks.commit(cython.address(best.trial.guess), best.residual)
        if best.residual.transform != NO_LEVELS:
            self.blocks.plane.move_levels(self.blocks.patch.rect, best.residual.levels, best.residual.count, True)
        return best.cost

    def judge_finalists(self, best: Choice) -> Choice:
        """Quantise them all, and let the network price the cheapest."""
        quantised = cython.declare(Ranking)
        priced = self.breadth.priced_finalists if self.blocks.level_network is not None else 0
        start_ranking(cython.address(quantised), max(priced, 1))
        for rank in range(self.finalists.count):
            self.residuals[rank].transform = self.finalists.items[rank] % TRANSFORM_COUNT
            trial = self.trials + self.finalists.items[rank] // TRANSFORM_COUNT
            offer(cython.address(quantised), rank, self.quantise(trial, self.residuals + rank))
        for place in range(quantised.count):
            rank, cost = quantised.items[place], quantised.costs[place]
            trial, residual = self.trials + self.finalists.items[rank] // TRANSFORM_COUNT, self.residuals + rank
            if priced and cost - NETWORK_SAVING * self.level_bits[rank] < best.cost + CONTENDING:
                self.counter.counted = 0
                self.blocks.code_levels(self.counter, cython.address(trial.guess), residual)
                cost += self.counter.counted - self.level_bits[rank]
            if cost < best.cost:
                best = Choice(cost, trial, residual)
        return best

    def try_mode(self, mode: cython.int) -> cython.void:
        if self.tried[mode] or not self.blocks.modes.allowed[mode]:
            return
        self.tried[mode] = True
        view = self.blocks.view_for(mode)
        self.blocks.patch.subtract(view, predict(view, mode, self.room), self.difference)
        basis = plain_basis(view.width, view.height)
        cost = rough_cost(cython.address(basis), self.difference, self.coefficients, self.bits_per_error)
        offer(cython.address(self.modes), mode, cost + self.blocks.modes.bits(mode))

    def rank_modes(self, presearch_mode: cython.int) -> cython.void:
        """Try the presearch's mode, the likeliest ones and a spread of directions; then turn the best a little."""
        memset(self.tried, 0, MODE_COUNT)
        start_ranking(cython.address(self.modes), self.breadth.modes)
        expected = cython.declare(Ranking)
        start_ranking(cython.address(expected), self.breadth.likely_modes)
        for mode in range(MODE_COUNT):
            offer(cython.address(expected), mode, -self.blocks.modes.weights[mode])
        for rank in range(expected.count):
            self.try_mode(expected.items[rank])
        self.try_mode(presearch_mode)
        self.try_mode(REGRESSION)
        self.try_mode(MATCH)
        self.try_mode(PLANAR)
        for index in range(self.breadth.spaced_modes):
            self.try_mode((2 * index + 1) * 32 // self.breadth.spaced_modes)
        for _ in range(self.breadth.refinements):
            leaders = self.modes
            for rank in range(leaders.count):
                if leaders.items[rank] < PLANAR:
                    self.try_mode((leaders.items[rank] + 1) % PLANAR)
                    self.try_mode((leaders.items[rank] + PLANAR - 1) % PLANAR)

    def prepare(self, trial: cython.pointer[Trial], mode: cython.int) -> cython.void:
        guess = cython.address(trial.guess)
        self.blocks.weigh_transforms(guess, mode)
        self.blocks.patch.subtract(guess.view, guess.prediction, trial.residual)
        basis = plain_basis(guess.view.width, guess.view.height)
        trial.plain_cost = rough_cost(cython.address(basis), trial.residual, trial.coefficients, self.bits_per_error)
        mode_bits = self.blocks.modes.bits(mode)
        for transform in range(TRANSFORM_COUNT):
            allowed: cython.bint = self.blocks.transforms.allowed[transform] != 0
            trial.bits[transform] = mode_bits + self.blocks.transforms.bits(transform) if allowed else NEVER

    def rank_transforms(self, number: cython.int) -> cython.void:
        trial = self.trials + number
        expected = cython.declare(Ranking)
        start_ranking(cython.address(expected), self.breadth.transforms)
        for transform in range(DCT, TRANSFORM_COUNT):
            if trial.bits[transform] < NEVER:
                offer(cython.address(expected), transform, trial.bits[transform])
        for rank in range(expected.count):
            transform, cost = expected.items[rank], trial.plain_cost
            basis = self.blocks.basis_for(cython.address(trial.guess), transform)
            if transform >= FIRST_ROTATED:
                count = min(basis.scan.count, 8 * basis.scan.width)  # the rows that a rotation reaches
                memcpy(self.coefficients, trial.coefficients, count * cython.sizeof(cython.float))
                cost -= cost_of_coefficients(self.coefficients, count, self.bits_per_error)
                rotate(cython.address(basis), self.coefficients, False)
                cost += cost_of_coefficients(self.coefficients, count, self.bits_per_error)
            elif transform != DCT:
                cost = rough_cost(cython.address(basis), trial.residual, self.coefficients, self.bits_per_error)
            offer(cython.address(self.finalists), number * TRANSFORM_COUNT + transform, cost + trial.bits[transform])

    def analyse(self, trial: cython.pointer[Trial], basis: cython.pointer[Basis]) -> cython.void:
        """Transform the residual. Holes take, round by round, the values that its large coefficients give them."""
        view, count = trial.guess.view, basis.scan.count
        forward(basis, trial.residual, self.coefficients)
        for round_left in range(HOLE_FILLING_ROUNDS if self.blocks.patch.known < view.area else 0, 0, -1):
            for index in range(count):
                self.coefficients[index] *= abs(self.coefficients[index]) > 1 + 0.5 * round_left
            inverse(basis, self.coefficients, count, self.room)
            for index in range(view.area):
                self.room[index] += (trial.residual[index] - self.room[index]) * view.known[index]
            forward(basis, self.room, self.coefficients)

    def error_of(self, guess: cython.pointer[Guess], samples: cython.p_float) -> cython.float:
        view, area = guess.view, guess.view.area
        low, high = self.blocks.plane.low - self.blocks.patch.dc, self.blocks.plane.high - self.blocks.patch.dc
        for index in range(area):
            sample = samples[index] if samples[index] > low else low
            self.difference[index] = view.source[index] - (sample if sample < high else high)
        if self.blocks.patch.known < area:
            for index in range(area):
                self.difference[index] *= view.known[index]
        return active.dot(self.difference, self.difference, area) * self.bits_per_error

    def quantise(self, trial: cython.pointer[Trial], residual: cython.pointer[Residual]) -> cython.float:
        """Fill in the levels for the residual's transform, and return the block's cost."""
        guess = cython.address(trial.guess)
        residual.basis = self.blocks.basis_for(guess, residual.transform)
        self.analyse(trial, cython.address(residual.basis))
        kind = kind_of(residual.basis.scan, residual.transform >= FIRST_ROTATED)
        residual.count = self.trellis.quantise(residual.basis.scan, kind, self.coefficients, residual.levels)
        self.work += residual.count
        if residual.count == 0:
            return NEVER
        self.level_bits[residual - self.residuals] = self.trellis.bits
        self.blocks.synthesise(guess, residual)
        return trial.bits[residual.transform] + self.trellis.bits + self.error_of(guess, self.blocks.samples)
