# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Ever coarser versions of a pixel graph with cuts.

Scale 0 has a node for each surface pixel. Scale k joins connected nodes that share a cell of side 2**k, and then
joins slivers to their neighbours. A node with nothing left to join is a root. Nodes are numbered finest first.

Most cells are blocks: four plain nodes, or four pixels that are open to one another. The rules always join these four,
and nothing else to them, since a square beyond the cell would make the group too wide. So blocks take a short way to
the same result.
"""

import cython
from cython.cimports.graphcodec.coders.surface.format.hierarchy import (
    EAST,
    MOST_SCALES,
    NORTH,
    OPEN_WAY,
    PLAIN,
    SOUTH,
    SQUARE,
    WEST,
    Column,
    Extent,
    Link,
    Node,
    NodeGroup,
    beside,
    borders_of,
)
from cython.cimports.graphcodec.coders.surface.format.lattice import OPEN, SURFACE, Lattice, find_root
from cython.cimports.graphcodec.coders.surface.format.room import Room

LONGEST_BORDER = cython.declare(cython.int, 65535)
# For each pixel of the tile. Both are part of the format: where another scale might not fit, the last has only roots.
MOST_NODES = cython.declare(cython.int, 3)
MOST_BORDERS = cython.declare(cython.int, 12)
# The masses of far larger nodes are rounded, and would not tell a square.
LARGEST_SQUARE = cython.declare(cython.int, 256)
# While groups are formed, a node's `parent` is the number of its group, or -1 for a root, or this.
IN_BLOCK = cython.declare(cython.int, -2)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def union_of(a: Extent, b: Extent) -> Extent:
    return Extent(min(a.left, b.left), min(a.top, b.top), max(a.right, b.right), max(a.bottom, b.bottom))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_cell(box: Extent, side: cython.int) -> cython.bint:
    return box.right - box.left == side and box.bottom - box.top == side and not (box.left | box.top) & (side - 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def cell_of(node: cython.pointer[Node], scale: cython.int) -> cython.int:
    return (cython.cast(cython.int, node.y) >> scale << 16) + (cython.cast(cython.int, node.x) >> scale)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def way(pixel: cython.p_uchar, step: cython.Py_ssize_t, heading: cython.int) -> cython.uchar:
    """The bits of a pixel's form for one heading, from the lattice's cells."""
    bits: cython.uchar = (1 + OPEN_WAY if pixel[step] == OPEN else 1) << heading
    return bits if pixel[2 * step] == SURFACE else 0


class Hierarchy:
    def __init__(self, lattice: Lattice) -> None:
        self.area = lattice.width * lattice.height
        capacity = MOST_NODES * self.area + 1
        self.memory = Room(self.area)
        self.columns = cython.cast(cython.pointer[Column], self.memory.reserve(self.area, cython.sizeof(Column)))
        self.forms, self.first_links = self.memory.octets(capacity), self.memory.ints(capacity)
        self.nodes = cython.cast(cython.pointer[Node], self.memory.reserve(capacity, cython.sizeof(Node)))
        self.links = cython.cast(
            cython.pointer[Link], self.memory.reserve(MOST_BORDERS * self.area, cython.sizeof(Link))
        )
        scratch: Room = Room(self.area)
        row_forms, latest = scratch.octets(lattice.width), scratch.ints(lattice.width)
        self.leaders = scratch.ints(self.area)
        self.groups = cython.cast(cython.pointer[NodeGroup], scratch.reserve(self.area, cython.sizeof(NodeGroup)))
        self.extents = cython.cast(cython.pointer[Extent], scratch.reserve(capacity, cython.sizeof(Extent)))
        with cython.nogil:
            self.add_pixels(lattice, row_forms, latest)
            while self.scales < MOST_SCALES and self.has_room() and self.add_scale():
                pass

    def add_pixels(self, lattice: Lattice, row_forms: cython.p_uchar, latest: cython.p_int) -> cython.void:
        """`latest` is for the last node so far in each column."""
        nodes, forms, columns = self.nodes, self.forms, self.columns
        width: cython.Py_ssize_t = lattice.width
        stride: cython.Py_ssize_t = lattice.stride
        count: cython.int = 0
        pairs: cython.int = 0
        for y in range(lattice.height):
            row = lattice.cells + lattice.pixel(0, y)
            for x in range(width):
                cell = row + 2 * x
                row_forms[x] = way(cell, 1, EAST) | way(cell, stride, SOUTH) | way(cell, -1, WEST)
                row_forms[x] |= way(cell, -stride, NORTH)
            for x in range(width):
                if row[2 * x] == SURFACE:
                    form = row_forms[x]
                    above = latest[x] if form >> NORTH & 1 else count
                    nodes[count], forms[count] = Node(x + 0.5, y + 0.5, 1, -1), form
                    columns[count] = Column(above, count)
                    columns[above].below = latest[x] = count
                    pairs += (form >> EAST & 1) + (form >> SOUTH & 1)
                    count += 1
        self.starts[1] = self.pixels = self.count = count
        self.scales, self.pixel_links = 1, 2 * pairs

    def has_room(self) -> cython.bint:
        """Whether the last scale could be repeated."""
        first, stored = self.starts[self.scales - 1], self.first_links[self.count]
        repeated = self.pixel_links if self.scales == 1 else stored - self.first_links[first]
        if 2 * self.count - first > MOST_NODES * self.area:
            return False
        return self.pixel_links + stored + repeated <= MOST_BORDERS * self.area

    def add_scale(self) -> cython.bint:
        """False when every node is a root."""
        self.start_groups()
        if not self.group_count:
            return False
        self.join_neighbours(1 << self.scales, False)
        self.join_neighbours(1 << self.scales, True)
        for member in range(self.group_count):
            if self.groups[member].is_block:
                self.contract_block(self.groups[member].node)
            elif self.leaders[member] == member:
                self.contract(member)
        for member in range(self.group_count):
            if self.groups[member].is_block:
                self.link_block(self.groups[member].node)
            elif self.leaders[member] == member:
                self.link_parent(member)
        for index in range(self.starts[self.scales], self.count):
            if self.is_plain(index):
                self.forms[index] = PLAIN
        self.scales += 1
        self.starts[self.scales] = self.count
        return True

    def start_groups(self) -> cython.void:
        """One for each block and for each other node that is no root, in the nodes' order."""
        room = cython.declare(Link[4])
        nodes = self.nodes
        count: cython.int = 0
        for index in range(self.starts[self.scales - 1], self.count):
            if nodes[index].parent == IN_BLOCK:
                continue
            group = self.groups + count
            if self.starts_block(index):
                lower = beside(self, index, SOUTH)
                nodes[index].parent = nodes[beside(self, index, EAST)].parent = IN_BLOCK
                nodes[lower].parent = nodes[beside(self, lower, EAST)].parent = IN_BLOCK
                group.node, group.is_block = index, True
                count += 1
                continue
            joins: cython.bint = False
            touches_cut: cython.bint = False
            borders = borders_of(self, index, room)
            for link in range(borders.count):
                joins |= borders.links[link].open > borders.links[link].cut
                touches_cut |= borders.links[link].cut > 0
            if joins:
                x, y = cython.cast(cython.int, nodes[index].x), cython.cast(cython.int, nodes[index].y)
                extent: Extent = Extent(x, y, x + 1, y + 1)
                if index >= self.pixels:
                    extent = self.extents[index - self.pixels]
                group[0] = NodeGroup(extent, index, -1, count, touches_cut, False)
                nodes[index].parent = self.leaders[count] = count
                count += 1
        self.group_count = count

    def starts_block(self, index: cython.int) -> cython.bint:
        """Whether this is the top left one of a block."""
        forms = self.forms
        is_pixel: cython.bint = self.scales == 1
        east: cython.int = OPEN_WAY << EAST if is_pixel else PLAIN
        south: cython.int = OPEN_WAY << SOUTH if is_pixel else PLAIN
        place = cython.cast(cython.int, self.nodes[index].x) | cython.cast(cython.int, self.nodes[index].y)
        if place >> (self.scales - 1) & 1 or ~forms[index] & (east | south) or 1 << self.scales > LARGEST_SQUARE:
            return False
        lower = beside(self, index, SOUTH)
        if ~forms[beside(self, index, EAST)] & south or ~forms[lower] & east:
            return False
        return is_pixel or forms[beside(self, lower, EAST)] == PLAIN

    def join_neighbours(self, side: cython.int, across_cells: cython.bint) -> cython.void:
        """Join groups within a cell or, if the two together are hardly larger than one, across cells."""
        room = cython.declare(Link[4])
        widest = side + side // 4
        for member in range(self.group_count):
            if self.groups[member].is_block or (across_cells and widest == side and self.fills_cell(member, side)):
                continue
            cell = cell_of(self.nodes + self.groups[member].node, self.scales)
            borders = borders_of(self, self.groups[member].node, room)
            for link in range(borders.count):
                target = self.nodes + borders.links[link].target
                is_due: cython.bint = (target.parent > member) & (borders.links[link].open > borders.links[link].cut)
                if not is_due & (across_cells != (cell == cell_of(target, self.scales))):
                    continue
                one, other = find_root(self.leaders, member), find_root(self.leaders, target.parent)
                if one == other:
                    continue
                kept, added = self.groups + min(one, other), self.groups + max(one, other)
                extent = union_of(kept.extent, added.extent)
                if across_cells and max(extent.right - extent.left, extent.bottom - extent.top) > widest:
                    continue
                if kept.touches_cut and added.touches_cut and not self.mostly_open(max(one, other), min(one, other)):
                    continue
                self.leaders[max(one, other)] = min(one, other)
                self.groups[kept.last_member].next_member = max(one, other)
                kept.extent, kept.last_member = extent, added.last_member
                kept.touches_cut |= added.touches_cut

    def fills_cell(self, member: cython.int, side: cython.int) -> cython.bint:
        """Whether the box around a member's group is a whole cell. It then has no room to grow."""
        return is_cell(self.groups[find_root(self.leaders, member)].extent, side)

    def mostly_open(self, first: cython.int, second: cython.int) -> cython.bint:
        """Whether the whole border between two groups is more open than cut."""
        room = cython.declare(Link[4])
        open_length, cut_length = 0, 0
        member = first
        while member >= 0:
            borders = borders_of(self, self.groups[member].node, room)
            for link in range(borders.count):
                other = self.nodes[borders.links[link].target].parent
                if other >= 0 and find_root(self.leaders, other) == second:
                    open_length += borders.links[link].open
                    cut_length += borders.links[link].cut
            member = self.groups[member].next_member
        return open_length > cut_length

    def contract(self, leader: cython.int) -> cython.void:
        mass: cython.double = 0.0
        x: cython.double = 0.0
        y: cython.double = 0.0
        member = leader
        while member >= 0:
            child = self.nodes + self.groups[member].node
            child.parent = self.count
            mass += child.mass
            x += child.mass * child.x
            y += child.mass * child.y
            member = self.groups[member].next_member
        parent, box, side = self.nodes + self.count, self.groups[leader].extent, 1 << self.scales
        parent[0], self.extents[self.count - self.pixels] = Node(x / mass, y / mass, mass, -1), box
        is_full: cython.bint = side <= LARGEST_SQUARE and mass == side * side and is_cell(box, side)
        # Rounding in its members can leave the centre of a full cell a little off.
        is_centred: cython.bint = parent.x == box.left + side // 2 and parent.y == box.top + side // 2
        self.forms[self.count] = SQUARE if is_full and is_centred else 0
        self.count += 1

    def contract_block(self, corner: cython.int) -> cython.void:
        nodes, parent, lower = self.nodes, self.count, beside(self, corner, SOUTH)
        nodes[corner].parent = nodes[beside(self, corner, EAST)].parent = parent
        nodes[lower].parent = nodes[beside(self, lower, EAST)].parent = parent
        half: cython.int = 1 << (self.scales - 1)
        x = (cython.cast(cython.int, nodes[corner].x) & -half) + half
        y = (cython.cast(cython.int, nodes[corner].y) & -half) + half
        nodes[parent] = Node(x, y, 4 * half * half, -1)
        self.extents[parent - self.pixels] = Extent(x - half, y - half, x + half, y + half)
        self.forms[parent] = SQUARE
        self.count += 1

    def link_parent(self, leader: cython.int) -> cython.void:
        parent = self.nodes[self.groups[leader].node].parent
        self.first_links[parent + 1] = self.first_links[parent]
        member = leader
        while member >= 0:
            self.inherit_links(self.groups[member].node)
            member = self.groups[member].next_member

    def link_block(self, corner: cython.int) -> cython.void:
        nodes, forms = self.nodes, self.forms
        right, lower = beside(self, corner, EAST), beside(self, corner, SOUTH)
        last, parent = beside(self, lower, EAST), nodes[corner].parent
        if forms[corner] & forms[right] & forms[lower] & forms[last] == PLAIN:
            west, north = nodes[beside(self, corner, WEST)].parent, nodes[beside(self, corner, NORTH)].parent
            east, south = nodes[beside(self, right, EAST)].parent, nodes[beside(self, lower, SOUTH)].parent
            if (
                west == nodes[beside(self, lower, WEST)].parent
                and north == nodes[beside(self, right, NORTH)].parent
                and east == nodes[beside(self, last, EAST)].parent
                and south == nodes[beside(self, last, SOUTH)].parent
            ):
                # The four differ, since a group along two whole sides of a cell would be too wide.
                links, side = self.links + self.first_links[parent], 1 << self.scales
                links[0], links[1] = Link(west, side, 0), Link(north, side, 0)
                links[2], links[3] = Link(east, side, 0), Link(south, side, 0)
                self.first_links[parent + 1] = self.first_links[parent] + 4
                return
        self.first_links[parent + 1] = self.first_links[parent]
        self.inherit_links(corner)
        self.inherit_links(right)
        self.inherit_links(lower)
        self.inherit_links(last)

    def inherit_links(self, child: cython.int) -> cython.void:
        """Add a node's borders to those of its parent, which are the last so far."""
        room = cython.declare(Link[4])
        links, parent, borders = self.links, self.nodes[child].parent, borders_of(self, child, room)
        begin, end = self.first_links[parent], self.first_links[parent + 1]
        for link in range(borders.count):
            border = borders.links[link]
            target = self.nodes[border.target].parent
            if target < 0 or target == parent:
                continue
            slot = begin
            while slot < end and links[slot].target != target:
                slot += 1
            if slot == end:
                links[slot] = Link(target, border.open, border.cut)
                end += 1
            else:
                links[slot].open = min(links[slot].open + border.open, LONGEST_BORDER)
                links[slot].cut = min(links[slot].cut + border.cut, LONGEST_BORDER)
        self.first_links[parent + 1] = end

    def is_plain(self, index: cython.int) -> cython.bint:
        nodes, links = self.nodes, self.links + self.first_links[index]
        if not self.forms[index] or self.first_links[index + 1] - self.first_links[index] != 4:
            return False
        for slot in range(4):
            if links[slot].cut or not self.forms[links[slot].target]:
                return False
        return (
            nodes[links[0].target].x < nodes[index].x < nodes[links[2].target].x
            and nodes[links[1].target].y < nodes[index].y < nodes[links[3].target].y
        )
