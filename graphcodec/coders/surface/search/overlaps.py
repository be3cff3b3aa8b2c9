# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Inner products between the pyramid's bumps, which let the encoder search without touching pixels."""

import cython
from cython.cimports.graphcodec.coders.surface.format.pyramid import Pyramid, Tap, Taps
from cython.cimports.graphcodec.coders.surface.format.room import Room
from cython.cimports.graphcodec.coders.surface.search.overlaps import Scatter
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memmove

# Along one axis of a quad, the product of a parent's bump with itself and with the other parent's.
ALONG = cython.declare(cython.float[2], [0.625, 0.375])
# Most members of a working set were in the last one too, so their products are kept, up to this many.
KEPT_PER_PIXEL = cython.declare(cython.int, 8)


class Rows:
    """A sparse matrix that grows row by row; the caller fills `starts`."""

    def __init__(self, rows: cython.int, capacity: cython.int, memory: Room) -> None:
        """The entries stay in `memory` until they outgrow the capacity."""
        self.memory, self.starts, self.capacity = memory, memory.ints(rows + 2), capacity
        self.entries = cython.cast(cython.pointer[Tap], memory.reserve(capacity, cython.sizeof(Tap)))

    def __dealloc__(self) -> None:
        free(self.grown)

    def grow(self, capacity: cython.size_t) -> cython.int:
        grown = realloc(self.grown, capacity * cython.sizeof(Tap))
        if not grown:
            raise MemoryError
        if not self.grown:
            memmove(grown, self.entries, self.used * cython.sizeof(Tap))
        self.grown = self.entries = cython.cast(cython.pointer[Tap], grown)
        self.capacity = capacity
        return 0

    def extend(self, count: cython.int) -> cython.pointer[Tap]:
        """Room for so many more entries. Those so far may move."""
        if self.used + count > self.capacity:
            self.grow(2 * cython.cast(cython.size_t, self.used + count))
        self.used += count
        return self.entries + self.used - count


def transposed(starts: cython.p_int, entries: cython.pointer[Tap], rows: cython.int, columns: cython.int) -> Rows:
    result: Rows = Rows(columns, starts[rows], Room(rows))
    with cython.nogil:
        for entry in range(starts[rows]):
            result.starts[entries[entry].node + 2] += 1
        for column in range(columns):
            result.starts[column + 2] += result.starts[column + 1]
        for row in range(rows):
            for entry in range(starts[row], starts[row + 1]):
                end = result.starts + entries[entry].node + 1
                result.entries[end[0]] = Tap(row, entries[entry].weight)
                end[0] += 1
    return result


@cython.cfunc
def mirror(matrix: Rows, rows: cython.int) -> cython.int:
    """Complete a symmetric matrix from its upper half. In place, since this is the encoder's largest array."""
    arena: Arena = Arena()
    lower_lengths, filled = arena.ints(rows), arena.ints(rows)
    matrix.grow(2 * cython.cast(cython.size_t, matrix.used) + 1)
    matrix.used *= 2
    entries, starts = matrix.entries, matrix.starts
    with cython.nogil:
        for entry in range(starts[rows]):
            lower_lengths[entries[entry].node] += 1
        end = matrix.used
        for row in range(rows - 1, -1, -1):
            length = starts[row + 1] - starts[row]
            memmove(entries + end - length, entries + starts[row], length * cython.sizeof(Tap))
            starts[row + 1] = end
            end -= length + lower_lengths[row]
        for row in range(rows):
            for entry in range(starts[row] + lower_lengths[row], starts[row + 1]):
                column = entries[entry].node
                entries[starts[column] + filled[column]] = Tap(row, entries[entry].weight)
                filled[column] += 1
    return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def add(
    vector: cython.pointer[Scatter], entries: cython.pointer[Tap], count: cython.int, factor: cython.float
) -> cython.void:
    values, listed, end = vector.values, vector.listed, vector.places + vector.count
    for entry in range(count):
        place = entries[entry].node
        end[0] = place
        end += 1 - listed[place]
        listed[place] = 1
        values[place] += factor * entries[entry].weight
    vector.count = end - vector.places


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def take(vector: cython.pointer[Scatter], slot: cython.int) -> Tap:
    """Remove the value at one of the listed places. The caller takes them all, and then sets the count to 0."""
    place = vector.places[slot]
    value = vector.values[place]
    vector.values[place], vector.listed[place] = 0, 0
    return Tap(place, value)


@cython.cfunc
def new_scatter(memory: Room, size: cython.int) -> Scatter:
    return Scatter(memory.floats(size), memory.octets(size), memory.ints(size + 1), 0)


