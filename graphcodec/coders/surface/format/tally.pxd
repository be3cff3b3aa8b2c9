from graphcodec.core.range_coder cimport Coder

# Counts of a rare event, far rarer than a Context can express. They start from a prior.
cdef struct Tally:
    double ones
    double total

cdef int code_rare(Coder coder, Tally* tally, int value) noexcept nogil
