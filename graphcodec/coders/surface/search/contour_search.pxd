cdef enum:
    BEAM = 8

# The tip of a path.
cdef struct State:
    float cost
    int history  # the last turns as base-3 digits, newest lowest
    int heading  # -1 before the first step
    int stop
    int previous
    int next_in_line
    int idle     # steps since the last progress
    bint is_beaten

# A corner that a path may use.
cdef struct Stop:
    int corner
    int progress
    int count
    int states[BEAM]
    bint is_used
