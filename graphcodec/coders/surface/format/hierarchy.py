# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Ever coarser versions of a pixel graph with cuts.

Scale 0 has a node for each surface pixel. Scale k joins connected nodes that share a cell of side 2**k, and then
joins slivers to their neighbours. A node with nothing left to join is a root. Nodes are numbered finest first.
"""

import cython
from cython.cimports.graphcodec.coders.surface.format.hierarchy import MOST_SCALES, Extent, Link, Node, NodeGroup
from cython.cimports.graphcodec.coders.surface.format.lattice import OPEN, SURFACE, Lattice, find_root
from cython.cimports.graphcodec.core.memory import Arena

LONGEST_BORDER = cython.declare(cython.int, 65535)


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
def cell_of(node: cython.pointer[Node], scale: cython.int) -> cython.int:
    return (cython.cast(cython.int, node.y) >> scale << 16) + (cython.cast(cython.int, node.x) >> scale)


class Hierarchy:
    def __init__(self, lattice: Lattice) -> None:
        pixels: cython.int = lattice.width * lattice.height
        self.arena = Arena()
        # Both are part of the format: where another scale might not fit, the last one's nodes are all roots.
        self.capacity = 3 * pixels
        self.link_capacity = 12 * pixels
        self.nodes = cython.cast(cython.pointer[Node], self.arena.take(self.capacity + 1, cython.sizeof(Node)))
        self.links = cython.cast(cython.pointer[Link], self.arena.take(self.link_capacity, cython.sizeof(Link)))
        self.sample_indices = self.arena.ints(pixels)
        scratch: Arena = Arena()
        self.leaders = scratch.ints(pixels)
        self.groups = cython.cast(cython.pointer[NodeGroup], scratch.take(pixels, cython.sizeof(NodeGroup)))
        with cython.nogil:
            self.add_pixels(lattice)
            while self.scales < MOST_SCALES and self.add_scale():
                pass

    def add_pixels(self, lattice: Lattice) -> cython.void:
        numbers = self.leaders
        for y in range(lattice.height):
            for x in range(lattice.width):
                if lattice.cells[lattice.pixel(x, y)] == SURFACE:
                    numbers[y * lattice.width + x] = self.count
                    self.sample_indices[self.count] = y * lattice.width + x
                    self.nodes[self.count] = Node(x + 0.5, y + 0.5, 1, Extent(x, y, x + 1, y + 1), -1, 0)
                    self.count += 1
        offsets = cython.declare(cython.int[4], [1, lattice.width, -1, -lattice.width])
        used = 0
        for index in range(self.count):
            cell = lattice.pixel(self.nodes[index].extent.left, self.nodes[index].extent.top)
            for heading in range(4):
                if lattice.cells[cell + 2 * lattice.steps[heading]] == SURFACE:
                    is_open: cython.bint = lattice.cells[cell + lattice.steps[heading]] == OPEN
                    self.links[used] = Link(
                        numbers[self.sample_indices[index] + offsets[heading]], is_open, not is_open
                    )
                    used += 1
            self.nodes[index + 1].first_link = used
        self.scales = 1
        self.starts[1] = self.count

    def add_scale(self) -> cython.bint:
        """False when every node is a root. Leaders and groups are indexed from the start of the finer scale."""
        first, end = self.starts[self.scales - 1], self.count
        links_end = self.nodes[end].first_link
        if 2 * end - first > self.capacity or 2 * links_end - self.nodes[first].first_link > self.link_capacity:
            return False
        for index in range(first, end):
            joins: cython.bint = False
            touches_cut: cython.bint = False
            for link in range(self.nodes[index].first_link, self.nodes[index + 1].first_link):
                joins |= self.links[link].open > self.links[link].cut
                touches_cut |= self.links[link].cut > 0
            self.leaders[index - first] = index - first if joins else -1
            self.groups[index - first] = NodeGroup(self.nodes[index].extent, -1, index - first, touches_cut)
        self.join_neighbours(1 << self.scales, False)
        self.join_neighbours(1 << self.scales, True)
        for member in range(end - first):
            if self.leaders[member] == member:
                self.contract(member)
        for member in range(end - first):
            if self.leaders[member] == member:
                self.link_parent(member)
        if self.count == end:
            return False
        self.scales += 1
        self.starts[self.scales] = self.count
        return True

    def join_neighbours(self, side: cython.int, across_cells: cython.bint) -> cython.void:
        """Join groups within a cell or, if the two together are hardly larger than one, across cells."""
        first = self.starts[self.scales - 1]
        widest = side + side // 4
        for index in range(first, self.count):
            if across_cells and widest == side and self.fills_cell(index - first, side):
                continue
            cell = cell_of(self.nodes + index, self.scales)
            for link in range(self.nodes[index].first_link, self.nodes[index + 1].first_link):
                target = self.links[link].target
                if target < index or self.links[link].open <= self.links[link].cut:
                    continue
                if across_cells == (cell == cell_of(self.nodes + target, self.scales)):
                    continue
                one, other = find_root(self.leaders, index - first), find_root(self.leaders, target - first)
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
                kept[0] = NodeGroup(extent, kept.next_member, added.last_member, kept.touches_cut or added.touches_cut)

    def fills_cell(self, member: cython.int, side: cython.int) -> cython.bint:
        """Whether the box around a member's group is a whole cell, as most are. It then has no room to grow."""
        if self.leaders[member] < 0:
            return False
        box = self.groups[find_root(self.leaders, member)].extent
        return box.right - box.left == side and box.bottom - box.top == side and not (box.left | box.top) & (side - 1)

    def mostly_open(self, first: cython.int, second: cython.int) -> cython.bint:
        """Whether the whole border between two groups is more open than cut."""
        start = self.starts[self.scales - 1]
        open_length, cut_length = 0, 0
        member = first
        while member >= 0:
            for link in range(self.nodes[start + member].first_link, self.nodes[start + member + 1].first_link):
                other = self.links[link].target - start
                if self.leaders[other] >= 0 and find_root(self.leaders, other) == second:
                    open_length += self.links[link].open
                    cut_length += self.links[link].cut
            member = self.groups[member].next_member
        return open_length > cut_length

    def contract(self, leader: cython.int) -> cython.void:
        mass, x, y = 0.0, 0.0, 0.0
        member = leader
        while member >= 0:
            child = self.nodes + self.starts[self.scales - 1] + member
            child.parent = self.count
            mass += child.mass
            x += child.mass * child.x
            y += child.mass * child.y
            member = self.groups[member].next_member
        parent = self.nodes + self.count
        parent[0] = Node(x / mass, y / mass, mass, self.groups[leader].extent, -1, parent.first_link)
        self.count += 1

    def link_parent(self, leader: cython.int) -> cython.void:
        children = self.nodes + self.starts[self.scales - 1]
        parent = children[leader].parent
        begin = self.nodes[parent].first_link
        end: cython.int = begin
        member = leader
        while member >= 0:
            for link in range(children[member].first_link, children[member + 1].first_link):
                target = self.nodes[self.links[link].target].parent
                if target < 0 or target == parent:
                    continue
                slot = begin
                while slot < end and self.links[slot].target != target:
                    slot += 1
                end += slot == end
                self.links[slot].target = target
                self.links[slot].open = min(self.links[slot].open + self.links[link].open, LONGEST_BORDER)
                self.links[slot].cut = min(self.links[slot].cut + self.links[link].cut, LONGEST_BORDER)
            member = self.groups[member].next_member
        self.nodes[parent + 1].first_link = end
