cimport cython
from graphcodec.coders.surface.format.hierarchy cimport Hierarchy
from graphcodec.coders.surface.format.pyramid cimport Pyramid, Taps
from graphcodec.coders.surface.format.room cimport Room

cpdef enum:
    COEFFICIENT_FEATURES = 112

# The bits of a node's state, until its coefficient is coded.
cdef enum:
    IRREGULAR = 1  # it has not four taps
    AWAKE = 2      # a coefficient near it is not 0
    ROOT = 4

# What the scales above say about a node, each interpolated like the picture itself.
cdef struct Echo:
    float from_parents
    float busy_parents
    float busy_ancestors

@cython.final
cdef class Neighbourhood:
    cdef Room memory
    cdef Pyramid pyramid
    cdef Hierarchy graph
    cdef float step
    cdef float* values
    cdef float* owns    # each node's coefficient in sample units, but 0 for a root
    cdef Echo* echoes   # from the first node of scale 1
    cdef unsigned char* states
    cdef int scale
    cdef float density
    cdef float density_above  # as an input

    cdef void start_scale(self, int scale) noexcept nogil
    cdef void start_pixels(self) noexcept nogil
    cdef Echo find_echo(self, Taps taps) noexcept nogil
    cdef Echo echo_of(self, int index) noexcept nogil
    cdef void record_zeros(self, int count) noexcept nogil
    cdef float root_prediction(self, int index, float fallback) noexcept nogil
    cdef void record(self, int index, int coefficient) noexcept nogil
    cdef void describe(self, int index, float* features) noexcept nogil
    cdef void describe_ancestry(self, int index, float unit, float* features) noexcept nogil
    cdef void describe_shape(self, int index, float unit, float* features) noexcept nogil
    cdef void describe_coded(self, int index, float unit, float* features) noexcept nogil
    cdef void describe_patch(self, int index, float unit, float* features) noexcept nogil
    cdef void gather_patch(self, int index, int* patch) noexcept nogil
