cimport cython
from graphcodec.core.memory cimport Arena
from graphcodec.core.range_coder cimport Coder

cdef enum:
    TERMS = 4
    LONGEST = 17
    NODES = 2 + 4 * LONGEST

cdef struct Term:
    float logit
    float slowing

cdef float squash(float logit) noexcept nogil
cpdef int bucket(int value, int most) noexcept nogil

@cython.final
cdef class ContextSum:
    cdef Arena arena
    cdef Coder coder
    cdef Term* terms
    cdef bint is_pair
    cdef int total
    cdef int starts[TERMS]
    cdef int chosen[TERMS]

    cpdef void select(self, int first, int second, int third, int fourth) noexcept nogil
    cdef int decide(self, int node, int value) noexcept nogil
    cpdef int number(self, int value) noexcept nogil
