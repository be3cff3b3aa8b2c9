from graphcodec.core.kernels cimport gc_kernels

# The kernels in use. Those without a function below are called through it.
cdef const gc_kernels* active

cdef void multiply_add(float* out, int out_stride, float* left, int left_stride, float* right, int right_stride,
                       int rows, int inner, int columns) noexcept nogil
cdef float dot(float* a, float* b, int count) noexcept nogil
cdef void rectify(float* values, int count) noexcept nogil
