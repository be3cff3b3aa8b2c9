cimport cython
from graphcodec.core.memory cimport Arena

cdef enum:
    MOST_TERMS = 32

@cython.final
cdef class LeastSquares:
    cdef Arena arena
    cdef int size
    cdef int span
    cdef int blocks
    cdef int block
    cdef int count
    cdef float down
    cdef float across
    cdef float* columns
    cdef float* from_right
    cdef float* from_left
    cdef float* system
    cdef float* examples
    cdef float* weighted
    cdef float* terms
    cdef float weights[MOST_TERMS]

    cdef void start_row(self) noexcept nogil
    cdef float predict(self, int x) noexcept nogil
    cdef void learn(self, float target, float importance) noexcept nogil
    cdef void leave_block(self) noexcept nogil
    cdef void solve(self) noexcept nogil
