cimport cython
from graphcodec.coders.surface.format.lattice cimport Lattice
from graphcodec.core.memory cimport Arena

cdef enum:
    LONGEST_STRETCH = 128
    LONGEST_PATH = 2 * LONGEST_STRETCH
    MOST_PIXELS = 16 * LONGEST_STRETCH

cdef struct Path:
    int start
    int length
    signed char headings[LONGEST_PATH]

# A pixel that could change sides.
cdef struct Movable:
    int cell
    int side  # 1 on the left, -1 on the right
    int depth
    int progress
    float other_value
    float left_cost  # in bits, over being on the right
    bint moves

@cython.final
cdef class Corridor:
    cdef Arena arena
    cdef Lattice lattice
    cdef float* samples
    cdef float* surface
    cdef float error_per_bit
    cdef short* places       # by cell: for a pixel, 1 + its place in `pixels`; for a link, crossings
    cdef float* running_costs        # by cell: what crossing an upright link northwards adds to the error's cost
    cdef Movable pixels[MOST_PIXELS]
    cdef int count

    cdef void survey(self, Path* path) noexcept nogil
    cdef void admit(self, int cell, int side, int depth, int progress, float other_value) noexcept nogil
    cdef void mark(self, Path* path, int kind) noexcept nogil
    cdef int cross(self, Path* path, int weight) noexcept nogil
    cdef bint move_pixels(self, Path* old, Path* new) noexcept nogil
    cdef void clear(self) noexcept nogil
