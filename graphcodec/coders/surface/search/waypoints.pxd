cimport cython
from graphcodec.coders.surface.format.contour_map cimport ContourMap
from graphcodec.coders.surface.search.corridor cimport LONGEST_STRETCH, Corridor, Path
from graphcodec.core.memory cimport Arena

cdef enum:
    MOST_WAYPOINTS = 16 * LONGEST_STRETCH

# A corner that a path may use.
cdef struct Waypoint:
    int corner
    int progress   # that of the nearest corner of the old path
    int next_alike # another with the same progress, or -1
    int onward[4]  # by heading: the next waypoint, or -1
    float errors[4]
    float to_go    # about the bits from here to the end

@cython.final
cdef class Waypoints:
    cdef Arena arena
    cdef Corridor corridor
    cdef ContourMap map
    cdef short* places  # by cell: 1 + a corner's place in `points`
    cdef Waypoint points[MOST_WAYPOINTS]
    cdef int count
    cdef int by_progress[LONGEST_STRETCH + 1]

    cdef void lay_out(self, Path* path) noexcept nogil
    cdef void add(self, int corner, int progress) noexcept nogil
    cdef void connect(self, Waypoint* point, int heading, Path* path) noexcept nogil
    cdef void look_ahead(self, int end) noexcept nogil
