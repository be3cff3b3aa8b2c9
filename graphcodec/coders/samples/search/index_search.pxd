cimport cython
from graphcodec.coders.samples.format.index_chooser cimport IndexChooser
from graphcodec.coders.samples.format.mixture cimport Mixture
from graphcodec.coders.samples.format.padded_plane cimport PaddedPlane

# Cython lets no final class override a method, so the helpers are final one by one, to be inlined.
cdef class IndexSearch(IndexChooser):
    cdef PaddedPlane plane
    cdef tuple arrays
    cdef int* originals
    cdef int* value_set
    cdef int bound
    cdef double price
    cdef bint has_floor
    cdef int offsets[8]
    cdef float jump_bits[256]

    @cython.final
    cdef double error_bits(self, int place, int index) noexcept nogil
    @cython.final
    cdef double neighbour_bits(self, int place, int index, int first, double spread) noexcept nogil
    @cython.final
    cdef bint relax_at(self, int place) noexcept nogil
    cdef int choose(self, int place, int base, Mixture* mixture, double spread) noexcept nogil
    cdef bint prefers_base(self, int place, int base) noexcept nogil
