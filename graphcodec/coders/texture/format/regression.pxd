cimport cython
from graphcodec.coders.texture.format.patch cimport LINE_LENGTH, Patch
from graphcodec.coders.texture.format.plane cimport LARGEST
from graphcodec.core.learner cimport Learner

cdef enum:
    CELLS = 8
    CONTEXT_LINES = 4
    CONTEXT_SAMPLES = CONTEXT_LINES * (4 * CELLS + 4)
    ROOM = 3 * LARGEST
    CELL_ROWS = CELLS * LARGEST
    NEURAL_INPUTS = CONTEXT_SAMPLES + 16

ctypedef float ThreeLines[3][LINE_LENGTH]
ctypedef double Moments[3][4]  # products of each plane with those before it and itself; last, its sum

# For each side from 4 to 64, the weights that spread CELLS cells over it, and their transposes.
cdef float SPREAD[5][CELLS * LARGEST]
cdef float SPREAD_DOWN[5][CELLS * LARGEST]

cdef void predict_from_guides(Patch patch) noexcept nogil

@cython.final
cdef class NeuralPredictor:
    cdef Learner network
    cdef float mean, scale

    cdef void read_context(self, Patch patch) noexcept nogil
    cdef void predict(self, Patch patch) noexcept nogil
