from graphcodec.coders.wavefront.format.band cimport Band
from graphcodec.coders.wavefront.format.kernels cimport Kernels
from graphcodec.coders.wavefront.format.raster cimport Raster

cdef class PlaneModel:
    cdef const Kernels* kernels
    cdef Band band
    cdef readonly Raster source, result
    cdef PlaneModel guide, follower
    cdef int samples[32]

    cdef void code(self) noexcept nogil
    cdef bint has_failed(self) noexcept nogil
    cdef int begin(self, int top, int rows) noexcept nogil
    cdef void advance(self, int step, int* origins) noexcept nogil