class Overlaps:
    """Keeps the products within each scale above the pixels; those across scales follow from them on demand."""

    def __init__(self, pyramid: Pyramid) -> None:
        count, pixels = pyramid.graph.count, pyramid.graph.pixels
        self.pyramid = pyramid
        self.memory = Room(count)
        self.energies, self.upward_rows = self.memory.floats(count), self.memory.ints(count)
        self.fine, self.coarse = new_scatter(self.memory, count), new_scatter(self.memory, count)
        self.within_scale = Rows(count, 24 * (count - pixels), self.memory)
        self.upward = Rows(count, KEPT_PER_PIXEL * pixels + count, self.memory)
        children: Rows = transposed(pyramid.first_taps, pyramid.taps, count, count)
        quads = children.memory.ints(4 * (count - pixels))
        with cython.nogil:
            for node in range(pixels):
                self.energies[node] = 1
            for slot in range(pyramid.quad_count):
                upper, lower = pyramid.quads[slot].upper_parent, pyramid.quads[slot].lower_parent
                quads[4 * (upper - pixels)] = quads[4 * (upper + 1 - pixels) + 1] = slot + 1
                quads[4 * (lower - pixels) + 2] = quads[4 * (lower + 1 - pixels) + 3] = slot + 1
            for node in range(pixels, count):
                own = Taps(children.entries + children.starts[node], children.starts[node + 1] - children.starts[node])
                if node < pyramid.graph.starts[2]:
                    self.add_cell(node, own, quads + 4 * (node - pixels))
                else:
                    for child in range(own.count):
                        self.add_row(own.taps[child].node, own.taps[child].weight)
                    self.coarsen()
                    self.keep_row(node)
                self.within_scale.starts[node + 1] = self.within_scale.used

    def add_cell(self, node: cython.int, pixels: Taps, quads: cython.p_int) -> cython.int:
        """The row of a node of scale 1, from its loose pixels and its quads. Pixels do not overlap one another.

        `quads` has the numbers, from 1, of those whose top left, top right, bottom left and bottom right parent it is.
        """
        taps, first_taps = self.pyramid.taps, self.pyramid.first_taps
        if quads[0] and quads[1] and quads[2] and quads[3] and not pixels.count:
            above, below = self.pyramid.quads[quads[2] - 1].upper_parent, self.pyramid.quads[quads[0] - 1].lower_parent
            row = self.within_scale.extend(9)
            for column in range(3):
                across = 2 * ALONG[0] if column == 1 else ALONG[1]
                row[column] = Tap(above + column - 1, across * ALONG[1])
                row[column + 3] = Tap(node + column - 1, across * 2 * ALONG[0])
                row[column + 6] = Tap(below + column - 1, across * ALONG[1])
            self.energies[node] = row[4].weight
            return 0
        products = cython.declare(Tap[4])
        for corner in range(4):
            if quads[corner]:
                quad = self.pyramid.quads + quads[corner] - 1
                for other in range(4):
                    parent = (quad.lower_parent if other & 2 else quad.upper_parent) + (other & 1)
                    products[other] = Tap(parent, ALONG[(corner ^ other) & 1] * ALONG[(corner ^ other) >> 1])
                add(cython.address(self.fine), products, 4, 1)
        for slot in range(pixels.count):
            first, end = first_taps[pixels.taps[slot].node], first_taps[pixels.taps[slot].node + 1]
            add(cython.address(self.fine), taps + first, end - first, pixels.taps[slot].weight)
        return self.keep_row(node)

    def keep_row(self, node: cython.int) -> cython.int:
        """Move `fine` to this node's row of `within_scale`."""
        self.energies[node] = self.fine.values[node]
        row = self.within_scale.extend(self.fine.count)
        for slot in range(self.fine.count):
            row[slot] = take(cython.address(self.fine), slot)
        self.fine.count = 0
        return 0

    def add_row(self, node: cython.int, factor: cython.float) -> cython.void:
        """Add a bump's products with its own scale to `fine`."""
        first, end = self.within_scale.starts[node], self.within_scale.starts[node + 1]
        add(cython.address(self.fine), self.within_scale.entries + first, end - first, factor)

    def coarsen(self) -> cython.void:
        """Replace `fine`, something's products with one scale above the pixels, by those with the next."""
        taps, first_taps = self.pyramid.taps, self.pyramid.first_taps
        fine, coarse = self.fine, self.coarse
        for slot in range(fine.count):
            product = take(cython.address(fine), slot)
            first = first_taps[product.node]
            add(cython.address(coarse), taps + first, first_taps[product.node + 1] - first, product.weight)
        fine.count = 0
        self.fine, self.coarse = coarse, fine

    def add_upward_row(self, node: cython.int) -> cython.int:
        """Append a bump's products with all the later ones to `upward`."""
        room = cython.declare(Tap[4])
        if node < self.pyramid.graph.pixels:
            taps = self.pyramid.taps_of(node, room)
            add(cython.address(self.fine), taps.taps, taps.count, 1)
        else:
            self.add_row(node, 1)
        while self.fine.count:
            end: cython.pointer[Tap] = self.upward.extend(self.fine.count)
            for slot in range(self.fine.count):
                end[0] = Tap(self.fine.places[slot], self.fine.values[self.fine.places[slot]])
                end += self.fine.places[slot] > node
            self.upward.used = end - self.upward.entries
            self.coarsen()
        self.upward_count += 1
        self.upward_rows[node], self.upward.starts[self.upward_count] = self.upward_count, self.upward.used
        return 0

    def among(self, members: cython.p_int, count: cython.int, slots: cython.p_int, factors: cython.p_float) -> Rows:
        """The products between different members, each scaled; `slots` maps a node to its member or to -1."""
        upper: Rows = Rows(count, 0, Room(count))
        most_kept = KEPT_PER_PIXEL * self.pyramid.graph.pixels
        with cython.nogil:
            for member in range(count):
                node = members[member]
                if not self.upward_rows[node]:
                    self.add_upward_row(node)
                first, last = self.upward.starts[self.upward_rows[node] - 1], self.upward.starts[self.upward_rows[node]]
                row, entries = upper.extend(last - first), self.upward.entries
                end: cython.pointer[Tap] = row
                for entry in range(first, last):
                    end[0] = Tap(slots[entries[entry].node], entries[entry].weight)
                    end += end.node >= 0
                for entry in range(end - row):
                    row[entry].weight *= factors[member] * factors[row[entry].node]
                upper.used = end - upper.entries
                upper.starts[member + 1] = upper.used
                if last > most_kept:
                    self.upward_rows[node], self.upward.used = 0, first
                    self.upward_count -= 1
        mirror(upper, count)
        return upper
