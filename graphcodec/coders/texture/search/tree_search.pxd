cimport cython
from graphcodec.coders.texture.format.blocks cimport BlockCoder
from graphcodec.coders.texture.format.plane cimport MOST_DEPTH, MOST_SAMPLES, Plane, Rect, Unit
from graphcodec.coders.texture.format.tree cimport Node
from graphcodec.coders.texture.search.block_search cimport BlockSearch
from graphcodec.coders.texture.search.scout cimport Breadth, Scout

cdef struct Snapshot:
    float picture[MOST_SAMPLES]
    int levels[MOST_SAMPLES]
    Unit units[256]

cdef struct Allowance:
    float margin
    float ceiling  # the cost at which a search is of no more use
    float ratio  # of real to scouted costs nearby

@cython.final
cdef class TreeSearch:
    cdef Plane plane
    cdef BlockCoder blocks
    cdef Scout scout
    cdef BlockSearch block_search
    cdef Breadth breadth
    cdef Snapshot snapshots[MOST_DEPTH]

    cdef float search(self, Node* node, Allowance allowance) noexcept nogil
    cdef float try_splits(self, Node* node, Allowance allowance) noexcept nogil
    cdef float try_split(self, Node* node, int split, Allowance allowance) noexcept nogil
    cdef float hoped_cost(self, Node* parts, int count, float ratio) noexcept nogil
    cdef void move(self, Node* node, bint saving) noexcept nogil
