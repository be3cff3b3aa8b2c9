cimport cython

from graphcodec.coders.wavefront.format.kernels cimport Kernels
from graphcodec.core.memory cimport Arena

cdef enum:
    MOST_LAYERS = 6

cdef struct IntegerLayer:
    int inputs, outputs
    short* forward   # [inputs / 2][outputs][2]
    short* backward  # [outputs / 2][inputs][2]
    int* weights     # [inputs][outputs], with 16 more fractional bits
    int* peaks
    short* results   # of the last run, [sample][outputs]
    int* starts      # of each row of `results` or `errors`, in pairs
    short* activations  # the inputs of the samples to learn from, [sample / 2][inputs][2]
    short* errors       # of their outputs, [sample][outputs]
    short* gates        # their results

@cython.final
cdef class IntegerNetwork:
    cdef const Kernels* kernels
    cdef Arena arena
    cdef list arrays
    cdef IntegerLayer layers[MOST_LAYERS]
    cdef int depth, kept, rate, batches
    cdef short* kept_inputs
    cdef int* numbers
    cdef short* paired_errors

    cdef short* run(self, int* features, int* lanes, int count) noexcept nogil
    cdef short* keep(self, int* features, int lane, int row) noexcept nogil
    cdef void learn_if_due(self) noexcept nogil
