"""format-surface-pyramid.md: "Scale 0" and "The scale above"."""

from dataclasses import dataclass

import numpy as np

from reference.arithmetic import single, sum_of_doubles


@dataclass
class Border:
    to: "Node"
    open: int = 0
    cut: int = 0

    @property
    def mostly_open(self):
        return self.open > self.cut

    @property
    def openness(self):
        return single(self.open / (self.open + self.cut))


class Node:
    parent = None
    taps = ()  # pairs of a node and its weight

    # format-surface-coefficients.md, "State", and format-surface-inputs.md, "Echoes".
    value = own = echo = busy = legacy = single(0)
    awake = recorded = False

    def __init__(self, place, mass, box, cx, cy):
        """The box is the first column and row, and then the last."""
        self.place, self.mass, self.box, self.cx, self.cy = place, mass, box, single(cx), single(cy)
        self.borders = []

    @property
    def is_root(self):
        return self.parent is None

    @property
    def walked(self):
        return self.borders[:24]

    def cell(self, side):
        return int(self.cx) // side, int(self.cy) // side


def neighbours(pixel, mask, cuts):
    """Those in the mask, as (y, x) like the pixel, each with whether its link is cut."""
    y, x = pixel
    height, width = mask.shape
    for axis, other in ((0, (y, x + 1)), (1, (y + 1, x)), (0, (y, x - 1)), (1, (y - 1, x))):
        if 0 <= other[0] < height and 0 <= other[1] < width and mask[other]:
            yield other, int(cuts[axis][max(pixel, other)])


def scale_0(surface, cuts):
    pixels = np.argwhere(surface).tolist()
    nodes = {(y, x): Node(place, 1, (x, y, x, y), x + 0.5, y + 0.5) for place, (y, x) in enumerate(pixels)}
    for pixel, node in nodes.items():
        node.borders = [Border(nodes[other], 1 - cut, cut) for other, cut in neighbours(pixel, surface, cuts)]
    return list(nodes.values())


def box_around(nodes):
    left, top, right, bottom = zip(*(node.box for node in nodes), strict=True)
    return min(left), min(top), max(right), max(bottom)


def is_small(nodes, side):
    left, top, right, bottom = box_around(nodes)
    return max(right - left, bottom - top) + 1 <= side + side // 4


def cuts_allow_joining(one, other):
    if not all(any(border.cut for node in group for border in node.borders) for group in (one, other)):
        return True
    return sum(border.open - border.cut for node in one for border in node.borders if border.to in other) > 0


def find_groups(nodes, side):
    """The section "Groups", in the order of their first members."""
    group_of = {node: [node] for node in nodes if any(border.mostly_open for border in node.borders)}
    pairs = [(n, b.to) for n in nodes for b in n.borders if b.mostly_open and b.to.place > n.place]
    for first_round in (True, False):
        for n, m in pairs:
            if group_of[n] is group_of[m] or (n.cell(side) == m.cell(side)) != first_round:
                continue
            one, other = sorted((group_of[n], group_of[m]), key=lambda group: group[0].place)
            joined = one + other
            if (first_round or is_small(joined, side)) and cuts_allow_joining(one, other):
                group_of.update(dict.fromkeys(joined, joined))
    return [group for node, group in group_of.items() if group[0] is node]


def make_parents(groups):
    """The section "Parents"."""
    for place, group in enumerate(groups):
        mass = sum(member.mass for member in group)
        cx = sum_of_doubles(member.mass * member.cx for member in group) / mass
        cy = sum_of_doubles(member.mass * member.cy for member in group) / mass
        parent = Node(place, mass, box_around(group), cx, cy)
        for member in group:
            member.parent = parent
    for group in groups:
        parent, borders = group[0].parent, {}
        for border in (border for member in group for border in member.borders):
            if border.to.parent not in (None, parent):
                merged = borders.setdefault(border.to.parent, Border(border.to.parent))
                merged.open = min(merged.open + border.open, 65535)
                merged.cut = min(merged.cut + border.cut, 65535)
        parent.borders = list(borders.values())
    return [group[0].parent for group in groups]


def build_pyramid(surface, cuts):
    """The scales from 0 upwards, still without taps."""
    scales = [scale_0(surface, cuts)]
    for k in range(1, 16):
        counted = [node for scale in (*scales, scales[-1]) for node in scale]
        if len(counted) > 3 * surface.size or sum(len(node.borders) for node in counted) > 12 * surface.size:
            break
        groups = find_groups(scales[-1], 2**k)
        if not groups:
            break
        scales.append(make_parents(groups))
    return scales
