from graphcodec.coders.papers.engine.block cimport MOST_PIXELS, MOST_SIDE
from graphcodec.core.memory cimport Arena

cdef class Transform:
    cdef readonly int size
    cdef readonly bint orthonormal
    cdef bint has_loops
    cdef double* frequencies

    cdef void prepare(self, double* weights, int sides) noexcept nogil
    cdef void forward(self, double* samples, double* coefficients) noexcept nogil
    cdef void inverse(self, double* coefficients, double* samples) noexcept nogil
    cdef void correlate(self, double* samples, double* products) noexcept nogil

cdef struct PathBasis:
    bint solved
    double weights[MOST_SIDE]
    double values[MOST_SIDE]
    float vectors[MOST_PIXELS]
    float transposed[MOST_PIXELS]

cdef struct ProductBasis:
    PathBasis paths[2]
    int ranks[MOST_PIXELS]
    double frequencies[MOST_PIXELS]

cdef class SeparableFourier(Transform):
    cdef Arena arena
    cdef ProductBasis* recent
    cdef ProductBasis* basis
    cdef bint zigzags

    cdef bint update_path(self, PathBasis* path, double* weights, int stride, bint looped) noexcept nogil
    cdef void prepare(self, double* weights, int sides) noexcept nogil
    cdef void forward(self, double* samples, double* coefficients) noexcept nogil
    cdef void inverse(self, double* coefficients, double* samples) noexcept nogil
