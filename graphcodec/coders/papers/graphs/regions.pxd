from graphcodec.coders.papers.engine.block cimport MOST_NODES

# A region is named after one of its pixels.
cdef struct Regions:
    int size
    int names[MOST_NODES]
    int counts[MOST_NODES]
    double means[MOST_NODES]
    unsigned char shared_links[MOST_NODES][MOST_NODES]

cdef void start_regions(Regions* regions, int size, double* samples, double tolerance) noexcept nogil
cdef void merge_regions(Regions* regions, double bit_price) noexcept nogil
cdef bint outline_regions(Regions* regions, unsigned char* links) noexcept nogil
