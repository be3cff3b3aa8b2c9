cimport cython
from graphcodec.core.memory cimport Arena
from graphcodec.core.range_coder cimport Coder, Context

cdef enum:
    HINTS = 5
    HISTORIES = 256

# Headings go clockwise, and a turn is added to them.
cdef enum:
    EAST = 0
    SOUTH = 1
    WEST = 2
    NORTH = 3

# The head of a contour, on the lattice of pixel corners.
cdef struct Pen:
    int x
    int y
    int heading
    int turns    # the last four, two bits each, the latest lowest
    int labels   # the last two likewise, with signs as the pen sees them
    int length
    int sign     # of the last weak link, as the pen sees it, or 0

@cython.final
cdef class ChainCoder:
    cdef Arena arena
    cdef int width
    cdef int height
    cdef int detail
    cdef bint looks_around
    cdef int scanned
    cdef int contours
    cdef int* contour_of
    cdef double* contour_bits
    cdef unsigned char* links
    cdef unsigned char* drawn
    cdef Context starts[HINTS][3][3]
    cdef Context starts_south[3]
    cdef Context stops[2][4][3]
    cdef Context straight[HISTORIES]
    cdef Context clockwise[HISTORIES]
    cdef Context is_cut[16]
    cdef Context falls[16]
    cdef Context is_cut_around[3][3][3]
    cdef Context turns_over[3][3]

    cdef void code(self, Coder coder, unsigned char* links, unsigned char* hints) noexcept nogil
    cdef int link_from(self, int x, int y, int heading) noexcept nogil
    cdef int open_link(self, int x, int y, int heading) noexcept nogil
    cdef int count_drawn(self, int x, int y) noexcept nogil
    cdef bint is_edge(self, int link) noexcept nogil
    cdef int code_start(self, Coder coder, int x, int y, int hint, int earlier) noexcept nogil
    cdef bint code_turn(self, Coder coder, Pen* pen) noexcept nogil
    cdef int drawn_label(self, int x, int y, int heading) noexcept nogil
    cdef int code_label_along(self, Coder coder, Pen* pen, int seen) noexcept nogil
    cdef int code_label_around(self, Coder coder, Pen* pen, int seen) noexcept nogil
    cdef void draw(self, Coder coder, Pen* pen) noexcept nogil
