cimport cython
from graphcodec.coders.surface.format.pyramid cimport Pyramid, Tap
from graphcodec.core.memory cimport Arena

# A sparse vector under construction: dense values, and the list of places that hold one.
cdef struct Scatter:
    float* values
    unsigned char* listed
    int* places
    int count

@cython.final
cdef class Rows:
    cdef Arena arena
    cdef int* starts
    cdef Tap* entries
    cdef int used
    cdef int capacity

    cdef int append(self, int node, float weight) except -1 nogil

@cython.final
cdef class Overlaps:
    cdef Arena arena
    cdef Pyramid pyramid
    cdef Rows within_scale
    cdef float* energies
    cdef Scatter fine
    cdef Scatter coarse

    cdef void add_pixels(self, Tap* pixels, int count) noexcept nogil
    cdef void coarsen(self) noexcept nogil
    cdef void add_row(self, int node, float factor) noexcept nogil
    cdef Rows among(self, int* members, int count, int* slots, float* factors)

cdef Rows transposed(int* starts, Tap* entries, int rows, int columns)
