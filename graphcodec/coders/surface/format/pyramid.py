# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The graph pyramid: a node's value is its own coefficient plus an interpolation of the scale above.

Interpolation follows open links only and fits a plane, so a coefficient adds a smooth bump that stops dead at cuts,
and a slope runs right up to them. Far from cuts the bumps are quadratic B-splines.
"""

import cython
from cython.cimports.graphcodec.coders.surface.format.hierarchy import (
    ALL_WAYS,
    EAST,
    NORTH,
    OPEN_WAY,
    PLAIN,
    SOUTH,
    WEST,
    Hierarchy,
    beside,
    next_pixel,
    openness,
)
from cython.cimports.graphcodec.coders.surface.format.pyramid import MOST_LINKS, MOST_TAPS, Quad, Stencil, Tap, Taps
from cython.cimports.graphcodec.coders.surface.format.room import Room
from cython.cimports.libc.math import fabs, sqrt

# A bump has about a quarter of the energy of its cell filled flat, so its steps are twice as high.
BUMP_GAIN = cython.declare(cython.float, 2.0)
# Parents beyond the nearest four count a little, so that a slope can be carried up to a cut.
FAR_WEIGHT = cython.declare(cython.double, 0.5)
FLATTENING = cython.declare(cython.double, 0.01)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bilinear(own: cython.float, across: cython.float, diagonal: cython.float, upright: cython.float) -> cython.float:
    """A pixel of a quad, from its four taps in their order."""
    near: cython.float = 0.5625
    middle: cython.float = 0.1875
    far: cython.float = 0.0625
    return near * own + middle * across + far * diagonal + middle * upright


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def spread(
    upper: cython.p_float, lower: cython.p_float, to_upper: cython.p_float, to_lower: cython.p_float
) -> cython.void:
    """From a quad's parents to its pixels. The weights are symmetric, so the way back is the same."""
    a: cython.float = upper[0]
    b: cython.float = upper[1]
    c: cython.float = lower[0]
    d: cython.float = lower[1]
    to_upper[0] += bilinear(a, b, d, c)
    to_upper[1] += bilinear(b, a, c, d)
    to_lower[0] += bilinear(c, d, b, a)
    to_lower[1] += bilinear(d, c, a, b)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def offer(offers: cython.p_float, end: cython.p_int, node: cython.int, strength: cython.float) -> cython.p_int:
    """Put a node at the end of a list unless it is in it, and return the new end. Branches here would be guesses."""
    before: cython.float = offers[node]
    end[0], offers[node] = node, max(before, strength)
    return end + ((before == 0) & (strength > 0))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def tent(distance: cython.double) -> cython.double:
    """Exactly max(1 − |distance|, 0), without a branch."""
    height: cython.double = 1 - fabs(distance)
    return 0.5 * (height + fabs(height))


