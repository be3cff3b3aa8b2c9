from graphcodec.coders.texture.format.plane cimport Plane, Rect

# The tools that a tile may use: a bit each in its header.
cpdef enum Tool:
    HALVES = 1
    THIRDS = 2
    MATCHING = 4
    NEURAL_PREDICTION = 8
    TIED_PATHS = 16
    WEIGHTED_PATHS = 32
    UNLINKED_PATHS = 64
    ROTATING = 128
    LEVEL_NETWORK = 256
    LEARNING = 512
    DEBLOCKING = 1024

# Splits.
cdef enum:
    WHOLE
    QUARTERS
    UPPER_LOWER
    LEFT_RIGHT
    THREE_ROWS
    THREE_COLUMNS
    SPLIT_COUNT

cdef struct TreeNode:
    Rect rect
    int depth
    int parent_split, order  # how the parent was split, and which of its parts this is

cdef int forced_split(Plane plane, Rect rect) noexcept nogil
cdef bint may_split(Rect rect, int split, int tools) noexcept nogil
cdef int divide(Plane plane, TreeNode* node, int split, TreeNode* parts) noexcept nogil
cdef TreeNode root(Plane plane, int number) noexcept nogil
cpdef int count_roots(Plane plane) noexcept nogil
