cimport cython
from graphcodec.core.instructions cimport bit_length
from graphcodec.core.kernels cimport gc_convolution
from graphcodec.core.memory cimport Arena

cpdef enum:
    ONE = 256  # in the inputs and outputs of the integer networks

cdef enum:
    DEEPEST = 4

cdef gc_convolution layer_of(dict tables, str name, bint rectifies)

@cython.final
cdef class IntegerPerceptron:
    cdef Arena arena
    cdef dict tables
    cdef int depth
    cdef gc_convolution layers[DEEPEST]
    cdef short* activations[DEEPEST + 1]
    cdef short* inputs

    cdef short* run(self) noexcept nogil

# ONE × log2, straight between powers of two, for 1 <= value < 2**23.
cdef inline int rough_log(int value) noexcept nogil:
    cdef int whole = bit_length(value) - 1
    return ONE * (whole - 1) + (value * ONE >> whole)
