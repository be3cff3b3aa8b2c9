from graphcodec.coders.papers.engine.block cimport MOST_NODES
from graphcodec.coders.papers.transforms.transform cimport Transform
from graphcodec.core.memory cimport Arena

cdef class CachedTransform(Transform):
    cdef Arena arena
    cdef int area
    cdef int slot_count
    cdef Py_ssize_t slot_doubles
    cdef double* slots
    cdef long long* last_used
    cdef long long uses
    cdef readonly long long builds
    cdef double key[2 * MOST_NODES]
    cdef void* basis

    cdef void prepare(self, double* weights, int sides) noexcept nogil
    cdef bint find_slot(self, int* slot) noexcept nogil
    cdef void construct(self, double* weights) noexcept nogil
