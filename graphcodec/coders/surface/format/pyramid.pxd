cimport cython
from graphcodec.coders.surface.format.hierarchy cimport Hierarchy
from graphcodec.core.memory cimport Arena

cdef enum:
    MOST_TAPS = 14
    # Only contrived cuts give a node more links than this, and following them all would take too long.
    MOST_LINKS = 24

cdef struct Tap:
    int node
    float weight

cdef struct Stencil:
    int count
    Tap taps[MOST_TAPS]
    double xs[MOST_TAPS]
    double ys[MOST_TAPS]
    double shares[MOST_TAPS]

@cython.final
cdef class Pyramid:
    cdef Arena arena
    cdef readonly Hierarchy graph
    cdef int* first_taps
    cdef Tap* taps
    cdef float* gains

    cdef bint add_bilinear(self, int index, Tap* taps) noexcept nogil
    cdef void gather(self, int index, Stencil* stencil) noexcept nogil
    cdef void weigh(self, int index, int scale, Stencil* stencil) noexcept nogil
    cdef float interpolate(self, int index, float* values) noexcept nogil
    cdef void synthesise(self, float* values, int finest) noexcept nogil
    cdef void correlate(self, float* values, int scale) noexcept nogil
