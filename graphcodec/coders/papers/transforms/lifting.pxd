from graphcodec.coders.papers.engine.block cimport MOST_NODES

cdef enum:
    # Two pixels meet in at most one prediction and one update.
    MOST_TAPS = 4032

# values[target] += weight * values[source]
cdef struct LiftingTap:
    double weight
    int target
    int source

# The taps of all scales, then for each coefficient its pixel and the length of its synthesis vector.
cdef struct Ladder:
    int tap_count
    int pixels[MOST_NODES]
    double norms[MOST_NODES]
    LiftingTap taps[MOST_TAPS]
