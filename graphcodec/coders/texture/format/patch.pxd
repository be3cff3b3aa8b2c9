cimport cython
from graphcodec.coders.texture.format.plane cimport LARGEST, MOST_SAMPLES, Plane, Rect

cdef enum:
    CORNER = 4  # where a line's first sample beside the block is kept
    LINE_LENGTH = CORNER + 2 * LARGEST + 12

# Kinds of line.
cdef enum:
    NEAR
    FAR
    LINE_KINDS

# Kinds of prediction that are made once for a block, in one of its views.
cdef enum:
    REGRESSION_GUESS
    MATCH_GUESS
    GUESS_KINDS

# The block as it is, or transposed so that its left side is on top. Samples are less the patch's `dc`.
cdef struct View:
    int width, height, area
    bint turned, has_planar, has_source
    bint has_guess[GUESS_KINDS]
    View* other
    float lines[LINE_KINDS][LINE_LENGTH]
    float planar[MOST_SAMPLES]
    float guesses[GUESS_KINDS][MOST_SAMPLES]
    float source[MOST_SAMPLES]
    float known[MOST_SAMPLES]

@cython.final
cdef class Patch:
    cdef Plane plane
    cdef Rect rect
    cdef int origin, known
    cdef int reach[2]
    cdef float dc  # about the height of the block's border
    cdef View views[2]

    cdef void open(self, Rect rect) noexcept nogil
    cdef void open_with(self, Rect rect, int above, int beside) noexcept nogil
    cdef void read_line(self, float* picture, int side, int distance, int first, int end, float* line,
                        float dc) noexcept nogil
    cdef void read_block(self, View* view, float* first, float dc, float* out) noexcept nogil
    cdef void subtract(self, View* view, float* prediction, float* residual) noexcept nogil
    cdef void write_block(self, View* view, float* samples, float* picture) noexcept nogil

cdef void transpose(float* out, int out_stride, float* block, int stride, int rows, int columns) noexcept nogil
