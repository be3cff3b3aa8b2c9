cimport cython

cdef enum:
    MEMORY = 128
    # The sides on which other cuts left the corner that a step comes from.
    FORK_RIGHT = 1
    FORK_LEFT = 2

# One step, by its heading relative to another.
cdef int FORWARD[4]
cdef int SIDEWAYS[4]

# The arrival at a corner. A contour's first step has no `previous`.
cdef struct Step:
    int corner
    int previous
    float surprise  # a running mean of the bits along the way here
    short length
    short since_branch
    unsigned char heading
    unsigned char forks

# Sums, or means, over points, where z = x² + y².
cdef struct Moments:
    double x, y, z, xx, xy, yy, xz, yz, zz

@cython.final
cdef class Course:
    cdef int remembered
    cdef int turns[MEMORY]
    cdef int forks[MEMORY]
    cdef int back[MEMORY + 1]
    cdef int aside[MEMORY + 1]

    cdef void recall(self, Step* steps, int step) noexcept nogil
    cdef float* describe(self, int since_branch, float* features) noexcept nogil
    cdef float* describe_steps(self, float* features) noexcept nogil
    cdef float* describe_runs(self, float* features) noexcept nogil
    cdef float* describe_repeats(self, float* features) noexcept nogil
    cdef float* describe_fits(self, float* features) noexcept nogil
    cdef float* describe_branches(self, int since_branch, float* features) noexcept nogil
