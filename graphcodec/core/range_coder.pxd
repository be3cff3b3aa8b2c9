cimport cython

cpdef enum Direction:
    WRITE
    READ
    COUNT

# What the bits were spent on; `info` reports these by name.
cpdef enum Section:
    PARAMETERS
    MODES
    EDGES
    COEFFICIENTS
    HOLES
    VALUE_SET
    SAMPLES
    FILTERS
    SECTION_COUNT

cdef enum:
    CERTAIN = 65536
    GOLOMB_CONTEXTS = 32

# An adaptive estimate. All zeros is the fresh state, so arrays of them need no set-up.
cdef struct Context:
    short fast
    short slow
    short seen

cdef int chance_of_one(Context* context) noexcept nogil
cdef void adapt(Context* context, int value) noexcept nogil
cdef float cost_of(int value, int chance) noexcept nogil

@cython.final
cdef class Coder:
    cdef readonly Direction direction
    cdef readonly bint reading
    cdef public bint adapting
    cdef public bint damaged
    cdef public double counted
    cdef public Py_ssize_t budget
    cdef bytes source
    cdef unsigned char* buffer
    cdef Py_ssize_t size
    cdef Py_ssize_t position
    cdef bint out_of_memory
    cdef unsigned long long low
    cdef unsigned int range
    cdef unsigned int offset
    cdef double charged
    cdef double spent[<int>SECTION_COUNT]

    cpdef int bit(self, int value, int chance) noexcept nogil
    cdef int predicted(self, int value, double probability) noexcept nogil
    cdef int flag(self, Context* context, int value) noexcept nogil
    cpdef int raw(self, int value, int bits) noexcept nogil
    cpdef int uniform(self, int value, int limit) noexcept nogil
    cdef int golomb(self, Context* contexts, int value) noexcept nogil
    cpdef double tell(self) noexcept nogil
    cpdef void charge(self, Section section) noexcept nogil
    cdef void shift_in(self) noexcept nogil
    cdef void shift_out(self) noexcept nogil
