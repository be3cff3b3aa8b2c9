cimport cython
from graphcodec.coders.papers.coefficients.levels cimport LevelCoder
from graphcodec.coders.papers.engine.block cimport ACTIVITIES, MOST_LINKS, MOST_PIXELS, Block
from graphcodec.coders.papers.graphs.model cimport GraphModel, Sketch
from graphcodec.coders.papers.predictors.predictor cimport RESIDUAL_CONTEXTS, Predictor
from graphcodec.coders.papers.transforms.transform cimport Transform
from graphcodec.core.range_coder cimport Coder, Context

cdef enum:
    MOST_CANDIDATES = 16

# All that a file says about one block.
cdef struct Decision:
    int candidate
    int variant
    Sketch sketch
    bint has_levels
    int levels[MOST_PIXELS]

@cython.final
cdef class Candidate:
    cdef int number
    cdef Predictor predictor
    cdef GraphModel graph
    cdef Transform transform
    cdef LevelCoder level_coder
    cdef Context chosen[3][3]
    cdef Context has_levels[RESIDUAL_CONTEXTS][ACTIVITIES]
    cdef int residual_context
    cdef int prediction[MOST_PIXELS]
    cdef double weights[MOST_LINKS]

    cdef bint code_chosen(self, Coder coder, Block* block, bint chosen) noexcept nogil
    cdef void predict(self, Block* block, int variant) noexcept nogil
    cdef void prepare(self, Block* block, Sketch* sketch) noexcept nogil
    cdef bint code_has_levels(self, Coder coder, Block* block, bint has_levels) noexcept nogil
    cdef void code_levels(self, Coder coder, Block* block, int* levels) noexcept nogil
    cdef void synthesise(self, Block* block, int* levels, double* residual) noexcept nogil
    cdef void code(self, Coder coder, Block* block, Decision* decision) noexcept nogil
    cdef void reconstruct(self, Block* block, Decision* decision) noexcept nogil

@cython.final
cdef class Menu:
    cdef list candidates
    cdef int count
    cdef void* entries[MOST_CANDIDATES]

    cdef int code_choice(self, Coder coder, Block* block, int number) noexcept nogil
