cimport cython
from graphcodec.coders.texture.format.blocks cimport BlockCoder
from graphcodec.coders.texture.format.plane cimport MOST_DEPTH, MOST_SAMPLES, Plane, Rect, Unit
from graphcodec.coders.texture.format.tree cimport TreeNode
from graphcodec.coders.texture.search.block_search cimport BlockSearch
from graphcodec.coders.texture.search.presearch cimport BreadthStruct, Presearch

cdef struct Snapshot:
    float picture[MOST_SAMPLES]
    int levels[MOST_SAMPLES]
    Unit units[256]

cdef struct Allowance:
    float margin
    float ceiling  # the cost at which a search is of no more use
    float ratio  # of real to estimated costs nearby

@cython.final
cdef class TreeSearch:
    cdef Plane plane
    cdef BlockCoder blocks
    cdef Presearch presearch
    cdef BlockSearch block_search
    cdef BreadthStruct breadth
    cdef Snapshot snapshots[MOST_DEPTH]

    cdef float search(self, TreeNode* node, Allowance allowance) noexcept nogil
    cdef float try_splits(self, TreeNode* node, Allowance allowance) noexcept nogil
    cdef float try_split(self, TreeNode* node, int split, Allowance allowance) noexcept nogil
    cdef float least_cost(self, TreeNode* parts, int count, float ratio) noexcept nogil
    cdef void move(self, TreeNode* node, bint saving) noexcept nogil
