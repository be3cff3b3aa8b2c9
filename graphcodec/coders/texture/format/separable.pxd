cimport cython
from graphcodec.coders.texture.format.patch cimport View
from graphcodec.coders.texture.format.plane cimport LARGEST, MOST_SAMPLES
from graphcodec.coders.texture.format.scans cimport MOST_KEPT, Scan

# Paths.
cdef enum:
    FREE  # the DCT
    TIED  # a self-loop at the predicted end: the ADST
    TIED_AT_END  # the flipped ADST
    UNLINKED  # no links: the samples themselves
    WEIGHTED  # link weights predicted from the line beside it

cdef enum:
    NO_LEVELS = 0
    DCT = 1
    FIRST_TIED = 2
    FIRST_WEIGHTED = 8
    IDENTITY = 10
    FIRST_ROTATED = 11
    TRANSFORM_COUNT = 14
    LONGEST_WEIGHTED = 16
    ROTATED = 32  # coefficients that a rotation mixes
    HALFWAY = LARGEST * MOST_KEPT  # values between the two passes of a transform
    ROTATIONS = 3
    ROTATION_SHAPES = 5
    ROTATION_GROUPS = 10

# Matrices have a basis vector in each row, and a transposed copy after them.
cdef struct Basis:
    int width, height
    Scan* scan
    float* across
    float* down
    float* rotation

cdef float FIXED[WEIGHTED][5][2 * MOST_SAMPLES]  # by path and size

cdef inline int mixed_count(Scan* scan) noexcept nogil:
    return scan.count if scan.count < ROTATED else ROTATED

cdef void solve_path(int count, double* links, int tied, float* matrices) noexcept nogil
cdef bint fits(int transform, int width, int height) noexcept nogil
cdef int rotation_set(View* view, int group) noexcept nogil
cdef Basis plain_basis(int width, int height) noexcept nogil
cdef void rotate(Basis* basis, float* coefficients, bint back) noexcept nogil
cdef void forward(Basis* basis, float* samples, float* coefficients) noexcept nogil
cdef void inverse(Basis* basis, float* coefficients, int count, float* samples) noexcept nogil

@cython.final
cdef class Bases:
    cdef object table
    cdef float* rotations
    cdef bint solved[2]
    cdef float weighted[2][2 * LONGEST_WEIGHTED * LONGEST_WEIGHTED]

    cdef void reset(self) noexcept nogil
    cdef float* weighted_path(self, View* view) noexcept nogil
    cdef Basis choose(self, View* view, int transform, int group) noexcept nogil
