# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""What the decoder knows around a pyramid node when its coefficient is due, as inputs for the network."""

import cython
from cython.cimports.graphcodec.coders.surface.format.coefficient_features import (
    AWAKE,
    COEFFICIENT_FEATURES,
    IRREGULAR,
    ROOT,
    Echo,
)
from cython.cimports.graphcodec.coders.surface.format.hierarchy import (
    Borders,
    Hierarchy,
    Link,
    Node,
    borders_of,
    openness,
)
from cython.cimports.graphcodec.coders.surface.format.pyramid import MOST_LINKS, Pyramid, Tap, Taps
from cython.cimports.graphcodec.coders.surface.format.room import Room
from cython.cimports.graphcodec.core.exact import log2
from cython.cimports.libc.math import fabs, fabsf, sqrt
from cython.cimports.libc.string import memset

# The places of a 5×5 patch that are within two steps of its middle, in raster order. The first half is coded before it.
PLACES = cython.declare(cython.int, 12)
# The others share a spare place.
PATCH_PLACES = cython.declare(
    cython.int[25], [12, 12, 0, 12, 12, 12, 1, 2, 3, 12, 4, 5, 12, 6, 7, 12, 8, 9, 10, 12, 12, 12, 11, 12, 12]
)
# Above, left, right and below.
SIDES = cython.declare(cython.int[4], [2, 5, 6, 9])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def squash(value: cython.float) -> cython.float:
    return 2.0 * value / (1.0 + fabs(value))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def size_of(value: cython.float) -> cython.float:
    """About the fourth root of the magnitude, and 0 at 0."""
    return sqrt(sqrt(min(fabs(value), 1e4) + 0.0625)) - 0.5


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def walked(graph: Hierarchy, index: cython.int, room: cython.pointer[Link]) -> Borders:
    """The borders of a node that a walk takes."""
    borders = borders_of(graph, index, room)
    borders.count = min(borders.count, MOST_LINKS)
    return borders


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def state_of(node: cython.pointer[Node], taps: cython.int, is_awake: cython.bint) -> cython.int:
    return ROOT * (node.parent < 0) + AWAKE * is_awake + IRREGULAR * (taps != 4)


