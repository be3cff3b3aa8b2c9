cimport cython
from graphcodec.core.memory cimport Arena

cdef enum:
    MOST_LAYERS = 5
    BATCH = 16

cdef struct Layer:
    int fan_in
    int width
    float* weights
    float* turned_weights
    float* biases
    # These three have a row for each example of the batch.
    float* inputs
    float* outputs
    float* errors
    float* input_power
    float* error_power
    float* input_scales
    float* error_scales

@cython.final
cdef class Learner:
    cdef Arena arena
    cdef Layer layers[MOST_LAYERS]
    cdef int depth
    cdef int row
    cdef int steps
    cdef float rate
    cdef float* turned_inputs
    cdef float* inputs
    cdef float* errors

    cdef void start(self, int count, float* sums) noexcept nogil
    cdef float* run_from(self, int first, float* sums) noexcept nogil
    cdef float* run(self) noexcept nogil
    cdef void learn(self) noexcept nogil
    cdef void step(self) noexcept nogil
