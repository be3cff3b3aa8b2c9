cdef extern from "kernels.h" nogil:
    ctypedef struct gc_convolution:
        int side, spacing, inputs, outputs, lowest
        const short* weights
        const int* biases

    ctypedef struct gc_paths:
        int sources[2][32]
        float costs[32]
        int clipped[2][32]
        float ended_costs[32]
        int ends[32]

    ctypedef struct gc_branches:
        const float* bits[2][2]
        const float* ending_bits
        const int* activity_classes
        float errors[2][2]
        float remaining[2]
        int clipped[2][2]
        int count, settled_activity, neighbours
        int ages[5]
        int doublings[5]

    ctypedef struct gc_kernels:
        const char* name
        void (*multiply_add)(float*, int, const float*, int, const float*, int, int, int, int) noexcept nogil
        float (*dot)(const float*, const float*, int) noexcept nogil
        void (*rectify)(float*, int) noexcept nogil
        void (*sparse_multiply_add)(float*, const float*, const float*, int, int) noexcept nogil
        void (*multiply)(float*, const float*, int, const float*, int, int, int, int) noexcept nogil
        void (*shear)(float*, const float*, const float*, int, int, int, int) noexcept nogil
        float (*mismatch)(float*, const float*, const int*, const float*, int, int) noexcept nogil
        float (*log_energy)(const float*, int, float) noexcept nogil
        unsigned int (*extend_paths)(gc_paths*, const gc_branches*) noexcept nogil
        void (*convolve)(short*, short**, const gc_convolution*, int) noexcept nogil
        void (*dense)(short*, const short*, const gc_convolution*) noexcept nogil

    const gc_kernels* gc_kernel_set(int index)
