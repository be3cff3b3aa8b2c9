cimport cython
from graphcodec.coders.surface.format.contour_model cimport ContourModel
from graphcodec.coders.surface.format.contour_tip cimport Tip
from graphcodec.coders.surface.search.corridor cimport LONGEST_PATH, Path
from graphcodec.coders.surface.search.waypoints cimport Waypoints

cdef enum:
    WIDEST_BEAM = 64

# A path, by its last step.
cdef struct Branch:
    float cost
    float outlook  # with the estimate of the rest
    int waypoint
    int parent     # among the paths that are one step shorter
    int heading
    int ending     # its last headings
    bint is_old

@cython.final
cdef class Beam:
    cdef ContourModel model
    cdef Waypoints waypoints
    cdef int width
    cdef float margin
    cdef Branch branches[LONGEST_PATH + 1][WIDEST_BEAM + 1]
    cdef Tip tips[2][WIDEST_BEAM + 1]
    cdef Branch offers[3 * (WIDEST_BEAM + 1)]
    cdef int offer_count
    cdef Branch best
    cdef int best_length

    cdef bint search(self, Tip* tip, Path* old, Path* new) noexcept nogil
    cdef void expand(self, int length, int slot, Path* old) noexcept nogil
    cdef void draw(self, Tip* tip, int length, int link_kind, int corner_kind) noexcept nogil
    cdef int select(self, int length) noexcept nogil
    cdef bint trace_back(self, Path* path) noexcept nogil
