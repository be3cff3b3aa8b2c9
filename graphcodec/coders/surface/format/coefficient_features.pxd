cimport cython
from graphcodec.coders.surface.format.hierarchy cimport Hierarchy
from graphcodec.coders.surface.format.pyramid cimport Pyramid
from graphcodec.core.memory cimport Arena

cpdef enum:
    COEFFICIENT_FEATURES = 112

# What the scales above say about a node, each interpolated like the picture itself.
cdef struct Echo:
    float own            # the node's coefficient, in sample units
    float from_parents
    float is_coded       # 1 for a coefficient that is not 0
    float busy_parents
    float busy_ancestors

@cython.final
cdef class Neighbourhood:
    cdef Arena arena
    cdef Pyramid pyramid
    cdef Hierarchy graph
    cdef float step
    cdef float* values
    cdef Echo* echoes
    cdef unsigned char* awake
    cdef int scale
    cdef float density
    cdef float density_above

    cdef void start_scale(self, int scale) noexcept nogil
    cdef float root_prediction(self, int index, float fallback) noexcept nogil
    cdef void record(self, int index, int coefficient) noexcept nogil
    cdef void describe(self, int index, float* features) noexcept nogil
    cdef void describe_ancestry(self, int index, float unit, float* features) noexcept nogil
    cdef void describe_shape(self, int index, float unit, float* features) noexcept nogil
    cdef void describe_coded(self, int index, float unit, float* features) noexcept nogil
    cdef void describe_patch(self, int index, float unit, float* features) noexcept nogil
    cdef void gather_patch(self, int index, int* patch) noexcept nogil
