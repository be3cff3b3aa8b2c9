from graphcodec.core.range_coder cimport Coder, Context

cdef enum:
    KINDS = 4
    MOST_LEVEL_BITS = 30

cdef class LevelCoder:
    cdef int area

    cdef void code(self, Coder coder, int* levels, double* frequencies, int kind, int activity) noexcept nogil

cdef int code_unary(Coder coder, Context* contexts, int context_count, int value, int most) noexcept nogil
cdef int code_tree(Coder coder, Context* contexts, int bits, int value) noexcept nogil
