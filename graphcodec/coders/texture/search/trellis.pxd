cimport cython
from graphcodec.coders.texture.format.level_contexts cimport KINDS, ROW, LevelContexts
from graphcodec.coders.texture.format.scans cimport BANDS, MOST_LEVELS, Scan
from graphcodec.core.kernels cimport gc_paths

cdef enum:
    REMEMBERED = 16

cdef struct Stage:
    int magnitudes[2][2]  # by quantiser and parity
    float errors[2][2]
    unsigned int parities  # of the level on the best way into each place

@cython.final
cdef class Trellis:
    cdef LevelContexts contexts
    cdef float bits_per_error, bits
    cdef float costs[KINDS * BANDS][ROW][32]  # by bracket or END, then at 16 * (state & 1) + activity
    cdef gc_paths paths
    cdef unsigned char settled[MOST_LEVELS + 1]
    cdef float remaining[MOST_LEVELS + 1]
    cdef Stage stages[MOST_LEVELS]

    cdef void update_costs(self) noexcept nogil
    cdef int quantise(self, Scan* scan, int kind, float* coefficients, int* levels) noexcept nogil
    cdef int trace_back(self, Scan* scan, float* coefficients, int* levels) noexcept nogil
    cdef void advance(self, Scan* scan, int kind, int index, float size) noexcept nogil
