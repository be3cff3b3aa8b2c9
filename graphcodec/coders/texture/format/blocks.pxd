cimport cython
from graphcodec.coders.texture.format.block_features cimport RESIDUAL_INPUTS, BlockFeatures
from graphcodec.coders.texture.format.level_contexts cimport LevelContexts
from graphcodec.coders.texture.format.level_network cimport LevelNetwork
from graphcodec.coders.texture.format.matching cimport Matcher
from graphcodec.coders.texture.format.option_coder cimport OptionCoder
from graphcodec.coders.texture.format.patch cimport Patch, View
from graphcodec.coders.texture.format.plane cimport MOST_SAMPLES, Plane, Rect
from graphcodec.coders.texture.format.regression cimport NeuralPredictor
from graphcodec.coders.texture.format.scans cimport MOST_LEVELS
from graphcodec.coders.texture.format.separable cimport Bases, Basis
from graphcodec.coders.texture.format.spectra cimport Spectra
from graphcodec.coders.texture.format.tree cimport TreeNode
from graphcodec.core.range_coder cimport Coder

# A mode, with what follows from it.
cdef struct Guess:
    int mode, direction
    View* view
    float description[RESIDUAL_INPUTS]
    float prediction[MOST_SAMPLES]

cdef struct Residual:
    int transform, count
    Basis basis
    int levels[MOST_LEVELS]

cdef class BlockObserver:
    cdef void after_split(self, BlockCoder blocks, int split) noexcept nogil
    cdef void after_prediction(self, BlockCoder blocks) noexcept nogil
    cdef void after_block(self, BlockCoder blocks) noexcept nogil

@cython.final
cdef class BlockCoder:
    cdef readonly Plane plane
    cdef readonly int tools
    cdef Patch patch
    cdef BlockFeatures features
    cdef Matcher matcher
    cdef Spectra spectra
    cdef Bases bases
    cdef readonly NeuralPredictor neural
    cdef readonly OptionCoder splits, modes, transforms
    cdef readonly LevelContexts contexts
    cdef readonly LevelNetwork level_network
    cdef public BlockObserver observer
    cdef Coder follower
    cdef Guess guess
    cdef Residual residual
    cdef float samples[MOST_SAMPLES]

    cdef void open(self, Rect rect) noexcept nogil
    cdef void weigh_splits(self, TreeNode* node) noexcept nogil
    cdef void weigh_modes(self) noexcept nogil
    cdef View* view_for(self, int mode) noexcept nogil
    cdef void weigh_transforms(self, Guess* guess, int mode) noexcept nogil
    cdef Basis basis_for(self, Guess* guess, int transform) noexcept nogil
    cdef void code_levels(self, Coder coder, Guess* guess, Residual* residual) noexcept nogil
    cdef void synthesise(self, Guess* guess, Residual* residual) noexcept nogil
    cdef void commit(self, Guess* guess, Residual* residual) noexcept nogil
    cdef void fill_holes(self) noexcept nogil
    cdef void code_block(self, Coder coder) noexcept nogil
    cdef void code_tree(self, Coder coder, TreeNode* node) noexcept nogil
