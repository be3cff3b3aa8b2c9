# mypy: disable-error-code="attr-defined, has-type"
"""The encoder's choice for one block: by rate and distortion, or by the most zero levels."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, UP, Block
from cython.cimports.graphcodec.coders.papers.engine.candidate import MOST_CANDIDATES, Candidate, Decision, Menu
from cython.cimports.graphcodec.coders.papers.engine.quantiser import Quantiser, sum_of_squares
from cython.cimports.graphcodec.coders.papers.engine.search import MOST_TRIALS, Proposal
from cython.cimports.graphcodec.coders.papers.graphs.model import Sketch
from cython.cimports.graphcodec.core.exact import log2
from cython.cimports.graphcodec.core.range_coder import Coder, Direction
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcmp, memcpy, memset

# Graphs are proposed for this many of a predictor's variants, and not for a block that costs fewer bits without.
VARIANTS_WITH_GRAPHS = cython.declare(cython.int, 12)
CHEAPEST_GRAPH_BITS = cython.declare(cython.double, 16.0)
# No level is expected to cost less than this.
LEAST_BITS = cython.declare(cython.double, 3.5)
# The share of their bits that polishing the levels may save.
POLISH_SAVING = cython.declare(cython.double, 0.15)


class CandidateSearch:
    def __init__(self, menu: Menu, settings: Mapping) -> None:
        self.menu = menu
        self.counter = Coder(Direction.COUNT)
        self.by_zeros = settings["choice"] == "zeros"
        self.quantiser = Quantiser(settings["rounding"], settings["rerounding"] == "on")
        self.polishes = settings["quantiser"] == "rd"
        self.prune = settings["prune"]
        self.trials = min(settings["trials"], MOST_TRIALS)

    def decide(self, block: cython.pointer[Block], decision: cython.pointer[Decision]) -> cython.void:
        self.block = block
        self.best = decision
        self.best_cost = INFINITY
        self.listed_predictor = cython.NULL
        spreads = cython.declare(cython.double[MOST_CANDIDATES])
        likeliest: cython.int = 0
        number: cython.int
        for number in range(self.menu.count):
            spreads[number] = self.spread(cython.cast(Candidate, self.menu.entries[number])) if self.prune else 0.0
            likeliest = number if spreads[number] < spreads[likeliest] else likeliest
        # A good first result lets the other trials give up early.
        self.try_candidate(cython.cast(Candidate, self.menu.entries[likeliest]))
        for number in range(self.menu.count):
            if number != likeliest and spreads[number] <= (1.0 + self.prune) * spreads[likeliest]:
                self.try_candidate(cython.cast(Candidate, self.menu.entries[number]))

    def list_variants(self, candidate: Candidate) -> cython.void:
        if self.listed_predictor != cython.cast(cython.p_void, candidate.predictor):
            self.listed_predictor = cython.cast(cython.p_void, candidate.predictor)
            self.listed_variants = candidate.predictor.shortlist(self.block)

    def spread(self, candidate: Candidate) -> cython.double:
        """The energy of the candidate's first residual about its mean, with a floor that spares smooth blocks."""
        self.list_variants(candidate)
        self.subtract(candidate, candidate.predictor.variants[0])
        return self.energy - self.total * self.total / self.block.area + self.block.step * self.block.step

    def try_candidate(self, candidate: Candidate) -> cython.void:
        self.list_variants(candidate)
        self.leader.estimate = INFINITY
        plain = cython.declare(Proposal)
        memset(cython.address(plain), 0, cython.sizeof(Proposal))
        index: cython.int
        if candidate.graph.proposals and (self.by_zeros or self.best_cost > CHEAPEST_GRAPH_BITS * self.block.bit_price):
            self.proposal_count = 0
            for index in range(min(self.listed_variants, VARIANTS_WITH_GRAPHS)):
                self.gather_proposals(candidate, candidate.predictor.variants[index])
            for index in range(self.proposal_count):
                self.subtract(candidate, self.proposals[index].variant)
                self.assess(candidate, self.proposals + index)
        # A graph that is sent stays blank only while the block has no other way to be coded.
        if not candidate.graph.proposals or self.best_cost == INFINITY:
            for index in range(self.listed_variants):
                plain.variant = candidate.predictor.variants[index]
                self.subtract(candidate, plain.variant)
                self.assess(candidate, cython.address(plain))
        if self.polishes and self.leader.estimate < self.best_cost:
            self.polish_leader(candidate)

    def subtract(self, candidate: Candidate, variant: cython.int) -> cython.void:
        candidate.predict(self.block, variant)
        area: cython.int = self.block.area
        total: cython.int = 0
        pixel: cython.int
        for pixel in range(area):
            difference: cython.int = self.block.source[pixel] - candidate.prediction[pixel]
            self.residual[pixel] = difference
            total += difference
        self.total, self.energy = total, sum_of_squares(self.residual, area)

    def side_cost(self, candidate: Candidate, proposal: cython.pointer[Proposal]) -> cython.double:
        self.counter.counted = 0.0
        self.menu.code_choice(self.counter, self.block, candidate.number)
        candidate.predictor.code(self.counter, self.block, proposal.variant)
        candidate.graph.code(self.counter, self.block, cython.address(proposal.sketch))
        return self.counter.counted * self.block.bit_price

    def gather_proposals(self, candidate: Candidate, variant: cython.int) -> cython.void:
        """Building a transform is slow, so only the few graphs with the best estimates are kept, in order."""
        self.subtract(candidate, variant)
        proposal = cython.declare(Proposal)
        previous = cython.declare(Sketch)
        sketch: cython.pointer[Sketch] = cython.address(proposal.sketch)
        memset(cython.address(previous), 0, cython.sizeof(Sketch))
        proposal.variant = variant
        attempt: cython.int
        for attempt in range(candidate.graph.proposals):
            memset(sketch, 0, cython.sizeof(Sketch))
            if not candidate.graph.propose(self.block, self.residual, attempt, sketch):
                continue
            if memcmp(sketch, cython.address(previous), cython.sizeof(Sketch)) == 0:
                continue
            previous = proposal.sketch
            proposal.estimate = self.side_cost(candidate, cython.address(proposal))
            if not self.by_zeros and proposal.estimate >= self.best_cost:
                continue
            proposal.estimate += self.block.bit_price * self.estimate_bits(candidate, sketch)
            place: cython.int = self.proposal_count
            self.proposal_count = min(place + 1, self.trials)
            while place > 0 and self.proposals[place - 1].estimate > proposal.estimate:
                if place < self.trials:
                    self.proposals[place] = self.proposals[place - 1]
                place -= 1
            if place < self.trials:
                self.proposals[place] = proposal

    def estimate_bits(self, candidate: Candidate, sketch: cython.pointer[Sketch]) -> cython.double:
        """A guess at the cost of the residual, distortion included, from its variation along the graph's links."""
        size: cython.int = self.block.size
        candidate.graph.weigh(self.block, sketch, candidate.weights)
        variation: cython.double = 0.0
        x: cython.int
        y: cython.int
        for y in range(size):
            for x in range(size):
                pixel: cython.int = y * size + x
                across: cython.double = self.residual[pixel] - self.residual[pixel - 1] if x else 0.0
                down: cython.double = self.residual[pixel] - self.residual[pixel - size] if y else 0.0
                variation += candidate.weights[2 * pixel + LEFT] * across * across
                variation += candidate.weights[2 * pixel + UP] * down * down
        return self.block.area * log2(1.0 + 2.0 * variation / (self.block.area * self.block.step * self.block.step))

    def assess(self, candidate: Candidate, proposal: cython.pointer[Proposal]) -> cython.void:
        """Code the residual that `subtract` left, giving up as soon as it cannot win."""
        block: cython.pointer[Block] = self.block
        if self.by_zeros:
            candidate.prepare(block, cython.address(proposal.sketch))
            self.quantiser.quantise(candidate, block, self.residual)
            self.offer(candidate, proposal, self.quantiser.nonzeros > 0, self.quantiser.nonzeros)
            return
        side_cost: cython.double = self.side_cost(candidate, proposal)
        self.counter.counted = 0.0
        candidate.code_has_levels(self.counter, block, False)
        self.offer(candidate, proposal, False, side_cost + self.energy + self.counter.counted * block.bit_price)
        least_rate_cost: cython.double = LEAST_BITS * block.bit_price
        if side_cost + least_rate_cost >= self.best_cost or self.energy < 0.25 * block.step * block.step:
            return
        candidate.prepare(block, cython.address(proposal.sketch))
        self.quantiser.quantise(candidate, block, self.residual)
        least_rate_cost *= self.quantiser.nonzeros
        if not self.quantiser.nonzeros or side_cost + self.quantiser.error + least_rate_cost >= self.best_cost:
            return
        rate_cost: cython.double = self.quantiser.rate_cost(candidate)
        cost: cython.double = side_cost + self.quantiser.error + rate_cost
        self.offer(candidate, proposal, True, cost)
        if self.polishes and cost - POLISH_SAVING * rate_cost < self.leader.estimate:
            self.leader = proposal[0]
            self.leader.estimate = cost - POLISH_SAVING * rate_cost

    def polish_leader(self, candidate: Candidate) -> cython.void:
        """Polishing is slow, so each candidate spends it on its most promising trial alone."""
        leader: cython.pointer[Proposal] = cython.address(self.leader)
        self.subtract(candidate, leader.variant)
        candidate.prepare(self.block, cython.address(leader.sketch))
        self.quantiser.quantise(candidate, self.block, self.residual)
        rate_cost: cython.double = self.quantiser.polish(candidate)
        self.offer(candidate, leader, True, self.side_cost(candidate, leader) + self.quantiser.error + rate_cost)

    def offer(
        self, candidate: Candidate, proposal: cython.pointer[Proposal], has_levels: cython.bint, cost: cython.double
    ) -> cython.void:
        if cost >= self.best_cost:
            return
        self.best_cost = cost
        self.best.candidate = candidate.number
        self.best.variant = proposal.variant
        self.best.sketch = proposal.sketch
        self.best.has_levels = has_levels
        if has_levels:
            memcpy(self.best.levels, self.quantiser.levels, self.block.area * cython.sizeof(cython.int))
