cimport cython
from graphcodec.coders.samples.format.least_squares cimport LeastSquares
from graphcodec.coders.samples.format.mixture cimport PARTS
from graphcodec.coders.samples.format.padded_plane cimport PaddedPlane
from graphcodec.core.memory cimport Arena

cdef enum:
    NEIGHBOURS = 32
    ERRORS = 24
    CANDIDATES = 4
    RECALLS = 2
    FLAT_CONTEXTS = 64
    CALM_CONTEXTS = FLAT_CONTEXTS + 4096

# What followed a pattern of samples the last time that it was seen, and how many times running.
cdef struct Memory:
    unsigned int key
    unsigned short value
    unsigned short streak

# The length of a run of equal samples, that of the run before it, and the change between the two.
cdef struct Run:
    int length
    int before
    int change

# Some of the neighbours: a bit for each, and the sum of their votes.
cdef struct Group:
    unsigned int members
    int votes

@cython.final
cdef class Surroundings:
    cdef Arena arena
    cdef readonly PaddedPlane plane
    cdef list kept_guides
    cdef int guide_count
    cdef int* guides[2]
    cdef float* guide_errors[2]
    cdef float* errors
    cdef float* column_bias
    cdef Run* runs_down
    cdef Run run_across
    cdef Memory* memories
    cdef LeastSquares wide
    cdef LeastSquares local
    cdef int offsets[NEIGHBOURS]
    cdef int nearness[NEIGHBOURS]
    cdef unsigned int bits[NEIGHBOURS]

    # Of the present sample.
    cdef int x
    cdef int y
    cdef int place
    cdef int base
    cdef int changes[NEIGHBOURS]
    cdef int votes[NEIGHBOURS]
    cdef float near_errors[ERRORS]
    cdef Group known
    cdef Group candidates[CANDIDATES]
    cdef unsigned int patterns[RECALLS]
    cdef int streaks[RECALLS]
    cdef float anchors[PARTS]
    cdef float spread
    cdef float far_spread
    cdef float wide_origin
    cdef float roughness

    cdef void start_row(self, int y) noexcept nogil
    cdef int look(self, int x) noexcept nogil
    cdef void study(self) noexcept nogil
    cdef void record(self, int value, bint was_studied) noexcept nogil
    cdef Group between(self, int first, int last) noexcept nogil
    cdef void hash_patterns(self) noexcept nogil
    cdef Memory* memory(self, int index) noexcept nogil
    cdef void weigh(self) noexcept nogil
    cdef void find_candidates(self) noexcept nogil
    cdef void predict(self) noexcept nogil
