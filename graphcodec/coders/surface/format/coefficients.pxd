cimport cython
from graphcodec.coders.surface.format.coefficient_features cimport Neighbourhood
from graphcodec.coders.surface.format.network cimport Network
from graphcodec.coders.surface.format.tally cimport Tally
from graphcodec.core.range_coder cimport Coder

cpdef enum:
    # Outputs of the network: not zero, negative, and then "larger than this class" for each class.
    COEFFICIENT_OUTPUTS = 16
    LARGEST_CLASS = 28

# What a coefficient costs in bits more than `centre` would, for the encoder's search.
cdef struct Price:
    int centre
    float plus
    float minus
    float second   # for a magnitude of 2 over 1
    float doubling

@cython.final
cdef class CoefficientCoder:
    cdef Coder coder
    cdef Network network
    cdef Neighbourhood known
    cdef int* coefficients
    cdef Price* prices
    cdef object examples
    cdef bint is_first_set
    cdef Tally quiet[8]
    cdef float last_root
    cdef float errors[COEFFICIENT_OUTPUTS]

    cdef void code_scale(self, int scale) noexcept nogil
    cdef int code_quiet_run(self, int first, int end) noexcept nogil
    cdef bint starts_stretch(self, int first, int end) noexcept nogil
    cdef int code_stretch(self, int first, Tally* tally) noexcept nogil
    cdef void code_node(self, int index, bint is_quiet) noexcept nogil
    cdef void keep_example(self, int value, bint is_quiet) noexcept with gil
    cdef int code_modelled(self, int value, float* logits, bint may_be_zero) noexcept nogil
    cdef int decide(self, int value, float* logits, int output) noexcept nogil
