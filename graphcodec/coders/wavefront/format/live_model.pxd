cimport cython

from graphcodec.coders.wavefront.format.kernels cimport Kernels, LivePlane
from graphcodec.coders.wavefront.format.raster cimport Raster
from graphcodec.core.memory cimport Arena

@cython.final
cdef class LiveSweep:
    cdef const Kernels* kernels
    cdef Arena arena
    cdef list rasters
    cdef readonly object tables
    cdef LivePlane planes[3]
    cdef int count, width, height
    cdef int top, step, steps

    cdef bint advance(self) noexcept nogil
    cdef void begin_band(self) noexcept nogil
