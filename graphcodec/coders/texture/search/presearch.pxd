cimport cython
from graphcodec.coders.texture.format.patch cimport Patch, View
from graphcodec.coders.texture.format.plane cimport LARGEST, MOST_SAMPLES, Plane, Rect
from graphcodec.coders.texture.format.separable cimport Basis
from graphcodec.coders.texture.format.tree cimport TreeNode

# How hard the encoder looks: the fields of `efforts.Breadth`, which explains them.
cdef struct BreadthStruct:
    int presearch_modes
    float lookahead, margin, cutoff
    int splits, likely_modes, spaced_modes, refinements, modes, transforms, finalists, priced_finalists

ctypedef float Products[3][LARGEST]

cdef struct Report:
    float whole, best  # estimated bits as one block, and with the best splits; 0 until known
    int mode
    float coded  # the cost that the real search first found, or 0
    int coded_split

cdef float rough_cost(Basis* basis, float* residual, float* coefficients, float bits_per_error) noexcept nogil
cdef float dropped_energy(Basis* basis, float* residual, float* coefficients) noexcept nogil
cdef float cost_of_coefficients(float* coefficients, int count, float bits_per_error) noexcept nogil

@cython.final
cdef class Presearch:
    cdef Plane plane
    cdef Patch patch
    cdef int tools
    cdef BreadthStruct breadth
    cdef float bits_per_error
    cdef Report reports[5][5][16][16]
    cdef float tensors[16][16][3]
    cdef float room[MOST_SAMPLES]
    cdef float residual[MOST_SAMPLES]

    cdef void survey(self, TreeNode* root) noexcept nogil
    cdef void measure_gradients(self, Rect root) noexcept nogil
    cdef int dominant_direction(self, Rect rect) noexcept nogil
    cdef Report* report(self, Rect rect) noexcept nogil
    cdef void try_mode(self, Report* report, int mode, float bits) noexcept nogil
    cdef float whole_cost(self, Rect rect) noexcept nogil
    cdef float best_cost(self, TreeNode* node) noexcept nogil
    cdef float known_cost(self, TreeNode* node, int split) noexcept nogil
