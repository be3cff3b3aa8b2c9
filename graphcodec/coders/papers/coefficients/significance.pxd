from graphcodec.core.range_coder cimport Context

cdef struct SignificanceContexts:
    Context nonzero[2][10][5]  # first candidate or not, band, size of the levels before
    Context lengths[2][10][3][6]
    Context second_bits[4]
    Context last[2][10][3][3]  # the same, then activity
