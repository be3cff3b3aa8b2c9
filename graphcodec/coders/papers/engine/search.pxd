cimport cython
from graphcodec.coders.papers.engine.block cimport MOST_PIXELS, Block
from graphcodec.coders.papers.engine.candidate cimport Candidate, Decision, Menu
from graphcodec.coders.papers.engine.quantiser cimport Quantiser
from graphcodec.coders.papers.graphs.model cimport Sketch
from graphcodec.core.range_coder cimport Coder

cdef enum:
    MOST_TRIALS = 32

# A prediction and a graph to send with it, not yet transformed.
cdef struct Proposal:
    double estimate
    int variant
    Sketch sketch

@cython.final
cdef class CandidateSearch:
    cdef Menu menu
    cdef Coder counter
    cdef bint by_zeros
    cdef Quantiser quantiser
    cdef bint polishes
    cdef double prune
    cdef int trials
    cdef Block* block
    cdef Decision* best
    cdef double best_cost
    cdef double total
    cdef double energy
    cdef double residual[MOST_PIXELS]
    cdef void* listed_predictor
    cdef int listed_variants
    cdef Proposal leader
    cdef int proposal_count
    cdef Proposal proposals[MOST_TRIALS]

    cdef void decide(self, Block* block, Decision* decision) noexcept nogil
    cdef void list_variants(self, Candidate candidate) noexcept nogil
    cdef double spread(self, Candidate candidate) noexcept nogil
    cdef void try_candidate(self, Candidate candidate) noexcept nogil
    cdef void subtract(self, Candidate candidate, int variant) noexcept nogil
    cdef double side_cost(self, Candidate candidate, Proposal* proposal) noexcept nogil
    cdef void gather_proposals(self, Candidate candidate, int variant) noexcept nogil
    cdef double estimate_bits(self, Candidate candidate, Sketch* sketch) noexcept nogil
    cdef void assess(self, Candidate candidate, Proposal* proposal) noexcept nogil
    cdef void polish_leader(self, Candidate candidate) noexcept nogil
    cdef void offer(self, Candidate candidate, Proposal* proposal, bint has_levels, double cost) noexcept nogil
