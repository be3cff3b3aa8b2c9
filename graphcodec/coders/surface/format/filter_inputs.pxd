cimport cython
from graphcodec.coders.surface.format.lattice cimport Lattice
from graphcodec.coders.surface.format.room cimport Room

cpdef enum:
    PIXEL_INPUTS = 8
    BLOCK = 8  # the side in pixels of a place at the filter's coarsest level

cdef enum:
    HEIGHT_ONE = 1024  # a step
    STEEPEST = 1023

@cython.final
cdef class FilterInputs:
    cdef Room room
    cdef Lattice lattice
    cdef readonly int rows     # of pixels, filled up to whole blocks
    cdef readonly int columns
    cdef int* heights          # with a margin of one pixel
    cdef short* slope_inputs
    cdef short* bend_inputs
    cdef object slope_sums
    cdef int* sums

    cdef void measure(self, float* picture, float scale) noexcept nogil
    cdef void describe_pair(self, int pair, short* out) noexcept nogil
    cdef void describe_row(self, int y, int axis, short* out) noexcept nogil
