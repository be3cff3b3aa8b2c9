cimport cython

from graphcodec.coders.wavefront.format.kernels cimport Guess, Streams, Tables
from graphcodec.coders.wavefront.format.sweep cimport PlaneModel
from graphcodec.core.memory cimport Arena

@cython.final
cdef class TokenStreams:
    cdef Streams streams
    cdef bint reading
    cdef object memory
    cdef unsigned int* first_interval
    cdef unsigned char* words_end
    cdef unsigned long long raw_end

cdef class GuessedPlane(PlaneModel):
    cdef Arena arena
    cdef Guess* guess

cdef class CountingModel(GuessedPlane):
    cdef TokenStreams coder
    cdef Tables tables
    cdef object memory
