from graphcodec.coders.samples.format.mixture cimport Mixture

cdef class IndexChooser:
    cdef int choose(self, int place, int base, Mixture* mixture, double spread) noexcept nogil
    cdef bint prefers_base(self, int place, int base) noexcept nogil
