cimport cython
from graphcodec.core.learner cimport Learner
from graphcodec.core.range_coder cimport Coder

cdef enum:
    MOST_OPTIONS = 80

@cython.final
cdef class OptionCoder:
    cdef Learner network
    cdef int count, input_count
    cdef float allowed[MOST_OPTIONS]
    cdef int weights[MOST_OPTIONS]
    cdef int total

    cdef float* blank_inputs(self) noexcept nogil
    cdef void weigh(self) noexcept nogil
    cdef float bits(self, int option) noexcept nogil
    cdef int code(self, Coder coder, int option) noexcept nogil
    cdef void learn(self, int option) noexcept nogil
