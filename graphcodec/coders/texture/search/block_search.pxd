cimport cython
from graphcodec.coders.texture.format.blocks cimport BlockCoder, Guess, Residual
from graphcodec.coders.texture.format.directional cimport MODE_COUNT
from graphcodec.coders.texture.format.plane cimport MOST_SAMPLES
from graphcodec.coders.texture.format.ranking cimport MOST_RANKED, Ranking
from graphcodec.coders.texture.format.scans cimport MOST_LEVELS
from graphcodec.coders.texture.format.separable cimport TRANSFORM_COUNT, Basis
from graphcodec.coders.texture.search.presearch cimport BreadthStruct
from graphcodec.coders.texture.search.trellis cimport Trellis
from graphcodec.core.range_coder cimport Coder

cdef enum:
    MOST_MODES = 8

cdef struct Trial:
    Guess guess
    float bits[TRANSFORM_COUNT]  # of the mode and each transform; NEVER if that is not allowed
    float plain_cost  # of the residual under the DCT
    float residual[MOST_SAMPLES]
    float coefficients[MOST_LEVELS]

cdef struct Choice:
    float cost
    Trial* trial
    Residual* residual

@cython.final
cdef class BlockSearch:
    cdef BlockCoder blocks
    cdef Trellis trellis
    cdef Coder counter
    cdef BreadthStruct breadth
    cdef float bits_per_error
    cdef long long work  # so far, in about the time that the trellis takes for one level
    cdef unsigned char tried[MODE_COUNT]
    cdef Ranking modes, finalists
    cdef Trial trials[MOST_MODES]
    cdef Residual residuals[MOST_RANKED + 1]
    cdef float level_bits[MOST_RANKED]
    cdef float room[MOST_SAMPLES]
    cdef float difference[MOST_SAMPLES]
    cdef float coefficients[MOST_LEVELS]

    cdef float search(self, int presearch_mode) noexcept nogil
    cdef Choice judge_finalists(self, Choice best) noexcept nogil
    cdef void try_mode(self, int mode) noexcept nogil
    cdef void rank_modes(self, int presearch_mode) noexcept nogil
    cdef void prepare(self, Trial* trial, int mode) noexcept nogil
    cdef void rank_transforms(self, int number) noexcept nogil
    cdef void analyse(self, Trial* trial, Basis* basis) noexcept nogil
    cdef float error_of(self, Guess* guess, float* samples) noexcept nogil
    cdef float quantise(self, Trial* trial, Residual* residual) noexcept nogil
