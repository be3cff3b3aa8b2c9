cimport cython
from graphcodec.coders.surface.format.pyramid cimport Pyramid, Tap, Taps
from graphcodec.coders.surface.format.room cimport Room

# A sparse vector under construction: dense values, and the list of places that hold one.
cdef struct Scatter:
    float* values
    unsigned char* listed
    int* places
    int count

@cython.final
cdef class Rows:
    cdef Room memory
    cdef int* starts
    cdef Tap* entries
    cdef Tap* grown  # the entries, once they are from malloc
    cdef int used
    cdef int capacity

    cdef int grow(self, size_t capacity) except -1 nogil
    cdef Tap* extend(self, int count) except NULL nogil

@cython.final
cdef class Overlaps:
    cdef Room memory
    cdef Pyramid pyramid
    cdef Rows within_scale
    cdef Rows upward
    cdef int* upward_rows  # each node's row of `upward`, from 1, or 0
    cdef int upward_count
    cdef float* energies
    cdef Scatter fine
    cdef Scatter coarse

    cdef int add_cell(self, int node, Taps pixels, int* quads) except -1 nogil
    cdef int keep_row(self, int node) except -1 nogil
    cdef int add_upward_row(self, int node) except -1 nogil
    cdef void coarsen(self) noexcept nogil
    cdef void add_row(self, int node, float factor) noexcept nogil
    cdef Rows among(self, int* members, int count, int* slots, float* factors)

cdef Rows transposed(int* starts, Tap* entries, int rows, int columns)
