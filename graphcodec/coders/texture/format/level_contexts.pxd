cimport cython
from graphcodec.coders.texture.format.scans cimport BANDS, MOST_LEVELS, Scan
from graphcodec.core.range_coder cimport GOLOMB_CONTEXTS, Coder, Context

cdef enum:
    STATES = 32
    # A magnitude is sent as its bracket, in unary, and then its place in the bracket.
    BRACKETS = 14
    END = 14  # the context of the flag that ends a block; among the costs, what ending adds
    ROW = 16
    ACTIVITIES = 12
    KINDS = 8
    ROWS_PER_BAND = 2 * ACTIVITIES
    ROWS = KINDS * BANDS * ROWS_PER_BAND

cdef unsigned char BRACKET_OF[129]
cdef unsigned char CLIPPED_OF[BRACKETS]
cdef int ACTIVITY_CLASS[36]
cdef int PLACE_BITS[BRACKETS]

cdef inline int bracket_of(int magnitude) noexcept nogil:
    return BRACKET_OF[magnitude if magnitude < 128 else 128]

cdef inline int next_state(int state, int level) noexcept nogil:
    """Ungerboeck's code of 32 states: a shift register with the parity checks 45 and 10, in octal."""
    return (state >> 1) ^ ((state & 1) * 18) ^ ((level & 1) * 4)

cdef inline int dequantise(int state, int level) noexcept nogil:
    """Even states reach the even numbers; odd states reach zero and the odd numbers."""
    return 2 * level - (state & 1) * ((level > 0) - (level < 0))

cdef int kind_of(Scan* scan, bint rotated) noexcept nogil
cdef int code_within(Coder coder, Context* escapes, int bracket, int magnitude) noexcept nogil

@cython.final
cdef class LevelContexts:
    cdef Context contexts[ROWS][ROW]
    cdef Context escapes[GOLOMB_CONTEXTS]
    cdef unsigned char clipped[MOST_LEVELS + 1]
    cdef unsigned char priced[ROWS]  # cleared when a row adapts, which tells the trellis to price it again

    cdef int row_at(self, Scan* scan, int kind, int index, int state) noexcept nogil
    cdef int code(self, Coder coder, Scan* scan, int kind, int* levels, int count) noexcept nogil
