cimport cython
from graphcodec.coders.surface.format.coefficients cimport Price
from graphcodec.coders.surface.search.overlaps cimport Rows
from graphcodec.core.memory cimport Arena

cdef enum:
    LONGEST_CHAIN = 12

# Costs are in bits. Changing `value` by d changes the error's share by curvature·d² − 2·pull·d.
# What the inner loops touch is kept apart from the rest, so that it fits in the nearest cache.
cdef struct Slope:
    float pull
    float up    # half the whole cost of +1 if pull were 0
    float down

cdef struct Member:
    float value
    float curvature
    bint is_root
    bint is_fixed
    Price price

@cython.final
cdef class WorkingSet:
    cdef Arena arena
    cdef int count
    cdef Member* members
    cdef Slope* slopes
    cdef Rows couplings
    cdef unsigned int seed
    cdef int chain[LONGEST_CHAIN]
    cdef float chain_changes[LONGEST_CHAIN]

    cdef void relax(self, int sweeps, float softness) noexcept nogil
    cdef void round_off(self, float softness) noexcept nogil
    cdef void improve(self, float temperature, int depth) noexcept nogil
    cdef float try_chain(self, int first, float change, float allowance, int depth) noexcept nogil
    cdef void shift(self, int index, float change) noexcept nogil
    cdef void reprice(self, int index) noexcept nogil
