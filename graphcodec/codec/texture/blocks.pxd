cimport cython
from graphcodec.codec.texture.spectra cimport Spectra
from graphcodec.codec.texture.surroundings cimport RESIDUAL_INPUTS, Surroundings
from graphcodec.codec.texture.tree cimport Node
from graphcodec.entropy.chooser cimport Chooser
from graphcodec.entropy.coder cimport Coder
from graphcodec.codec.texture.level_contexts cimport LevelContexts
from graphcodec.codec.texture.level_network cimport LevelNetwork
from graphcodec.models.recorder cimport Recorder
from graphcodec.prediction.matching cimport Matcher
from graphcodec.prediction.opinions cimport NeuralPredictor
from graphcodec.prediction.patch cimport Patch, View
from graphcodec.prediction.plane cimport MOST_SAMPLES, Plane, Rect
from graphcodec.transforms.scans cimport MOST_LEVELS
from graphcodec.transforms.separable cimport Bases, Basis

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

@cython.final
cdef class BlockCoder:
    cdef readonly Plane plane
    cdef readonly int tools
    cdef Patch patch
    cdef Surroundings surroundings
    cdef Matcher matcher
    cdef Spectra spectra
    cdef Bases bases
    cdef readonly NeuralPredictor neural
    cdef readonly Chooser splits, modes, transforms
    cdef readonly LevelContexts contexts
    cdef readonly LevelNetwork level_network
    cdef public Recorder rotation_recorder
    cdef Coder follower
    cdef Guess guess
    cdef Residual residual
    cdef float samples[MOST_SAMPLES]

    cdef void open(self, Rect rect) noexcept nogil
    cdef void weigh_splits(self, Node* node) noexcept nogil
    cdef void weigh_modes(self) noexcept nogil
    cdef View* view_for(self, int mode) noexcept nogil
    cdef void weigh_transforms(self, Guess* guess, int mode) noexcept nogil
    cdef Basis basis_for(self, Guess* guess, int transform) noexcept nogil
    cdef void code_levels(self, Coder coder, Guess* guess, Residual* residual) noexcept nogil
    cdef void synthesise(self, Guess* guess, Residual* residual) noexcept nogil
    cdef void commit(self, Guess* guess, Residual* residual) noexcept nogil
    cdef void fill_holes(self) noexcept nogil
    cdef void code_block(self, Coder coder) noexcept nogil
    cdef void code_tree(self, Coder coder, Node* node) noexcept nogil
    cdef void record_rotation(self, Guess* guess, int transform) noexcept nogil
