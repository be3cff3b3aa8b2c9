cimport cython
from graphcodec.core.memory cimport Arena
from graphcodec.core.range_coder cimport Coder

cdef enum:
    KEYS = 8
    HINTS = 4
    INPUTS = KEYS + HINTS

cdef struct Slot:
    unsigned int key
    float surplus
    float evidence

cdef unsigned int combine(unsigned int key, unsigned int value) noexcept nogil

@cython.final
cdef class Refiner:
    cdef Arena arena
    cdef Coder coder
    cdef Slot* slots
    cdef int shift
    cdef float* weights
    cdef unsigned int keys[KEYS]
    cdef float hints[HINTS]

    cdef unsigned int full_key(self, int kind, int index) noexcept nogil
    cdef void fetch(self, int kind) noexcept nogil
    cdef int decide(self, int kind, float logit, int value) noexcept nogil
