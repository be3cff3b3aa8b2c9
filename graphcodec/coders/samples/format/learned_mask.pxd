cimport cython
from graphcodec.coders.samples.format.padded_plane cimport PaddedPlane
from graphcodec.core.memory cimport Arena

cdef enum:
    MASK_FEATURES = 128

@cython.final
cdef class Outlines:
    cdef Arena arena
    cdef PaddedPlane plane
    # For each column: for how many rows all has been the same around it, for how many it has kept its value, and
    # running means of its holes and of the changes along the rows.
    cdef int* calm
    cdef int* runs_down
    cdef float* column_holes
    cdef float* column_changes
    cdef int run_across
    cdef float row_holes
    cdef float row_changes

    cdef void start_row(self, int y) noexcept nogil
    cdef bint is_calm(self, int* here, int x) noexcept nogil
    cdef void record(self, int* here, int x) noexcept nogil
    cdef void finish_row(self, int y) noexcept nogil
    cdef void describe(self, float* features, int y, int x) noexcept nogil
