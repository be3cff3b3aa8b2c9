cimport cython
from graphcodec.core.memory cimport Arena

cdef enum:
    MOST_LAYERS = 6

@cython.final
cdef class Network:
    cdef Arena arena
    cdef int depth
    cdef bint skips_zeros
    cdef int widths[MOST_LAYERS + 1]
    cdef float* weights[MOST_LAYERS]
    cdef float* biases[MOST_LAYERS]
    cdef float* activations[MOST_LAYERS + 1]
    cdef float* inputs

    cdef float* run(self) noexcept nogil
    cdef void learn(self, float* errors, float rate) noexcept nogil
