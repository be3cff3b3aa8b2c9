cimport cython

cdef enum:
    UNIT = 4
    LARGEST = 64
    MOST_SAMPLES = 4096
    MOST_DEPTH = 9
    LEFT_BORDER = 1
    UPPER_BORDER = 2

cdef struct Rect:
    int x, y, width, height

# What is known of UNIT x UNIT samples and of the block around them. UNIT_FIELDS repeats this for NumPy.
cdef struct Unit:
    unsigned short count  # of levels
    unsigned char width, height, borders, mode, direction, transform
    unsigned char density  # of levels, on a log scale
    unsigned char done, known  # the samples are decoded; how many are not holes
    unsigned char splits[MOST_DEPTH]  # of the nodes whose first unit this is, by depth

@cython.final
cdef class Plane:
    cdef readonly int width, height, stride, columns
    cdef readonly float low, high
    cdef readonly dict arrays
    cdef public object spectra  # with the prediction, for restoration
    cdef list guide_planes
    cdef float* picture
    cdef float* prediction
    cdef float* source
    cdef float* known
    cdef int* levels
    cdef Unit* units
    cdef readonly int guide_count
    cdef float* guides[2]
    cdef Unit* guide_units

    cdef inline Unit* unit_at(self, int x, int y) noexcept nogil:
        return self.units + (y >> 2) * self.columns + (x >> 2)

    cdef int count_known(self, Rect rect) noexcept nogil
    cdef void forget(self, Rect rect) noexcept nogil
    cdef void mark(self, Rect rect, Unit* block) noexcept nogil
    cdef void move_levels(self, Rect rect, int* levels, int count, bint storing) noexcept nogil
