from graphcodec.coders.papers.engine.block cimport Block
from graphcodec.core.range_coder cimport Coder

cdef enum:
    MOST_VARIANTS = 36
    RESIDUAL_CONTEXTS = 4

cdef class Predictor:
    cdef int sides
    cdef int variants[MOST_VARIANTS]

    cdef int shortlist(self, Block* block) noexcept nogil
    cdef int code(self, Coder coder, Block* block, int variant) noexcept nogil
    cdef int predict(self, Block* block, int variant, int* out) noexcept nogil
    cdef int variant_beside(self, Block* block, int side) noexcept nogil

cdef class NeighbourMean(Predictor):
    cdef int predict(self, Block* block, int variant, int* out) noexcept nogil

cdef class BorderCopy(Predictor):
    cdef int predict(self, Block* block, int variant, int* out) noexcept nogil
