cimport cython
from graphcodec.core.memory cimport Arena
from graphcodec.core.range_coder cimport Coder, Context

cdef enum:
    HINTS = 5
    HISTORIES = 256

# The head of a contour, on the lattice of pixel corners.
cdef struct Pen:
    int x
    int y
    int heading
    int turns    # the last four, two bits each, the latest lowest
    int labels   # the last two likewise, with signs as the pen sees them
    int length

@cython.final
cdef class ChainCoder:
    cdef Arena arena
    cdef int width
    cdef int height
    cdef int detail
    cdef int scanned
    cdef unsigned char* links
    cdef unsigned char* drawn
    cdef Context starts[HINTS][3][3]
    cdef Context starts_south[3]
    cdef Context stops[2][4][3]
    cdef Context straight[HISTORIES]
    cdef Context clockwise[HISTORIES]
    cdef Context is_cut[16]
    cdef Context falls[16]

    cdef void code(self, Coder coder, unsigned char* links, unsigned char* hints) noexcept nogil
    cdef int link_from(self, int x, int y, int heading) noexcept nogil
    cdef int open_link(self, int x, int y, int heading) noexcept nogil
    cdef int count_drawn(self, int x, int y) noexcept nogil
    cdef bint is_edge(self, int link) noexcept nogil
    cdef int code_start(self, Coder coder, int x, int y, int hint, int earlier) noexcept nogil
    cdef bint code_turn(self, Coder coder, Pen* pen) noexcept nogil
    cdef void draw(self, Coder coder, Pen* pen) noexcept nogil
