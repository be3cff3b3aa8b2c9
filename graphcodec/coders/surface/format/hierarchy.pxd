cimport cython
from graphcodec.coders.surface.format.lattice cimport Lattice
from graphcodec.coders.surface.format.room cimport Room

cdef enum:
    MOST_SCALES = 16
    EAST = 0
    SOUTH = 1
    WEST = 2
    NORTH = 3

# A pixel's form has the bit 1 << heading if it has a neighbour that way, and OPEN_WAY << heading if the link is open.
# That of a larger node is 0, SQUARE or PLAIN.
cdef enum:
    ALL_WAYS = 15
    OPEN_WAY = 16
    SQUARE = 1   # it is exactly one cell of its scale
    PLAIN = 255  # a square with uncut borders to four squares; above scale 0, in the order west, north, east, south

cdef struct Extent:
    short left
    short top
    short right
    short bottom

cdef struct Node:
    float x
    float y
    float mass
    int parent  # -1 for a root

# The nodes next to a pixel in its column. Where there is none, the pixel itself.
cdef struct Column:
    int above
    int below

# The border between two nodes, as the number of open and of cut pixel links along it.
cdef struct Link:
    int target
    unsigned short open
    unsigned short cut

cdef struct Borders:
    Link* links
    int count

cdef struct NodeGroup:
    Extent extent
    int node
    int next_member
    int last_member
    unsigned char touches_cut
    unsigned char is_block

@cython.final
cdef class Hierarchy:
    cdef Room memory
    cdef readonly int scales
    cdef readonly int count
    cdef int pixels  # the nodes of scale 0
    cdef int area
    cdef int pixel_links
    cdef int starts[MOST_SCALES + 1]
    cdef Node* nodes
    cdef unsigned char* forms
    # Pixels have columns in place of links and extents.
    cdef Column* columns
    cdef int* first_links
    cdef Link* links
    # Only while it is built.
    cdef Extent* extents  # from the first node of scale 1
    cdef int* leaders
    cdef NodeGroup* groups
    cdef int group_count

    cdef void add_pixels(self, Lattice lattice, unsigned char* row_forms, int* latest) noexcept nogil
    cdef bint has_room(self) noexcept nogil
    cdef bint add_scale(self) noexcept nogil
    cdef void start_groups(self) noexcept nogil
    cdef bint starts_block(self, int index) noexcept nogil
    cdef void join_neighbours(self, int side, bint across_cells) noexcept nogil
    cdef bint fills_cell(self, int member, int side) noexcept nogil
    cdef bint mostly_open(self, int first, int second) noexcept nogil
    cdef void contract(self, int leader) noexcept nogil
    cdef void contract_block(self, int corner) noexcept nogil
    cdef void link_parent(self, int leader) noexcept nogil
    cdef void link_block(self, int corner) noexcept nogil
    cdef void inherit_links(self, int child) noexcept nogil
    cdef bint is_plain(self, int index) noexcept nogil

cdef inline float openness(Link* link) noexcept nogil:
    return <float>link.open / (link.open + link.cut)

cdef inline int next_pixel(Hierarchy graph, int pixel, int heading) noexcept nogil:
    if heading & 1:
        return graph.columns[pixel].below if heading == SOUTH else graph.columns[pixel].above
    return pixel + 1 - heading

# The neighbour of a pixel or of a plain node.
cdef inline int beside(Hierarchy graph, int index, int heading) noexcept nogil:
    if index < graph.pixels:
        return next_pixel(graph, index, heading)
    return graph.links[graph.first_links[index] + (heading ^ 2)].target

# A pixel's links are not stored. They are written to `room`, which holds four, in order of heading.
cdef inline Borders borders_of(Hierarchy graph, int index, Link* room) noexcept nogil:
    cdef int heading, form, is_open, count = 0
    if index >= graph.pixels:
        return Borders(graph.links + graph.first_links[index], graph.first_links[index + 1] - graph.first_links[index])
    form = graph.forms[index]
    for heading in range(4):
        is_open = form & (OPEN_WAY << heading) != 0
        room[count] = Link(next_pixel(graph, index, heading), is_open, 1 - is_open)
        count += form >> heading & 1
    return Borders(room, count)
