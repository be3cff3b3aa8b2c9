cimport cython
from graphcodec.coders.texture.format.plane cimport Rect
from graphcodec.coders.texture.format.separable cimport Basis
from graphcodec.core.memory cimport Arena

cdef struct Entry:
    Rect rect
    Basis basis
    int count
    bint turned

@cython.final
cdef class Spectra:
    cdef Arena arena
    cdef Entry* entries
    cdef int entry_count
    cdef readonly int count
    cdef object all_kinds, all_signs
    cdef unsigned char* kinds
    cdef signed char* signs
    cdef float* pool
    cdef int pool_left

    cdef void reserve(self) except *
    cdef void add(self, Rect rect, bint turned, Basis* basis, bint lasting, int* levels, int count) noexcept nogil
