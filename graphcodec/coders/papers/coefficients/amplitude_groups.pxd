from graphcodec.coders.papers.engine.block cimport ACTIVITIES
from graphcodec.core.range_coder cimport Context

cdef struct GroupContexts:
    Context whole[2][ACTIVITIES][8]
    Context second_reaches[8][3][4]  # depth, place at that depth, the parent's class
    Context first_reaches[8][3][4]
    Context smaller[8][2][4][4]  # depth, half, the parent's class, step
