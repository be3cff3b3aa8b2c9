# Neither changes a result.
cdef enum:
    WIDEST = 64
    BATCH = 64
