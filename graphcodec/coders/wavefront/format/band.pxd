cimport cython

from graphcodec.coders.wavefront.format.kernels cimport Step
from graphcodec.core.memory cimport Arena

cdef enum:
    LEFT_MARGIN = 4
    RIGHT_MARGIN = 3
    HISTORY = 16  # the most steps by which a neighbour is older
    WINDOW = 64

cdef struct Rim:
    int fields[12][4]

@cython.final
cdef class Band:
    cdef Arena arena
    cdef Step* steps
    cdef Step* now
    cdef Rim* rims
    cdef int width, rows, field_count
    cdef int top, step, first, last

    cdef int begin(self, int top, int rows) noexcept nogil
    cdef void enter(self, int step) noexcept nogil
    cdef void leave(self) noexcept nogil
    cdef void load_rim(self, Step* into, int step) noexcept nogil
