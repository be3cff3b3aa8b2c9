from graphcodec.coders.papers.engine.block cimport MOST_NODES
from graphcodec.coders.papers.graphs.reduction cimport Graph

cdef void invert(int count, double* matrix) noexcept nogil

cdef class Split:
    cdef void begin(self, Graph* grid, int size) noexcept nogil
    cdef void choose(self, Graph* graph) noexcept nogil

cdef class MaxCut(Split):
    cdef void choose(self, Graph* graph) noexcept nogil

cdef class OptimisedSampling(Split):
    cdef double inverse[MOST_NODES * MOST_NODES]

    cdef void invert_squared_laplacian(self, Graph* graph) noexcept nogil
    cdef int find_peak(self, Graph* graph) noexcept nogil
    cdef void choose(self, Graph* graph) noexcept nogil

# The change to a covariance when one node is sampled: up to five terms row rowᵀ / divisor.
cdef struct Conditioning:
    int count
    double divisors[5]
    double rows[5][MOST_NODES]

cdef class GmrfSampling(Split):
    cdef bint extended
    cdef int count
    cdef int turns[MOST_NODES]
    cdef int mirrored[MOST_NODES][4]
    cdef double mirror_weights[MOST_NODES][4]
    cdef double covariance[MOST_NODES * MOST_NODES]

    cdef void find_mirrors(self, Graph* grid, int size) noexcept nogil
    cdef double condition(self, int node, Conditioning* change) noexcept nogil
    cdef void begin(self, Graph* grid, int size) noexcept nogil
    cdef void choose(self, Graph* graph) noexcept nogil
