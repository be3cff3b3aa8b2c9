cimport cython
from graphcodec.coders.texture.format.patch cimport Patch
from graphcodec.coders.texture.format.ranking cimport Ranking

cdef enum:
    MATCHES = 6
    LONGEST_REACH = 128
    LINE_SAMPLES = 16
    MOST_TEMPLATE = 6 * LINE_SAMPLES + 4

@cython.final
cdef class Matcher:
    cdef int reach, count
    cdef int offsets[MOST_TEMPLATE]
    cdef float values[MOST_TEMPLATE]
    cdef Ranking found  # places in the picture, by their errors
    cdef float row[2 * LONGEST_REACH + 96]
    cdef float least_error  # for each sample of the template
    cdef float spread  # how much worse the last match is than the best, on a log scale

    cdef void take(self, Patch patch, int x, int y) noexcept nogil
    cdef void read_template(self, Patch patch) noexcept nogil
    cdef void search(self, Patch patch) noexcept nogil
    cdef void predict(self, Patch patch) noexcept nogil
