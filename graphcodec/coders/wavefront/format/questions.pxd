cimport cython

from graphcodec.coders.wavefront.format.kernels cimport Kernels, Mixture, Refiner
from graphcodec.core.memory cimport Arena
from graphcodec.core.range_coder cimport Coder

cdef int squash(int logit) noexcept nogil
cdef int log_mass(unsigned int mass) noexcept nogil

@cython.final
cdef class Questions:
    cdef const Kernels* kernels
    cdef Coder coder
    cdef Arena arena
    cdef Refiner refiner
    cdef int refined_within, miss

    cdef bint ask(self, int kind, int first, unsigned int span, int logit, bint answer) noexcept nogil
    cdef bint code_hole(self, int logit, bint is_hole) noexcept nogil
    cdef int code_change(self, Mixture* mixture, int change, bint has_changed) noexcept nogil
    cdef unsigned int code_distance(self, Mixture* mixture, bint is_above, int mass, unsigned int distance) noexcept nogil
