from graphcodec.coders.samples.format.surroundings cimport Surroundings

cdef enum:
    # Those that every sample has. The others tell of holes or of guides, and are zero without them.
    COMMON_FEATURES = 96
    FEATURES = 112

cdef float rough_log2(float value) noexcept nogil
cdef void describe(Surroundings around, float* features) noexcept nogil
