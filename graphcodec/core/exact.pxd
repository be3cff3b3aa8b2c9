cdef double log2(double value) noexcept nogil
cdef double exp2(double power) noexcept nogil
cdef double sigmoid(double logit) noexcept nogil
