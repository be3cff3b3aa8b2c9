cimport cython
from graphcodec.coders.surface.format.hierarchy cimport Hierarchy
from graphcodec.coders.surface.format.room cimport Room

cdef enum:
    MOST_TAPS = 14
    # Only contrived cuts give a node more links than this, and following them all would take too long.
    MOST_LINKS = 24

cdef struct Tap:
    int node
    float weight

cdef struct Taps:
    Tap* taps
    int count

# The four pixels around a corner where four whole cells meet, with open links between them. Their taps are those
# cells. Each field names a node on the left; the one on its right has the next number.
cdef struct Quad:
    int upper
    int lower
    int upper_parent
    int lower_parent

cdef struct Stencil:
    int count
    int nodes[1 + MOST_LINKS * (1 + MOST_LINKS) + 1]
    float weights[MOST_TAPS]

@cython.final
cdef class Pyramid:
    cdef Room memory
    cdef readonly Hierarchy graph
    cdef float* gains
    # The pixels of quads have no taps here.
    cdef int* first_taps
    cdef Tap* taps
    cdef Quad* quads
    cdef int quad_count
    cdef int* loose_pixels  # those in no quad
    cdef int loose_count
    # Only while it is built: for each node, and for -1, the strength with which it was offered as a tap.
    cdef float* offers
    # And for each node of scale 1, the place of its centre in a square of 8×8. The centre lies in one of the node's
    # own pixels, so the at most 13 parents in reach of a pixel all differ in this.
    cdef unsigned char* tags

    cdef void add_pixels(self, unsigned char* in_quad) noexcept nogil
    cdef void add_scale(self, int scale) noexcept nogil
    cdef bint add_quad(self, int pixel) noexcept nogil
    cdef bint add_bilinear(self, int index, int scale, Tap* taps) noexcept nogil
    cdef int add_plane(self, int index, int scale, Tap* taps) noexcept nogil
    cdef void gather_pixel(self, int index, Stencil* stencil) noexcept nogil
    cdef void gather(self, int index, Stencil* stencil) noexcept nogil
    cdef void weigh(self, int index, int scale, Stencil* stencil) noexcept nogil
    cdef Taps taps_of(self, int index, Tap* room) noexcept nogil
    cdef void add_interpolation(self, float* values, int scale) noexcept nogil
    cdef void synthesise(self, float* values, int finest) noexcept nogil
    cdef void correlate(self, float* values, int scale) noexcept nogil
