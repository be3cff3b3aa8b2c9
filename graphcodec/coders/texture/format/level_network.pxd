cimport cython
from graphcodec.coders.texture.format.patch cimport Patch, View
from graphcodec.coders.texture.format.plane cimport LARGEST
from graphcodec.coders.texture.format.scans cimport MOST_KEPT, MOST_LEVELS, ScanEntry
from graphcodec.coders.texture.format.separable cimport Basis
from graphcodec.core.learner cimport Learner
from graphcodec.core.range_coder cimport GOLOMB_CONTEXTS, Coder, Context

# Blocks that both sides know, whose coefficients hint at those of the residual.
cdef enum:
    REGRESSED  # the regression less the prediction
    MATCHED  # the match less the prediction
    FIRST_GUIDE
    SECOND_GUIDE
    PREDICTED
    ABOVE
    BESIDE
    HINTS

cdef enum:
    FOLLOWED = 4  # the first hints, on which the levels so far are regressed
    WIDEST = 256
    CALLER_INPUTS = 64
    BLOCK_INPUTS = 80
    LEVEL_INPUTS = 160
    FIRST_END = 13
    FIRST_GATE = 16
    SIGN_FEATURES = 32
    FIRST_FITTED = 16
    FIRST_HINTED = FIRST_FITTED + FOLLOWED
    OUTPUTS = 48
    BORDER = MOST_KEPT  # zeros before and after a hint's spectrum
    MARGIN = 3
    PITCH = MOST_KEPT + 2 * MARGIN

# Running figures of the levels coded so far in a block.
cdef struct Progress:
    int state, zeros, nonzeros, furthest_x, furthest_y
    float previous[2]
    float fast, slow
    float agreement[FOLLOWED]
    float hint_energy[FOLLOWED]
    float column_sums[MOST_KEPT]
    float row_sums[MOST_KEPT]

@cython.final
cdef class LevelNetwork:
    cdef Learner network
    cdef float block_inputs[BLOCK_INPUTS]
    cdef Context escapes[GOLOMB_CONTEXTS]
    cdef Basis* basis
    cdef Progress progress
    cdef float hints[HINTS][MOST_LEVELS + 2 * BORDER]
    cdef float edges[2][LARGEST]
    cdef float gaps[2][2][LARGEST]
    cdef float values[PITCH * PITCH]
    cdef float sign_features[SIGN_FEATURES]
    cdef float sums[WIDEST]

    cdef void start(self, Patch patch, View* view, Basis* basis, float* prediction) noexcept nogil
    cdef void measure_gaps(self, View* view, float* prediction) noexcept nogil
    cdef void describe(self, int index) noexcept nogil
    cdef void measure_hints(self, int index, float* sizes) noexcept nogil
    cdef void measure_progress(self, int index, float* sizes) noexcept nogil
    cdef void measure_leanings(self, int index, float* sizes) noexcept nogil
    cdef void gather_sign_features(self, int index, int value) noexcept nogil
    cdef void cross_gaps(self, int index, float value) noexcept nogil
    cdef void advance(self, int index, int level) noexcept nogil
    cdef bint decide(self, Coder coder, float logit, bint value, float* error) noexcept nogil
    cdef int code(self, Coder coder, int* levels, int count) noexcept nogil
