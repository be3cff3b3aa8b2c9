from graphcodec.coders.texture.format.patch cimport View

cdef enum:
    # Modes 0 to 64 are directions, clockwise from the lower left.
    HORIZONTAL = 16
    DIAGONAL = 32
    VERTICAL = 48
    PLANAR = 65
    REGRESSION = 66
    MATCH = 67
    MODE_COUNT = 68
    # Nine groups of directions in a view, then planar, the regression and the match.
    PLANAR_GROUP = 9
    GROUPS = 12

cdef int group_of(int mode) noexcept nogil
cdef int slope_of(int direction) noexcept nogil
cdef int direction_across(float gradient_x, float gradient_y) noexcept nogil
cdef int main_direction(float xx, float xy, float yy) noexcept nogil
cdef float* planar_of(View* view) noexcept nogil
cdef float* guess_of(View* view, int kind) noexcept nogil
cdef float* extend(View* view, int slope, float* room) noexcept nogil
cdef float* predict(View* view, int mode, float* room) noexcept nogil
