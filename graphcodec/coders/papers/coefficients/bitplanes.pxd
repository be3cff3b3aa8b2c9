from graphcodec.coders.papers.coefficients.levels cimport KINDS
from graphcodec.coders.papers.engine.block cimport ACTIVITIES
from graphcodec.core.range_coder cimport Context

cdef struct BitplaneContexts:
    Context ac_lengths[ACTIVITIES][8]
    Context dc_lengths[KINDS][4][8]
    Context last_lengths[5][ACTIVITIES][8]
    Context last_halves[9]
    Context significance[3][3][4][8]  # plane, planes above it, place in the scan, three before
    Context refinement[2][2]  # lowest plane, first refinement
