cimport cython

cdef enum:
    MARGIN = 8

@cython.final
cdef class PaddedPlane:
    cdef readonly object padded
    cdef readonly object padded_known
    cdef readonly int height
    cdef readonly int width
    cdef readonly int top
    cdef int stride
    cdef int* values
    cdef unsigned char* known
    cdef int gap

    cdef void start_row(self, int y) noexcept nogil
    cdef bint visit(self, int y, int x) noexcept nogil
    cdef void finish_row(self, int y) noexcept nogil
