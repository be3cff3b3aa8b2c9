cimport cython

cdef enum:
    MARGIN = 10

cpdef enum Cell:
    # Links
    OPEN = 0
    CUT = 1
    WALL = 2     # between a pixel and a hole or the outside
    BLANK = 3    # between two of those
    UNKNOWN = 4  # not yet coded
    # Pixels
    SURFACE = 0
    HOLE = 1
    ZERO = 2     # in a region that is 0 throughout

@cython.final
cdef class Lattice:
    cdef readonly object array
    cdef readonly int width
    cdef readonly int height
    cdef unsigned char* cells
    cdef int stride
    cdef int steps[4]

    cdef void lay_out(self, unsigned char* absent) noexcept nogil
    cdef int corner(self, int x, int y) noexcept nogil
    cdef int pixel(self, int x, int y) noexcept nogil
    cdef int sample_index(self, int pixel) noexcept nogil
    cdef int links_at(self, int corner, int kind) noexcept nogil
    cdef int label_regions(self, int* labels) noexcept nogil

cdef inline int find_root(int* leaders, int member) noexcept nogil:
    while leaders[member] != member:
        leaders[member] = leaders[leaders[member]]
        member = leaders[member]
    return member