class Pyramid:
    def __init__(self, graph: Hierarchy) -> None:
        self.graph = graph
        self.memory = Room(graph.count)
        self.first_taps, self.gains = self.memory.ints(graph.count + 1), self.memory.floats(graph.count)
        self.quads = cython.cast(cython.pointer[Quad], self.memory.reserve(graph.pixels // 4, cython.sizeof(Quad)))
        self.loose_pixels = self.memory.ints(graph.pixels)
        self.taps = cython.cast(cython.pointer[Tap], self.memory.reserve(graph.count * MOST_TAPS, cython.sizeof(Tap)))
        scratch: Room = Room(graph.count)
        offers, in_quad = scratch.floats(graph.count + 1), scratch.octets(graph.pixels)
        self.tags = scratch.octets(graph.count)
        offers[0], self.offers = 1, offers + 1  # so that -1, the parent of a root, is never new
        with cython.nogil:
            self.add_pixels(in_quad)
            for scale in range(1, graph.scales):
                self.add_scale(scale)

    def add_pixels(self, in_quad: cython.p_uchar) -> cython.void:
        nodes = self.graph.nodes
        for index in range(self.graph.pixels, self.graph.starts[2]):
            x, y = cython.cast(cython.int, nodes[index].x), cython.cast(cython.int, nodes[index].y)
            self.tags[index] = 8 * (y & 7) + (x & 7)
        used: cython.int = 0
        for index in range(self.graph.pixels):
            self.gains[index], self.first_taps[index] = 1, used
            if in_quad[index]:
                continue
            if self.add_quad(index):
                lower = next_pixel(self.graph, index, SOUTH)
                in_quad[index + 1] = in_quad[lower] = in_quad[lower + 1] = True
                continue
            self.loose_pixels[self.loose_count] = index
            self.loose_count += 1
            used += self.add_plane(index, 0, self.taps + used)
        self.first_taps[self.graph.pixels] = used

    def add_scale(self, scale: cython.int) -> cython.void:
        for index in range(self.graph.starts[scale], self.graph.starts[scale + 1]):
            node, taps = self.graph.nodes + index, self.taps + self.first_taps[index]
            self.gains[index] = (1 if node.parent < 0 else BUMP_GAIN) / sqrt(node.mass)
            count = 4 if self.add_bilinear(index, scale, taps) else self.add_plane(index, scale, taps)
            self.first_taps[index + 1] = self.first_taps[index] + count

    def add_quad(self, pixel: cython.int) -> cython.bint:
        """Add the quad whose top left pixel this is, if there is one. All four must have all their neighbours."""
        nodes, forms = self.graph.nodes, self.graph.forms
        is_odd = cython.cast(cython.int, nodes[pixel].x) & cython.cast(cython.int, nodes[pixel].y) & 1
        if not is_odd or ~forms[pixel] & (ALL_WAYS | OPEN_WAY << EAST | OPEN_WAY << SOUTH):
            return False
        lower = next_pixel(self.graph, pixel, SOUTH)
        if ~forms[lower] & (ALL_WAYS | OPEN_WAY << EAST) or ~forms[pixel + 1] & (ALL_WAYS | OPEN_WAY << SOUTH):
            return False
        if ~forms[lower + 1] & ALL_WAYS:
            return False
        for right in range(2):
            if not forms[nodes[pixel + right].parent] or not forms[nodes[lower + right].parent]:
                return False
        self.quads[self.quad_count] = Quad(pixel, lower, nodes[pixel].parent, nodes[lower].parent)
        self.quad_count += 1
        return True

    def add_bilinear(self, index: cython.int, scale: cython.int, taps: cython.pointer[Tap]) -> cython.bint:
        """The short way to the taps that `add_plane` gives a node amid plain ones, in the same order."""
        nodes, forms = self.graph.nodes, self.graph.forms
        parent = nodes[index].parent
        if forms[index] != PLAIN or parent < 0 or forms[parent] != PLAIN:
            return False
        for heading in range(4):
            if forms[beside(self.graph, index, heading)] != PLAIN:
                return False
        right = cython.cast(cython.int, nodes[index].x) >> scale & 1
        down = cython.cast(cython.int, nodes[index].y) >> scale & 1
        sideways, vertical = beside(self.graph, index, EAST if right else WEST), SOUTH if down else NORTH
        diagonal = nodes[beside(self.graph, sideways, vertical)].parent
        if not forms[diagonal]:
            return False
        taps[0] = Tap(parent, 0.5625)
        taps[1 if not right else 2 if down else 3] = Tap(nodes[sideways].parent, 0.1875)
        taps[1 if right else 3] = Tap(nodes[beside(self.graph, index, vertical)].parent, 0.1875)
        taps[3 if right and down else 2] = Tap(diagonal, 0.0625)
        return True

    def add_plane(self, index: cython.int, scale: cython.int, taps: cython.pointer[Tap]) -> cython.int:
        """The general way to a node's taps. Returns how many there are."""
        if self.graph.nodes[index].parent < 0:
            return 0
        stencil = cython.declare(Stencil)
        if scale:
            self.gather(index, cython.address(stencil))
        else:
            self.gather_pixel(index, cython.address(stencil))
        self.weigh(index, scale, cython.address(stencil))
        count: cython.int = 0
        for slot in range(stencil.count):
            taps[count] = Tap(stencil.nodes[slot], stencil.weights[slot])
            count += stencil.weights[slot] != 0
        return count

    def gather(self, index: cython.int, stencil: cython.pointer[Stencil]) -> cython.void:
        """The parents of the nodes within two links, each with the openness of the best way there."""
        nodes, links, first_links, offers = self.graph.nodes, self.graph.links, self.graph.first_links, self.offers
        end = offer(offers, stencil.nodes, nodes[index].parent, 1)
        for near in range(first_links[index], min(first_links[index + 1], first_links[index] + MOST_LINKS)):
            if not links[near].open:
                continue
            middle = links[near].target
            strength: cython.float = openness(links + near)
            end = offer(offers, end, nodes[middle].parent, strength)
            for far in range(first_links[middle], min(first_links[middle + 1], first_links[middle] + MOST_LINKS)):
                end = offer(offers, end, nodes[links[far].target].parent, strength * openness(links + far))
        found: cython.int = end - stencil.nodes
        stencil.count = min(found, MOST_TAPS)
        for slot in range(found):
            if slot < MOST_TAPS:
                stencil.weights[slot] = offers[stencil.nodes[slot]]
            offers[stencil.nodes[slot]] = 0

    def gather_pixel(self, index: cython.int, stencil: cython.pointer[Stencil]) -> cython.void:
        """The same for a pixel, whose links are wholly open or cut."""
        nodes, forms = self.graph.nodes, self.graph.forms
        parents = cython.declare(cython.int[17])
        parents[0], reached = nodes[index].parent, 1
        for heading in range(4):
            if not forms[index] & OPEN_WAY << heading:
                continue
            middle = next_pixel(self.graph, index, heading)
            parents[reached] = nodes[middle].parent
            reached += 1
            for onward in range(4):
                if onward != heading ^ 2:
                    is_open = forms[middle] // OPEN_WAY >> onward & 1
                    parents[reached] = nodes[
                        middle + is_open * (next_pixel(self.graph, middle, onward) - middle)
                    ].parent
                    reached += 1
        seen: cython.ulonglong = 0
        count = 0
        for slot in range(reached):
            tag = self.tags[parents[slot]]
            stencil.nodes[count], stencil.weights[count] = parents[slot], 1
            count += ~seen >> tag & 1
            seen |= cython.cast(cython.ulonglong, 1) << tag
        stencil.count = count

    def weigh(self, index: cython.int, scale: cython.int, stencil: cython.pointer[Stencil]) -> cython.void:
        """Turn openness into the weights of a least-squares plane through the parents, read at this node."""
        nodes = self.graph.nodes
        per_cell: cython.double = 1.0 / (2 << scale)
        xs, ys = cython.declare(cython.double[MOST_TAPS]), cython.declare(cython.double[MOST_TAPS])
        shares = cython.declare(cython.double[MOST_TAPS])
        total: cython.double = 0.0
        mean_x: cython.double = 0.0
        mean_y: cython.double = 0.0
        for slot in range(stencil.count):
            parent = nodes + stencil.nodes[slot]
            xs[slot], ys[slot] = (parent.x - nodes[index].x) * per_cell, (parent.y - nodes[index].y) * per_cell
            shares[slot] = tent(xs[slot]) * tent(ys[slot]) * stencil.weights[slot]
            total += shares[slot]
            mean_x += shares[slot] * xs[slot]
            mean_y += shares[slot] * ys[slot]
        if total == 1 and mean_x == 0 and mean_y == 0:
            for slot in range(stencil.count):
                stencil.weights[slot] = shares[slot]
            return
        total, mean_x, mean_y = 0.0, 0.0, 0.0
        for slot in range(stencil.count):
            strength: cython.float = stencil.weights[slot]
            reach: cython.double = 1 + xs[slot] * xs[slot] + ys[slot] * ys[slot]
            bulk: cython.double = sqrt(nodes[stencil.nodes[slot]].mass) * per_cell
            shares[slot] = (shares[slot] + FAR_WEIGHT * strength / (reach * reach)) * strength * bulk
            total += shares[slot]
        for slot in range(stencil.count):
            shares[slot] /= total
            mean_x += shares[slot] * xs[slot]
            mean_y += shares[slot] * ys[slot]
        xx: cython.double = FLATTENING
        xy: cython.double = 0.0
        yy: cython.double = FLATTENING
        for slot in range(stencil.count):
            xs[slot] -= mean_x
            ys[slot] -= mean_y
            xx += shares[slot] * xs[slot] * xs[slot]
            xy += shares[slot] * xs[slot] * ys[slot]
            yy += shares[slot] * ys[slot] * ys[slot]
        determinant: cython.double = xx * yy - xy * xy
        tilt_x: cython.double = (xy * mean_y - yy * mean_x) / determinant
        tilt_y: cython.double = (xy * mean_x - xx * mean_y) / determinant
        for slot in range(stencil.count):
            stencil.weights[slot] = shares[slot] * (1 + tilt_x * xs[slot] + tilt_y * ys[slot])

    def taps_of(self, index: cython.int, room: cython.pointer[Tap]) -> Taps:
        """Those of a quad's pixel are written to `room`, which holds four."""
        nodes, count = self.graph.nodes, self.first_taps[index + 1] - self.first_taps[index]
        if count or nodes[index].parent < 0:
            return Taps(self.taps + self.first_taps[index], count)
        sideways = 1 if cython.cast(cython.int, nodes[index].x) & 1 else -1
        vertical = SOUTH if cython.cast(cython.int, nodes[index].y) & 1 else NORTH
        own, upright = nodes[index].parent, nodes[next_pixel(self.graph, index, vertical)].parent
        room[0], room[1] = Tap(own, 0.5625), Tap(own + sideways, 0.1875)
        room[2], room[3] = Tap(upright + sideways, 0.0625), Tap(upright, 0.1875)
        return Taps(room, 4)

    def add_interpolation(self, values: cython.p_float, scale: cython.int) -> cython.void:
        """Add to the values of one scale what the scale above predicts."""
        taps, first_taps, first = self.taps, self.first_taps, self.graph.starts[scale]
        for slot in range(self.graph.starts[scale + 1] - first if scale else self.loose_count):
            index = first + slot if scale else self.loose_pixels[slot]
            total: cython.float = 0
            for tap in range(first_taps[index], first_taps[index + 1]):
                total += taps[tap].weight * values[taps[tap].node]
            values[index] += total
        for slot in range(0 if scale else self.quad_count):
            quad = self.quads[slot]
            spread(values + quad.upper_parent, values + quad.lower_parent, values + quad.upper, values + quad.lower)

    def synthesise(self, values: cython.p_float, finest: cython.int) -> cython.void:
        """Turn each node's coefficient into its value, in place, down to scale `finest`."""
        for scale in range(self.graph.scales - 1, finest - 1, -1):
            self.add_interpolation(values, scale)

    def correlate(self, values: cython.p_float, scale: cython.int) -> cython.void:
        """The transpose: from a picture's inner products with the bumps of one scale, those with all above."""
        taps, first_taps, first = self.taps, self.first_taps, self.graph.starts[max(scale, 1)]
        for index in range(self.graph.starts[scale + 1], self.graph.count):
            values[index] = 0
        for slot in range(0 if scale else self.quad_count):
            quad = self.quads[slot]
            spread(values + quad.upper, values + quad.lower, values + quad.upper_parent, values + quad.lower_parent)
        # The slots below 0 are for the pixels in no quad.
        for slot in range(0 if scale else -self.loose_count, self.graph.count - first):
            index = first + slot if slot >= 0 else self.loose_pixels[self.loose_count + slot]
            value: cython.float = values[index]
            for tap in range(first_taps[index], first_taps[index + 1]):
                values[taps[tap].node] += taps[tap].weight * value
