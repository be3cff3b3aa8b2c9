cimport cython
from graphcodec.coders.surface.format.first_set.contour_course cimport Course, Step
from graphcodec.coders.surface.format.lattice cimport Lattice
from graphcodec.core.memory cimport Arena

cpdef enum:
    CONTOUR_FEATURES = 272
    # A corner's outcome has a bit for each way on that is cut.
    AHEAD = 1
    RIGHT = 2
    LEFT = 4
    OUTCOMES = 8

@cython.final
cdef class Trail:
    cdef Arena arena
    cdef Lattice known
    cdef Course course
    cdef Step* steps
    cdef int count
    cdef int* pending
    cdef int pending_count
    cdef float habits[6]
    cdef float last_surprise

    cdef void start(self, int corner, int heading) noexcept nogil
    cdef void extend(self, int previous, int way, int heading, int cuts) noexcept nogil
    cdef void push(self, Step step) noexcept nogil
    cdef void note(self, int outcome, float probability) noexcept nogil
    cdef void describe(self, int step, float* features) noexcept nogil
    cdef float* describe_window(self, Step* step, float* features) noexcept nogil
    cdef float* describe_rays(self, Step* step, float* features) noexcept nogil
    cdef float* describe_twins(self, Step* step, int shift, int reach, float* features) noexcept nogil
    cdef float* describe_loose_ends(self, Step* step, float* features) noexcept nogil
