from graphcodec.coders.papers.engine.block cimport MOST_NODES

# One scale of a multiresolution: nodes, the pixels that they stand on, and which of them go on to the next scale.
cdef struct Graph:
    int count
    int pixels[MOST_NODES]
    bint kept[MOST_NODES]
    double weights[MOST_NODES][MOST_NODES]

cdef void load_grid(Graph* graph, int size, double* links) noexcept nogil
cdef int load_array(Graph* graph, object weights) except -1
cdef double degree(Graph* graph, int node) noexcept nogil
cdef int list_component(Graph* graph, int first, bint* seen, int* members) noexcept nogil
cdef void eliminate(Graph* graph) noexcept nogil
cdef void reconnect(Graph* eliminated) noexcept nogil
cdef void join_two_hops(Graph* graph, Graph* joined) noexcept nogil
cdef void bridge_gaps(Graph* graph, Graph* joined) noexcept nogil
cdef void take_kept(Graph* graph, Graph* coarse) noexcept nogil
cdef void keep_strongest(double* weights, int count, int most) noexcept nogil
cdef void sparsify(Graph* graph, int neighbours) noexcept nogil
