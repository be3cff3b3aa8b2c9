# By the set of headings that are cut at a corner.
cdef struct Shapes:
    float bits[16]
    float leak_penalties[16]
