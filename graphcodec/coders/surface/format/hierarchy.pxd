cimport cython
from graphcodec.coders.surface.format.lattice cimport Lattice
from graphcodec.core.memory cimport Arena

cdef enum:
    MOST_SCALES = 16

cdef struct Extent:
    short left
    short top
    short right
    short bottom

cdef struct Node:
    float x
    float y
    float mass
    Extent extent
    int parent  # -1 for a root
    int first_link

# The border between two nodes, as the number of open and of cut pixel links along it.
cdef struct Link:
    int target
    unsigned short open
    unsigned short cut

cdef struct NodeGroup:
    Extent extent
    int next_member
    int last_member
    bint touches_cut

@cython.final
cdef class Hierarchy:
    cdef Arena arena
    cdef readonly int scales
    cdef readonly int count
    cdef int capacity
    cdef int link_capacity
    cdef int starts[MOST_SCALES + 1]
    cdef Node* nodes
    cdef Link* links
    cdef int* sample_indices
    cdef int* leaders
    cdef NodeGroup* groups

    cdef void add_pixels(self, Lattice lattice) noexcept nogil
    cdef bint add_scale(self) noexcept nogil
    cdef void join_neighbours(self, int side, bint across_cells) noexcept nogil
    cdef bint fills_cell(self, int member, int side) noexcept nogil
    cdef bint mostly_open(self, int first, int second) noexcept nogil
    cdef void contract(self, int leader) noexcept nogil
    cdef void link_parent(self, int leader) noexcept nogil

cdef inline float openness(Link* link) noexcept nogil:
    return <float>link.open / (link.open + link.cut) if link.cut else 1
