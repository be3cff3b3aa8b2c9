cimport cython
from graphcodec.coders.surface.format.contour_tip cimport Tip
from graphcodec.coders.surface.format.lattice cimport Lattice
from graphcodec.coders.surface.format.room cimport Room

# Corners. No cut can reach one from VISITED up.
cdef enum:
    FREE = 0
    AT_A_WALL = 1
    VISITED = 2
    PASSED = 3  # at a wall, and nothing starts there

cdef enum:
    TWIN_LINKS = 24

@cython.final
cdef class ContourMap:
    cdef Room room
    cdef Lattice known
    cdef Tip* pending
    cdef int pending_count
    cdef int frontier      # no cut can reach a corner before this one
    cdef int frontier_row
    cdef int recent[TWIN_LINKS]
    cdef int recent_count

    cdef void erase_cuts(self) noexcept nogil
    cdef bint is_undecided(self, int corner, int heading) noexcept nogil
    cdef short* describe(self, Tip* tip, short* inputs) noexcept nogil
    cdef short* describe_window(self, Tip* tip, short* inputs) noexcept nogil
    cdef short* describe_rays(self, Tip* tip, short* inputs) noexcept nogil
    cdef short* describe_loose_ends(self, Tip* tip, short* inputs) noexcept nogil
    cdef short* describe_twins(self, Tip* tip, int shift, int lowest, int highest, short* inputs) noexcept nogil
