from graphcodec.coders.papers.engine.block cimport MOST_NODES, Block
from graphcodec.core.range_coder cimport Coder

# A graph as it is sent: a label for each link, and its number if it comes from a table.
cdef struct Sketch:
    int number
    unsigned char links[2 * MOST_NODES]

cdef class GraphModel:
    cdef int proposals

    cdef bint propose(self, Block* block, double* residual, int attempt, Sketch* sketch) noexcept nogil
    cdef void code(self, Coder coder, Block* block, Sketch* sketch) noexcept nogil
    cdef void weigh(self, Block* block, Sketch* sketch, double* weights) noexcept nogil

cdef class PredictedWeights(GraphModel):
    cdef int side
    cdef double alpha

    cdef void weigh(self, Block* block, Sketch* sketch, double* weights) noexcept nogil

cdef class ClusterWeights(GraphModel):
    cdef void weigh(self, Block* block, Sketch* sketch, double* weights) noexcept nogil
