from graphcodec.entropy.coder cimport Context
from graphcodec.entropy.levels cimport KINDS
from graphcodec.native.block cimport ACTIVITIES

cdef struct BitplaneContexts:
    Context ac_lengths[ACTIVITIES][8]
    Context dc_lengths[KINDS][4][8]
    Context last_lengths[5][ACTIVITIES][8]
    Context last_halves[9]
    Context significance[3][3][4][8]  # plane, planes above it, place in the scan, three before
    Context refinement[2][2]  # lowest plane, first refinement
