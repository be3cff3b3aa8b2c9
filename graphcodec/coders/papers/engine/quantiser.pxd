cimport cython
from graphcodec.coders.papers.engine.block cimport MOST_PIXELS, Block
from graphcodec.coders.papers.engine.candidate cimport Candidate
from graphcodec.core.range_coder cimport Coder

cdef double sum_of_squares(double* values, int count) noexcept nogil

@cython.final
cdef class Quantiser:
    cdef Coder counter
    cdef double rounding
    cdef bint rerounds
    cdef Block* block
    cdef double* residual
    cdef int levels[MOST_PIXELS]
    cdef int nonzeros
    cdef double error
    # For each coefficient, the change that would lower the error the most if the others stayed.
    cdef double shortfalls[MOST_PIXELS]

    cdef void quantise(self, Candidate candidate, Block* block, double* residual) noexcept nogil
    cdef void measure(self, Candidate candidate) noexcept nogil
    cdef void set_level(self, Candidate candidate, int index, int level) noexcept nogil
    cdef bint improve_rounding(self, Candidate candidate) noexcept nogil
    cdef double rate_cost(self, Candidate candidate) noexcept nogil
    cdef double polish(self, Candidate candidate) noexcept nogil
