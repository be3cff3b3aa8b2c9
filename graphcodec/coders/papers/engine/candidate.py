# mypy: disable-error-code="attr-defined, has-type"
"""The syntax and the reconstruction of one block, shared by the encoder, its search and the decoder."""

import cython
from cython.cimports.graphcodec.coders.papers.coefficients.levels import KINDS, LevelCoder
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, MOST_PIXELS, UP, Block
from cython.cimports.graphcodec.coders.papers.engine.candidate import MOST_CANDIDATES, Decision
from cython.cimports.graphcodec.coders.papers.graphs.model import GraphModel, Sketch
from cython.cimports.graphcodec.coders.papers.predictors.predictor import Predictor
from cython.cimports.graphcodec.coders.papers.transforms.transform import Transform
from cython.cimports.graphcodec.core.range_coder import Coder, Section
from cython.cimports.libc.string import memset


class Candidate:
    """One way to code a block: a predictor, a graph and a transform."""

    def __init__(
        self, number: int, predictor: Predictor, graph: GraphModel, transform: Transform, level_coder: LevelCoder
    ) -> None:
        self.number = number
        self.predictor = predictor
        self.graph = graph
        self.transform = transform
        self.level_coder = level_coder

    def code_chosen(self, coder: Coder, block: cython.pointer[Block], chosen: cython.bint) -> cython.bint:
        left: cython.int = block.neighbours[LEFT].candidate
        upper: cython.int = block.neighbours[UP].candidate
        alike: cython.int = (left == self.number) + (upper == self.number)
        return coder.flag(self.chosen[block.activity // 2] + alike, chosen)

    def predict(self, block: cython.pointer[Block], variant: cython.int) -> cython.void:
        self.residual_context = self.predictor.predict(block, variant, self.prediction)

    def prepare(self, block: cython.pointer[Block], sketch: cython.pointer[Sketch]) -> cython.void:
        self.graph.weigh(block, sketch, self.weights)
        self.transform.prepare(self.weights, self.predictor.sides & block.sides)

    def code_has_levels(self, coder: Coder, block: cython.pointer[Block], has_levels: cython.bint) -> cython.bint:
        return coder.flag(self.has_levels[self.residual_context] + block.activity, has_levels)

    def code_levels(self, coder: Coder, block: cython.pointer[Block], levels: cython.p_int) -> cython.void:
        self.level_coder.code(coder, levels, self.transform.frequencies, min(self.number, KINDS - 1), block.activity)

    def synthesise(self, block: cython.pointer[Block], levels: cython.p_int, residual: cython.p_double) -> cython.void:
        coefficients = cython.declare(cython.double[MOST_PIXELS])
        index: cython.int
        for index in range(block.area):
            coefficients[index] = levels[index] * block.step
        self.transform.inverse(coefficients, residual)

    def code(self, coder: Coder, block: cython.pointer[Block], decision: cython.pointer[Decision]) -> cython.void:
        """All that follows the choice of this candidate."""
        decision.variant = self.predictor.code(coder, block, decision.variant)
        self.predict(block, decision.variant)
        coder.charge(Section.MODES)
        if self.graph.proposals:
            if coder.reading:
                memset(cython.address(decision.sketch), 0, cython.sizeof(Sketch))
            self.graph.code(coder, block, cython.address(decision.sketch))
            coder.charge(Section.EDGES)
        decision.has_levels = self.code_has_levels(coder, block, decision.has_levels)
        if decision.has_levels:
            if coder.reading:
                memset(decision.levels, 0, block.area * cython.sizeof(cython.int))
            self.prepare(block, cython.address(decision.sketch))
            self.code_levels(coder, block, decision.levels)
        coder.charge(Section.COEFFICIENTS)

    def reconstruct(self, block: cython.pointer[Block], decision: cython.pointer[Decision]) -> cython.void:
        """After `code`, which leaves the prediction and the transform ready."""
        residual = cython.declare(cython.double[MOST_PIXELS])
        size: cython.int = block.size
        peak: cython.double = block.peak
        x: cython.int
        y: cython.int
        if decision.has_levels:
            self.synthesise(block, decision.levels, residual)
            for x in range(size * size):
                sample: cython.double = self.prediction[x] + residual[x] + 0.5
                sample = sample if sample > 0.0 else 0.0
                self.prediction[x] = cython.cast(cython.int, sample if sample < peak else peak)
        for y in range(size):
            row: cython.p_int = block.decoded + y * block.stride
            for x in range(size):
                row[x] = self.prediction[y * size + x]


class Menu:
    """A recipe's candidates, where code without the GIL can reach them."""

    def __init__(self, candidates: list) -> None:
        assert 0 < len(candidates) <= MOST_CANDIDATES
        self.candidates = candidates
        self.count = len(candidates)
        for number, candidate in enumerate(candidates):
            self.entries[number] = cython.cast(cython.p_void, candidate)

    def code_choice(self, coder: Coder, block: cython.pointer[Block], number: cython.int) -> cython.int:
        asked: cython.int
        for asked in range(self.count - 1):
            if cython.cast(Candidate, self.entries[asked]).code_chosen(coder, block, asked == number):
                return asked
        return self.count - 1
