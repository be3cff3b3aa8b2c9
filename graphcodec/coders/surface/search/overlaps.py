# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Inner products between the pyramid's bumps, which let the encoder search without touching pixels."""

import cython
from cython.cimports.graphcodec.coders.surface.format.pyramid import Pyramid, Tap
from cython.cimports.graphcodec.coders.surface.search.overlaps import Scatter
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memmove


class Rows:
    """A sparse matrix that grows row by row; the caller fills `starts`."""

    def __init__(self, rows: cython.int, capacity: cython.int) -> None:
        self.arena = Arena()
        self.starts = self.arena.ints(rows + 2)
        self.capacity = capacity + 1
        self.entries = cython.cast(cython.pointer[Tap], realloc(cython.NULL, self.capacity * cython.sizeof(Tap)))
        if not self.entries:
            raise MemoryError

    def __dealloc__(self) -> None:
        free(self.entries)

    def append(self, node: cython.int, weight: cython.float) -> cython.int:
        if self.used == self.capacity:
            grown = realloc(self.entries, 2 * self.capacity * cython.sizeof(Tap))
            if not grown:
                raise MemoryError
            self.entries = cython.cast(cython.pointer[Tap], grown)
            self.capacity *= 2
        self.entries[self.used] = Tap(node, weight)
        self.used += 1
        return 0


def transposed(starts: cython.p_int, entries: cython.pointer[Tap], rows: cython.int, columns: cython.int) -> Rows:
    result: Rows = Rows(columns, starts[rows])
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
    grown = realloc(matrix.entries, (2 * cython.cast(cython.size_t, matrix.used) + 1) * cython.sizeof(Tap))
    if not grown:
        raise MemoryError
    entries, starts = cython.cast(cython.pointer[Tap], grown), matrix.starts
    matrix.entries, matrix.capacity, matrix.used = entries, 2 * matrix.used + 1, 2 * matrix.used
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
def add(vector: cython.pointer[Scatter], place: cython.int, value: cython.float) -> cython.void:
    vector.places[vector.count] = place
    vector.count += not vector.listed[place]
    vector.listed[place] = True
    vector.values[place] += value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def clear(vector: cython.pointer[Scatter]) -> cython.void:
    for slot in range(vector.count):
        vector.values[vector.places[slot]] = 0
        vector.listed[vector.places[slot]] = False
    vector.count = 0


class Overlaps:
    """Keeps the products within each scale above the pixels; those across scales follow from them on demand."""

    def __init__(self, pyramid: Pyramid) -> None:
        count, pixels = pyramid.graph.count, pyramid.graph.starts[1]
        self.pyramid = pyramid
        self.arena = Arena()
        self.energies = self.arena.floats(count)
        self.fine = Scatter(self.arena.floats(count), self.arena.octets(count), self.arena.ints(count + 1), 0)
        self.coarse = Scatter(self.arena.floats(count), self.arena.octets(count), self.arena.ints(count + 1), 0)
        self.within_scale = Rows(count, 24 * (count - pixels))
        children: Rows = transposed(pyramid.first_taps, pyramid.taps, count, count)
        with cython.nogil:
            for node in range(pixels):
                self.energies[node] = 1
            for node in range(pixels, count):
                first, end = children.entries + children.starts[node], children.entries + children.starts[node + 1]
                if first < end and first.node < pixels:
                    self.add_pixels(first, end - first)
                else:
                    for child in range(end - first):
                        self.add_row(first[child].node, first[child].weight)
                    self.coarsen()
                self.energies[node] = self.fine.values[node]
                for slot in range(self.fine.count):
                    self.within_scale.append(self.fine.places[slot], self.fine.values[self.fine.places[slot]])
                self.within_scale.starts[node + 1] = self.within_scale.used
                clear(cython.address(self.fine))

    def add_row(self, node: cython.int, factor: cython.float) -> cython.void:
        """Add a bump's products with its own scale to `fine`."""
        vector = self.fine
        if node < self.pyramid.graph.starts[1]:
            add(cython.address(vector), node, factor)
        entries = self.within_scale.entries
        for entry in range(self.within_scale.starts[node], self.within_scale.starts[node + 1]):
            add(cython.address(vector), entries[entry].node, factor * entries[entry].weight)
        self.fine.count = vector.count

    def add_pixels(self, pixels: cython.pointer[Tap], count: cython.int) -> cython.void:
        """Fill `fine` with the products of these weighted pixels with scale 1. Pixels do not overlap one another."""
        taps, first_taps, vector = self.pyramid.taps, self.pyramid.first_taps, self.fine
        for pixel in range(count):
            node, value = pixels[pixel].node, pixels[pixel].weight
            for tap in range(first_taps[node], first_taps[node + 1]):
                add(cython.address(vector), taps[tap].node, taps[tap].weight * value)
        self.fine.count = vector.count

    def coarsen(self) -> cython.void:
        """Replace `fine`, something's products with one scale, by its products with the scale above."""
        taps, first_taps = self.pyramid.taps, self.pyramid.first_taps
        fine, coarse = self.fine, self.coarse
        for slot in range(fine.count):
            node = fine.places[slot]
            value = fine.values[node]
            for tap in range(first_taps[node], first_taps[node + 1]):
                add(cython.address(coarse), taps[tap].node, taps[tap].weight * value)
        clear(cython.address(fine))
        self.fine, self.coarse = coarse, fine

    def among(self, members: cython.p_int, count: cython.int, slots: cython.p_int, factors: cython.p_float) -> Rows:
        """The products between different members, each scaled; `slots` maps a node to its member or to -1."""
        upper: Rows = Rows(count, 32 * count)
        with cython.nogil:
            for member in range(count):
                self.add_row(members[member], factors[member])
                while self.fine.count:
                    for slot in range(self.fine.count):
                        node = self.fine.places[slot]
                        if slots[node] > member:
                            upper.append(slots[node], self.fine.values[node] * factors[slots[node]])
                    self.coarsen()
                upper.starts[member + 1] = upper.used
        mirror(upper, count)
        return upper
