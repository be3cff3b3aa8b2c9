from graphcodec.coders.surface.format.contour_tip cimport Tip
from graphcodec.coders.surface.format.contours cimport ContourCoder
from graphcodec.coders.surface.search.beam cimport Beam
from graphcodec.coders.surface.search.corridor cimport Corridor, Path

cdef class ContourSearch(ContourCoder):
    cdef Corridor corridor
    cdef Beam beam
    cdef Path old
    cdef Path new
    cdef int settled  # how many of the next corners have their course
    cdef readonly object bits
    cdef float* bits_at

    cdef void visit(self, Tip* tip) noexcept nogil
    cdef int way_on(self, int corner, int heading) noexcept nogil
    cdef void settle(self, Tip* tip) noexcept nogil
