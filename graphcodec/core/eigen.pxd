cdef enum:
    MOST_ROWS = 64
    MOST_VALUES = 256

cdef void solve_tridiagonal(int count, double* diagonal, double* beside, double* vectors) noexcept nogil
cdef void solve_symmetric(int count, double* matrix, double* values, double* vectors) noexcept nogil
cdef void rank_values(int count, double* values, int* ranks) noexcept nogil
