cimport cython
from graphcodec.coders.texture.format.matching cimport Matcher
from graphcodec.coders.texture.format.patch cimport Patch, View
from graphcodec.coders.texture.format.plane cimport Unit
from graphcodec.coders.texture.format.tree cimport TreeNode

cdef enum:
    SAMPLED = 3  # units looked at along each side
    SIDE_FACTS = 8
    TRENDS = 4
    RESIDUAL_INPUTS = 51
    BEARINGS = 32

@cython.final
cdef class BlockFeatures:
    cdef Patch patch
    cdef int tools
    cdef Unit* beside[2][SAMPLED]
    cdef Unit* guide
    cdef float facts[2][SIDE_FACTS]
    cdef float trends[TRENDS]
    cdef int directions[2]  # of the regression and the match
    cdef float match_facts[2]

    cdef void look(self) noexcept nogil
    cdef void remember(self, Unit* block) noexcept nogil
    cdef float* describe_block(self, View* view, float* inputs) noexcept nogil
    cdef void describe_split(self, TreeNode* node, float* inputs) noexcept nogil
    cdef void describe_mode(self, float* inputs, Matcher matcher) noexcept nogil
    cdef void survey_line(self, View* view, float* bearings) noexcept nogil
    cdef int direction_of(self, int mode) noexcept nogil
    cdef int survey_inside(self, float* samples, int stride, float* bearings) noexcept nogil
    cdef void describe_residual(self, View* view, int mode, float surprise, float* prediction, float* inputs) noexcept nogil
