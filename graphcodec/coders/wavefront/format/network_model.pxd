from graphcodec.coders.wavefront.format.questions cimport Questions
from graphcodec.coders.wavefront.format.kernels cimport HOLE, Mixture, Survey
from graphcodec.coders.wavefront.format.network cimport IntegerNetwork
from graphcodec.coders.wavefront.format.sweep cimport PlaneModel
from graphcodec.core.memory cimport Arena
from graphcodec.core.range_coder cimport Coder, Context

cdef enum:
    CALM_CONTEXTS = 4160

cdef struct Recall:
    int hash, value, streak

# The sample to the west, or that it is a hole.
cdef inline int westward(Survey* survey, int lane) noexcept nogil:
    return HOLE if survey.context[lane] >= CALM_CONTEXTS else survey.base[lane]

cdef class SurveyedPlane(PlaneModel):
    cdef Arena arena
    cdef Survey* survey
    cdef Recall* memories
    cdef Context* calm_contexts
    cdef int* counts
    cdef int lanes[32]
    cdef bint has_changed[32]
    cdef int count, rare

    cdef void look(self) noexcept nogil
    cdef bint code_flag(self, Context* context, int lane) noexcept nogil
    cdef void describe(self) noexcept nogil
    cdef void record(self) noexcept nogil

cdef class NetworkModel(SurveyedPlane):
    cdef Coder coder
    cdef IntegerNetwork network
    cdef Questions questions
    cdef Mixture mixtures[32]
    cdef bint has_holes
    cdef int period, due

    cdef void settle(self, int lane, Mixture* mixture) noexcept nogil
    cdef void code_sample(self, int lane, Mixture* mixture, int hole_logit) noexcept nogil
    cdef void set_contexts(self, int lane) noexcept nogil
    cdef void learn(self, int number, short* outputs) noexcept nogil
