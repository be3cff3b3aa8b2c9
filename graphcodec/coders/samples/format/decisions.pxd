cimport cython
from graphcodec.coders.samples.format.mixture cimport Mixture
from graphcodec.coders.samples.format.refiner cimport Refiner
from graphcodec.coders.samples.format.surroundings cimport Group, Surroundings
from graphcodec.core.memory cimport Arena

@cython.final
cdef class Decisions:
    cdef Arena arena
    cdef Surroundings around
    cdef Refiner refiner
    cdef Mixture* mixture
    cdef double* recent
    cdef double fresh
    # The values still possible, their mass under the mixture, and the neighbours among them.
    cdef int low
    cdef int high
    cdef float mass
    cdef Group rest
    cdef int centre
    cdef float first_chance

    cdef void start_row(self) noexcept nogil
    cdef void prepare(self) noexcept nogil
    cdef int code(self, Mixture* mixture, int change, bint has_changed) noexcept nogil
    cdef int code_side(self, int side, int reach, float mass, int distance) noexcept nogil
    cdef bint ask(self, int kind, int first, int last, float mass, bint answer) noexcept nogil
    cdef void leave_out(self, Group group) noexcept nogil
    cdef void set_keys(self, int first, int last, unsigned int members) noexcept nogil
    cdef float recent_hint(self, int first, int last, float chance, float logit) noexcept nogil
    cdef void remember(self, int value) noexcept nogil
