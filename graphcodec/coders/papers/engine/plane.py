"""Walks the blocks of one plane in raster order, writing or reading."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, UP, Block, Neighbour
from cython.cimports.graphcodec.coders.papers.engine.candidate import Candidate, Decision, Menu
from cython.cimports.graphcodec.coders.papers.engine.search import CandidateSearch
from cython.cimports.graphcodec.core.memory import Arena, double_address, int_address, octet_address
from cython.cimports.graphcodec.core.range_coder import Coder


@cython.final
@cython.cclass
class PlaneCoder:
    """Its height and width are multiples of the block size. Use it once, then read the arrays."""

    decoded = cython.declare(object, visibility="readonly")
    choices = cython.declare(object, visibility="readonly")  # each block's candidate
    sketched = cython.declare(object, visibility="readonly")  # H×W×2 labels of the links sent with blocks
    edges = cython.declare(object, visibility="readonly")  # those sent for the whole plane, or None
    arena: Arena
    menu: Menu
    search: CandidateSearch
    width: cython.int
    height: cython.int
    block: Block
    decision: Decision
    row_above: cython.pointer[Neighbour]
    source: cython.p_int
    first_sample: cython.p_int
    first_choice: cython.p_uchar
    first_edge: cython.p_uchar
    first_sketched: cython.p_uchar
    bits_so_far: cython.p_double  # at the end of each block, if they are wanted

    def __init__(self, menu: Menu, shape: tuple[int, int], size: int, peak: int, step: float, scale: float) -> None:
        self.menu = menu
        self.height, self.width = shape
        self.block.size, self.block.area, self.block.stride = size, size * size, self.width
        self.block.peak, self.block.step, self.block.scale = peak, step, scale
        self.decoded = np.zeros(shape, np.int32)
        self.choices = np.zeros((self.height // size, self.width // size), np.uint8)
        self.sketched = np.zeros((*shape, 2), np.uint8)
        self.first_sample = int_address(self.decoded)
        self.first_choice = octet_address(self.choices)
        self.first_sketched = octet_address(self.sketched)
        self.arena = Arena()
        self.row_above = cython.cast(cython.pointer[Neighbour], self.arena.take(self.width, cython.sizeof(Neighbour)))

    def use_edges(self, edges: np.ndarray, weak_mean: int, weak_weight: float) -> None:
        """Give the parts the H×W×2 labels of an edge map that was sent before the blocks."""
        assert edges.shape == self.sketched.shape
        self.edges = edges
        self.first_edge = octet_address(edges)
        self.block.weak_mean, self.block.weak_weight = weak_mean, weak_weight

    def encode(self, coder: Coder, source: np.ndarray, search: CandidateSearch, bit_price: float) -> None:
        assert source.shape == self.decoded.shape
        self.source = int_address(source)
        self.search = search
        self.block.bit_price = bit_price
        with cython.nogil:
            self.walk(coder)

    def itemise(self, coder: Coder, source: np.ndarray, search: CandidateSearch, bit_price: float) -> np.ndarray:
        """`encode` for a search: each block's squared error, plus the price of its bits."""
        rows, columns = self.choices.shape
        start: cython.double = coder.tell()
        ends = np.zeros(rows * columns)
        self.bits_so_far = double_address(ends)
        self.encode(coder, source, search, bit_price)
        errors = np.square(self.decoded - source, dtype=np.float64).reshape(rows, self.block.size, columns, -1)
        return errors.sum(axis=(1, 3)) + bit_price * np.diff(ends, prepend=start).reshape(rows, columns)

    def decode(self, coder: Coder) -> None:
        with cython.nogil:
            self.walk(coder)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def walk(self, coder: Coder) -> cython.void:
        block: cython.pointer[Block] = cython.address(self.block)
        columns: cython.int = self.width // block.size
        index: cython.int
        for index in range(columns * (self.height // block.size)):
            if coder.damaged:
                return
            self.move_to(index % columns, index // columns)
            if not coder.reading:
                self.load_source()
                self.search.decide(block, cython.address(self.decision))
            self.decision.candidate = self.menu.code_choice(coder, block, self.decision.candidate)
            self.first_choice[index] = self.decision.candidate
            self.code_block(coder, cython.cast(Candidate, self.menu.entries[self.decision.candidate]))
            if self.bits_so_far:
                self.bits_so_far[index] = coder.tell()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move_to(self, column: cython.int, row: cython.int) -> cython.void:
        block: cython.pointer[Block] = cython.address(self.block)
        block.x, block.y = column * block.size, row * block.size
        block.sides = (column > 0) << LEFT | (row > 0) << UP
        block.decoded = self.first_sample + block.y * self.width + block.x
        if self.first_edge:
            block.edges = self.first_edge + 2 * (block.y * self.width + block.x)
        block.neighbours[LEFT] = self.row_above[max(column - 1, 0)]
        block.neighbours[UP] = self.row_above[column] if row else block.neighbours[LEFT]
        nonzeros: cython.int = block.neighbours[LEFT].nonzeros + block.neighbours[UP].nonzeros
        block.activity = (nonzeros > 0) + (nonzeros > 2) + (nonzeros > 6) + (nonzeros > 14) + (nonzeros > 30)
        self.load_borders()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load_borders(self) -> cython.void:
        """A sample that is not decoded yet takes the value of the nearest one that is."""
        block: cython.pointer[Block] = cython.address(self.block)
        here: cython.p_int = block.decoded
        if block.sides:
            block.corner = here[-(block.x > 0) - (block.y > 0) * self.width]
        else:
            block.corner = (block.peak + 1) >> 1
        last: cython.int = self.width - block.x - 1
        place: cython.int
        for place in range(2 * block.size):
            block.borders[LEFT][place] = here[min(place, block.size - 1) * self.width - 1] if block.x else block.corner
            block.borders[UP][place] = here[min(place, last) - self.width] if block.y else block.corner

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load_source(self) -> cython.void:
        size: cython.int = self.block.size
        x: cython.int
        y: cython.int
        for y in range(size):
            row: cython.p_int = self.source + (self.block.y + y) * self.width + self.block.x
            for x in range(size):
                self.block.source[y * size + x] = row[x]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_block(self, coder: Coder, candidate: Candidate) -> cython.void:
        block: cython.pointer[Block] = cython.address(self.block)
        decision: cython.pointer[Decision] = cython.address(self.decision)
        candidate.code(coder, block, decision)
        candidate.reconstruct(block, decision)
        nonzeros: cython.int = 0
        index: cython.int
        if decision.has_levels:
            for index in range(block.area):
                nonzeros += decision.levels[index] != 0
        record: cython.pointer[Neighbour] = self.row_above + block.x // block.size
        record.candidate, record.variant, record.nonzeros = decision.candidate, decision.variant, nonzeros
        record.predictor = cython.cast(cython.p_void, candidate.predictor)
        if candidate.graph.proposals:
            links: cython.p_uchar = self.first_sketched + 2 * (block.y * self.width + block.x)
            per_row: cython.int = 2 * block.size
            for index in range(2 * block.area):
                links[index // per_row * 2 * self.width + index % per_row] = decision.sketch.links[index]
