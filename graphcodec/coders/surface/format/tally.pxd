from graphcodec.core.range_coder cimport CERTAIN, Coder

# Counts of a rare event, far rarer than a Context can express. They start from a prior, with fewer ones than in all.
cdef struct Tally:
    double ones
    double total

# A predicted bit.
cdef inline int code_rare(Coder coder, Tally* tally, int value) noexcept nogil:
    value = coder.bit(value, 1 + <int>(tally.ones / tally.total * (CERTAIN - 2)))
    tally.ones += value
    tally.total += 1
    return value
