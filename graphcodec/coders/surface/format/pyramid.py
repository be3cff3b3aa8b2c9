# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The graph pyramid: a node's value is its own coefficient plus an interpolation of the scale above.

Interpolation follows open links only and fits a plane, so a coefficient adds a smooth bump that stops dead at cuts,
and a slope runs right up to them. Far from cuts the bumps are quadratic B-splines.
"""

import cython
from cython.cimports.graphcodec.coders.surface.format.hierarchy import Hierarchy, openness
from cython.cimports.graphcodec.coders.surface.format.pyramid import MOST_LINKS, MOST_TAPS, Stencil, Tap
from cython.cimports.graphcodec.core.memory import Arena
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
def offer(stencil: cython.pointer[Stencil], node: cython.int, strength: cython.float) -> cython.void:
    for slot in range(stencil.count):
        if stencil.taps[slot].node == node:
            stencil.taps[slot].weight = max(stencil.taps[slot].weight, strength)
            return
    if node >= 0 and stencil.count < MOST_TAPS:
        stencil.taps[stencil.count] = Tap(node, strength)
        stencil.count += 1


class Pyramid:
    def __init__(self, graph: Hierarchy) -> None:
        self.graph = graph
        self.arena = Arena()
        self.first_taps = self.arena.ints(graph.count + 1)
        self.taps = cython.cast(cython.pointer[Tap], self.arena.take(graph.count * MOST_TAPS, cython.sizeof(Tap)))
        self.gains = self.arena.floats(graph.count)
        stencil = cython.declare(Stencil)
        used = 0
        with cython.nogil:
            for scale in range(graph.scales):
                for index in range(graph.starts[scale], graph.starts[scale + 1]):
                    is_root: cython.bint = graph.nodes[index].parent < 0
                    self.gains[index] = (1 if is_root or scale == 0 else BUMP_GAIN) / sqrt(graph.nodes[index].mass)
                    if scale == 0 and self.add_bilinear(index, self.taps + used):
                        used += 4
                    elif not is_root:
                        self.gather(index, cython.address(stencil))
                        self.weigh(index, scale, cython.address(stencil))
                        for slot in range(stencil.count):
                            if stencil.taps[slot].weight != 0:
                                self.taps[used] = stencil.taps[slot]
                                used += 1
                    self.first_taps[index + 1] = used

    def add_bilinear(self, index: cython.int, taps: cython.pointer[Tap]) -> cython.bint:
        """The short way for a pixel whose four nearest parents are whole cells, reached by open links."""
        nodes, links = self.graph.nodes, self.graph.links
        right, down = nodes[index].extent.left & 1, nodes[index].extent.top & 1
        # Once round the square of pixels that it shares with those cells. A pixel's links are in order of heading.
        headings = cython.declare(cython.int[4], [2 - 2 * right, 3 - 2 * down, 2 * right, 1 + 2 * down])
        weights = cython.declare(cython.float[4], [0.5625, 0.1875, 0.0625, 0.1875])
        for corner in range(4):
            node = nodes + index
            if node[1].first_link - node.first_link != 4 or not links[node.first_link + headings[corner]].open:
                return False
            parent = nodes + node.parent
            if parent.mass != 4 or parent.x != (node.extent.left | 1) or parent.y != (node.extent.top | 1):
                return False
            taps[corner] = Tap(node.parent, weights[corner])
            index = links[node.first_link + headings[corner]].target
        return True

    def gather(self, index: cython.int, stencil: cython.pointer[Stencil]) -> cython.void:
        """The parents of the nodes within two links, each with the openness of the best way there."""
        nodes, links = self.graph.nodes, self.graph.links
        stencil.count = 0
        offer(stencil, nodes[index].parent, 1)
        for near in range(
            nodes[index].first_link, min(nodes[index + 1].first_link, nodes[index].first_link + MOST_LINKS)
        ):
            if not links[near].open:
                continue
            middle = nodes + links[near].target
            strength = openness(links + near)
            offer(stencil, middle.parent, strength)
            for far in range(middle.first_link, min(middle[1].first_link, middle.first_link + MOST_LINKS)):
                # The node's own parent, to which half of these lead, already has the greatest strength.
                if links[far].open and nodes[links[far].target].parent != nodes[index].parent:
                    offer(stencil, nodes[links[far].target].parent, strength * openness(links + far))

    def weigh(self, index: cython.int, scale: cython.int, stencil: cython.pointer[Stencil]) -> cython.void:
        """Turn openness into the weights of a least-squares plane through the parents, read at this node."""
        nodes = self.graph.nodes
        per_cell = 1.0 / (2 << scale)
        xs, ys, shares = stencil.xs, stencil.ys, stencil.shares
        total, mean_x, mean_y = 0.0, 0.0, 0.0
        for slot in range(stencil.count):
            parent = nodes + stencil.taps[slot].node
            xs[slot], ys[slot] = (parent.x - nodes[index].x) * per_cell, (parent.y - nodes[index].y) * per_cell
            shares[slot] = max(1 - fabs(xs[slot]), 0.0) * max(1 - fabs(ys[slot]), 0.0) * stencil.taps[slot].weight
            total += shares[slot]
            mean_x += shares[slot] * xs[slot]
            mean_y += shares[slot] * ys[slot]
        if total == 1 and mean_x == 0 and mean_y == 0:
            for slot in range(stencil.count):
                stencil.taps[slot].weight = shares[slot]
            return
        total, mean_x, mean_y = 0.0, 0.0, 0.0
        for slot in range(stencil.count):
            strength = stencil.taps[slot].weight
            reach = 1 + xs[slot] * xs[slot] + ys[slot] * ys[slot]
            bulk = sqrt(nodes[stencil.taps[slot].node].mass) * per_cell
            shares[slot] = (shares[slot] + FAR_WEIGHT * strength / (reach * reach)) * strength * bulk
            total += shares[slot]
        for slot in range(stencil.count):
            shares[slot] /= total
            mean_x += shares[slot] * xs[slot]
            mean_y += shares[slot] * ys[slot]
        xx, xy, yy = FLATTENING, 0.0, FLATTENING
        for slot in range(stencil.count):
            xs[slot] -= mean_x
            ys[slot] -= mean_y
            xx += shares[slot] * xs[slot] * xs[slot]
            xy += shares[slot] * xs[slot] * ys[slot]
            yy += shares[slot] * ys[slot] * ys[slot]
        determinant = xx * yy - xy * xy
        tilt_x, tilt_y = (xy * mean_y - yy * mean_x) / determinant, (xy * mean_x - xx * mean_y) / determinant
        for slot in range(stencil.count):
            stencil.taps[slot].weight = shares[slot] * (1 + tilt_x * xs[slot] + tilt_y * ys[slot])

    def interpolate(self, index: cython.int, values: cython.p_float) -> cython.float:
        total: cython.float = 0
        for tap in range(self.first_taps[index], self.first_taps[index + 1]):
            total += self.taps[tap].weight * values[self.taps[tap].node]
        return total

    def synthesise(self, values: cython.p_float, finest: cython.int) -> cython.void:
        """Turn each node's coefficient into its value, in place, down to scale `finest`."""
        for index in range(self.graph.count - 1, self.graph.starts[finest] - 1, -1):
            values[index] += self.interpolate(index, values)

    def correlate(self, values: cython.p_float, scale: cython.int) -> cython.void:
        """The transpose: from a picture's inner products with the bumps of one scale, those with all above."""
        for index in range(self.graph.starts[scale + 1], self.graph.count):
            values[index] = 0
        for index in range(self.graph.starts[scale], self.graph.count):
            value = values[index]
            for tap in range(self.first_taps[index], self.first_taps[index + 1]):
                values[self.taps[tap].node] += self.taps[tap].weight * value
