from graphcodec.coders.surface.format.contour_map cimport ContourMap
from graphcodec.coders.surface.format.contour_model cimport ContourModel
from graphcodec.coders.surface.format.contour_tip cimport Tip
from graphcodec.coders.surface.format.lattice cimport Lattice
from graphcodec.core.memory cimport Arena
from graphcodec.core.range_coder cimport Coder

cdef enum:
    SQUARE = 4  # corners on a side
    # Marks of a square
    CROSSED = 4
    NEAR_A_START = 8
    # The last context
    AT_WALLS = 7
    START_CONTEXTS = 8

cdef class ContourCoder:
    cdef Arena arena
    cdef Coder coder
    cdef Lattice lattice
    cdef ContourMap map
    cdef ContourModel model
    cdef unsigned char* squares  # their marks
    cdef int squares_across
    cdef int starts[START_CONTEXTS]
    cdef int tries[START_CONTEXTS]

    cdef void code_wall_starts(self, int y) noexcept nogil
    cdef void code_starts(self, int first, int x, int y) noexcept nogil
    cdef bint code_flag(self, int context, bint value) noexcept nogil
    cdef void mark_squares(self, int x, int y, int reach, int flags) noexcept nogil
    cdef void trace_net(self, int x, int y) noexcept nogil
    cdef void visit(self, Tip* tip) noexcept nogil
    cdef int code_outcome(self, Tip* tip, int outcome, int undecided) noexcept nogil