class Neighbourhood:
    """Rebuilds the nodes' values from the top scale down, while their coefficients are coded."""

    def __init__(self, pyramid: Pyramid, step: cython.float) -> None:
        self.pyramid, self.graph, self.step = pyramid, pyramid.graph, step
        self.memory = Room(self.graph.count)
        self.values, self.owns = self.memory.floats(self.graph.count), self.memory.floats(self.graph.count)
        self.states = self.memory.octets(self.graph.count)
        above_pixels = self.graph.count - self.graph.pixels
        self.echoes = cython.cast(cython.pointer[Echo], self.memory.take(above_pixels, cython.sizeof(Echo)))
        self.density = 0.3

    def start_scale(self, scale: cython.int) -> cython.void:
        self.scale, self.density_above = scale, log2(self.density) / 4 + 1
        self.density *= 0.5
        self.pyramid.add_interpolation(self.values, scale)
        if scale == 0:
            self.start_pixels()
            return
        taps, first_taps = self.pyramid.taps, self.pyramid.first_taps
        for index in range(self.graph.starts[scale], self.graph.starts[scale + 1]):
            count = first_taps[index + 1] - first_taps[index]
            echo = self.find_echo(Taps(taps + first_taps[index], count))
            self.echoes[index - self.graph.pixels] = echo
            self.states[index] = state_of(self.graph.nodes + index, count, echo.busy_parents > 0)

    def start_pixels(self) -> cython.void:
        """Few pixels are ever described, so their echoes are found on demand."""
        taps, first_taps, owns, states = self.pyramid.taps, self.pyramid.first_taps, self.owns, self.states
        for slot in range(self.pyramid.quad_count):
            quad = self.pyramid.quads + slot
            upper, lower = owns + quad.upper_parent, owns + quad.lower_parent
            if fabsf(upper[0]) + fabsf(upper[1]) + fabsf(lower[0]) + fabsf(lower[1]) > 0:
                states[quad.upper] = states[quad.upper + 1] = states[quad.lower] = states[quad.lower + 1] = AWAKE
        for slot in range(self.pyramid.loose_count):
            index = self.pyramid.loose_pixels[slot]
            is_awake: cython.bint = False
            for tap in range(first_taps[index], first_taps[index + 1]):
                is_awake |= owns[taps[tap].node] != 0
            states[index] = state_of(self.graph.nodes + index, first_taps[index + 1] - first_taps[index], is_awake)

    def find_echo(self, taps: Taps) -> Echo:
        echo: Echo = Echo(0, 0, 0)
        for slot in range(taps.count):
            node = taps.taps[slot].node
            weight: cython.float = taps.taps[slot].weight
            above = self.echoes + node - self.graph.pixels
            if self.owns[node] != 0:
                echo.from_parents += weight * self.owns[node]
                echo.busy_parents += fabsf(weight)
            echo.busy_ancestors += weight * (above.busy_parents + above.busy_ancestors / 4.0)
        return echo

    def echo_of(self, index: cython.int) -> Echo:
        room = cython.declare(Tap[4])
        if index < self.graph.pixels:
            return self.find_echo(self.pyramid.taps_of(index, room))
        return self.echoes[index - self.graph.pixels]

    def root_prediction(self, index: cython.int, fallback: cython.float) -> cython.float:
        """The value across the longest border. Roots come last in their scale, so only later roots are unknown."""
        room = cython.declare(Link[4])
        borders = borders_of(self.graph, index, room)
        longest = 0
        for slot in range(borders.count):
            link = borders.links + slot
            other, length = link.target, link.cut + 8 * link.open
            if length > longest and (other < index or self.graph.nodes[other].parent >= 0):
                longest, fallback = length, self.values[other]
        return fallback

    def record_zeros(self, count: cython.int) -> cython.void:
        """So many nodes that are no roots have the coefficient 0."""
        density: cython.float = self.density
        for _ in range(count):
            before: cython.float = density
            density += (1e-4 - density) / 64
            if density == before:
                break
        self.density = density

    def record(self, index: cython.int, coefficient: cython.int) -> cython.void:
        amount: cython.float = coefficient * (self.step * self.pyramid.gains[index])
        self.values[index] += amount
        if self.graph.nodes[index].parent < 0:
            return
        self.density += ((coefficient != 0) + 1e-4 - self.density) / 64
        if coefficient == 0:
            return
        self.owns[index] = amount
        near_room, far_room = cython.declare(Link[4]), cython.declare(Link[4])
        near = walked(self.graph, index, near_room)
        for slot in range(near.count):
            self.states[near.links[slot].target] |= AWAKE
            far = walked(self.graph, near.links[slot].target, far_room)
            for onward in range(far.count):
                self.states[far.links[onward].target] |= AWAKE

    def describe(self, index: cython.int, features: cython.p_float) -> cython.void:
        memset(features, 0, COEFFICIENT_FEATURES * cython.sizeof(cython.float))
        node = self.graph.nodes + index
        unit: cython.float = 1.0 / (self.step * self.pyramid.gains[index])
        features[min(self.scale, 7)] = 1
        features[8] = node.parent < 0
        features[9] = sqrt(node.mass) / (1 << self.scale) - 1
        features[10] = log2(self.density) / 4 + 1
        features[11] = self.density_above
        self.describe_ancestry(index, unit, features + 12)
        self.describe_shape(index, unit, features + 22)
        self.describe_coded(index, unit, features + 38)
        if node.parent >= 0:
            self.describe_patch(index, unit, features + 56)

    def describe_ancestry(self, index: cython.int, unit: cython.float, features: cython.p_float) -> cython.void:
        node, echo = self.graph.nodes + index, self.echo_of(index)
        if node.parent < 0:
            features[0] = log2(node.mass) / 8
            return
        features[1] = 2.0 * node.mass / self.graph.nodes[node.parent].mass - 0.5
        features[2] = self.graph.nodes[node.parent].parent < 0
        features[3] = squash(4.0 * echo.from_parents * unit)
        features[4] = size_of(4.0 * echo.from_parents * unit)
        features[5] = sqrt(echo.busy_parents)
        features[6] = sqrt(fabs(echo.busy_ancestors))
        features[7] = squash(2.0 * self.owns[node.parent] * unit)
        features[8] = self.owns[node.parent] != 0
        features[9] = squash(4.0 * self.echo_of(node.parent).from_parents * unit)

    def describe_shape(self, index: cython.int, unit: cython.float, features: cython.p_float) -> cython.void:
        """Slope and bend of the picture as the scales above predict it, and the jump across cuts."""
        room = cython.declare(Link[4])
        borders = borders_of(self.graph, index, room)
        nodes, links = self.graph.nodes, borders.links
        rises = cython.declare(cython.float[4], [0, 0, 0, 0])
        open_length, cut_length = 0, 0
        jump: cython.double = 0.0
        least_jump: cython.double = 1e4
        for link in range(borders.count):
            other = links[link].target
            if nodes[other].parent < 0 and (other > index or nodes[index].parent >= 0):
                continue
            rise: cython.float = (self.values[other] - self.owns[other] - self.values[index]) * unit
            open_length += links[link].open
            cut_length += links[link].cut
            if links[link].cut:
                jump += links[link].cut * rise
                least_jump = rise if fabs(rise) < fabs(least_jump) else least_jump
            if links[link].open > links[link].cut:
                across: cython.float = nodes[other].x - nodes[index].x
                down: cython.float = nodes[other].y - nodes[index].y
                side = (0 if across > 0 else 2) if fabs(across) > fabs(down) else (1 if down > 0 else 3)
                rises[side], features[side] = rise, 1
        for axis in range(2):
            bend: cython.float = (rises[axis] + rises[axis + 2]) * features[axis] * features[axis + 2]
            features[4 + axis] = squash(4.0 * bend)
            features[6 + axis] = size_of(4.0 * bend)
            features[8 + axis] = size_of(rises[axis] - rises[axis + 2])
        features[10] = open_length / (4.0 * (1 << self.scale))
        features[11] = min(cut_length / (2.0 * (1 << self.scale)), 4.0)
        if cut_length:
            features[12] = squash(jump / cut_length / 4)
            features[13] = size_of(jump / cut_length) / 2.0
            features[14] = squash(least_jump / 4)
            features[15] = 2 / (1 + fabs(least_jump) / 2)

    def describe_coded(self, index: cython.int, unit: cython.float, features: cython.p_float) -> cython.void:
        """Coefficients of this scale within two links: signed and unsigned, by direction."""
        near_room, far_room = cython.declare(Link[4]), cython.declare(Link[4])
        nodes, near = self.graph.nodes, walked(self.graph, index, near_room)
        node = nodes + index
        half: cython.double = 0.5 * (1 << self.scale)
        for step in range(near.count):
            target = near.links[step].target
            strength: cython.float = openness(near.links + step)
            own: cython.float = self.owns[target] * unit
            if own != 0:
                slot = 0 if fabs(nodes[target].x - node.x) > fabs(nodes[target].y - node.y) else 2
                features[slot] += strength * squash(own)
                features[slot + 1] += strength * size_of(2.0 * own)
                features[4] += (1.0 - strength) * squash(own)
                features[5] += 1.0 - strength
            features[16] += self.echo_of(target).busy_parents / 2.0
            if strength == 0:
                continue
            far = walked(self.graph, target, far_room)
            for onward in range(far.count):
                other = far.links[onward].target
                if self.owns[other] != 0 and far.links[onward].open:
                    across: cython.float = nodes[other].x - node.x
                    down: cython.float = nodes[other].y - node.y
                    slot = 6 if fabs(down) < half else 8 if fabs(across) < half else 10 if across * down > 0 else 12
                    share: cython.double = strength * openness(far.links + onward) * (1.0 if slot < 10 else 0.5)
                    features[slot] += share * squash(self.owns[other] * unit)
                    features[slot + 1] += share * size_of(2.0 * self.owns[other] * unit)
        features[14] = features[1] * features[3]
        features[15] = sqrt(features[1] + features[3] + features[7] + features[9] + features[11] + features[13])
        features[17] = features[0] * features[2]

    def gather_patch(self, index: cython.int, patch: cython.p_int) -> cython.void:
        """For each place, a node that lies there and is within two mostly open borders, or -1. No such is a root."""
        near_room, far_room = cython.declare(Link[4]), cython.declare(Link[4])
        nodes, near = self.graph.nodes, walked(self.graph, index, near_room)
        node = nodes + index
        per_cell: cython.double = 1.0 / (1 << self.scale)
        for place in range(PLACES):
            patch[place] = -1
        for step in range(near.count):
            if near.links[step].open <= near.links[step].cut:
                continue
            far = walked(self.graph, near.links[step].target, far_room)
            # The neighbour itself comes after those beyond it.
            for onward in range(far.count + 1):
                link = far.links + onward if onward < far.count else near.links + step
                column: cython.double = (nodes[link.target].x - node.x) * per_cell + 2.5
                row: cython.double = (nodes[link.target].y - node.y) * per_cell + 2.5
                is_inside: cython.bint = (link.open > link.cut) & (min(column, row) >= 0) & (max(column, row) < 5)
                square = is_inside * (5 * cython.cast(cython.int, row) + cython.cast(cython.int, column))
                patch[PATCH_PLACES[square]] = link.target

    def describe_patch(self, index: cython.int, unit: cython.float, features: cython.p_float) -> cython.void:
        """Place by place: how far the scales above leave a plane through this node, and the coefficients so far."""
        node = self.graph.nodes + index
        per_cell: cython.double = 1.0 / (1 << self.scale)
        patch = cython.declare(cython.int[13])
        xs, ys = cython.declare(cython.double[12]), cython.declare(cython.double[12])
        rises = cython.declare(cython.double[12])
        self.gather_patch(index, patch)
        xx: cython.double = 0.01
        xy: cython.double = 0.0
        yy: cython.double = 0.01
        x_rise: cython.double = 0.0
        y_rise: cython.double = 0.0
        for place in range(PLACES):
            if patch[place] >= 0:
                other = self.graph.nodes + patch[place]
                xs[place], ys[place] = (other.x - node.x) * per_cell, (other.y - node.y) * per_cell
                rises[place] = (self.values[patch[place]] - self.owns[patch[place]] - self.values[index]) * unit
                xx += xs[place] * xs[place]
                xy += xs[place] * ys[place]
                yy += ys[place] * ys[place]
                x_rise += xs[place] * rises[place]
                y_rise += ys[place] * rises[place]
        determinant: cython.double = xx * yy - xy * xy
        x_slope: cython.double = (yy * x_rise - xy * y_rise) / determinant
        y_slope: cython.double = (xx * y_rise - xy * x_rise) / determinant
        for place in range(PLACES):
            if patch[place] < 0:
                features[place] = 1
                continue
            features[12 + place] = squash(2 * (rises[place] - x_slope * xs[place] - y_slope * ys[place]))
            features[24 + place] = squash(2.0 * self.echo_of(patch[place]).from_parents * unit)
            if place < 6 and self.owns[patch[place]] != 0:
                features[36 + place] = squash(self.owns[patch[place]] * unit / 2.0)
                features[42 + place] = size_of(2.0 * self.owns[patch[place]] * unit)
        parent = self.graph.nodes + node.parent
        features[48], features[49] = (
            squash(2.0 * (node.x - parent.x) * per_cell),
            squash(2.0 * (node.y - parent.y) * per_cell),
        )
        features[50], features[51] = squash(x_slope), squash(y_slope)
        for side in range(4):
            if patch[SIDES[side]] >= 0:
                features[52 + side] = sqrt(fabs(self.echo_of(patch[SIDES[side]]).busy_parents))
