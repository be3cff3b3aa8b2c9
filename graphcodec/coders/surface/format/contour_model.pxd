cimport cython
from graphcodec.coders.surface.format.contour_map cimport ContourMap
from graphcodec.coders.surface.format.contour_tip cimport Tip, hand_of
from graphcodec.coders.surface.format.integer_network cimport IntegerPerceptron

cpdef enum:
    CONTOUR_INPUTS = 288
    # A corner's outcome has a bit for each way on that is cut: ahead, to the side of the last turn, and to the other.
    WAYS = 3
    OUTCOMES = 8

cdef enum:
    HABITS = 6

@cython.final
cdef class ContourModel:
    cdef ContourMap map
    cdef IntegerPerceptron network
    cdef int habits[HABITS]
    cdef int odds[<int>OUTCOMES]
    cdef int total

    cdef int undecided_ways(self, Tip* tip) noexcept nogil
    cdef void weigh(self, Tip* tip, int undecided) noexcept nogil
    cdef void describe(self, Tip* tip, int undecided, short* inputs) noexcept nogil
    cdef void note(self, Tip* tip, int outcome) noexcept nogil

cdef inline int heading_of(Tip* tip, int way) noexcept nogil:
    return (tip.heading + hand_of(tip) * (way if way < 2 else -1)) & 3
