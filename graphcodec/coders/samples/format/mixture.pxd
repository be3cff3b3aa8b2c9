cdef enum:
    PARTS = 8
    # The first parts sit on predictions and the others on values that were seen before.
    PREDICTED_PARTS = 3

cdef struct Mixture:
    float weights[PARTS]
    float means[PARTS]
    float sharpness[PARTS]
    float shifts[PARTS]

cdef void shape(Mixture* mixture, float* outputs, float* anchors, float log_spread) noexcept nogil
cdef float mass_beyond(Mixture* mixture, float border, float side) noexcept nogil
cdef int peak(Mixture* mixture) noexcept nogil
cdef void gradient(Mixture* mixture, float value, float weight, float* errors) noexcept nogil
