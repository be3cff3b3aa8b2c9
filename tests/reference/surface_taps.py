"""format-surface-pyramid.md, "Taps"."""

import numpy as np

from reference.arithmetic import single, sum_of_doubles

QUAD_WEIGHTS = single([0.5625, 0.1875, 0.0625, 0.1875])


def find_taps(scales):
    pixels = {node.box[:2]: node for node in scales[0]}
    for x, y in pixels:
        if x % 2 and y % 2:
            tap_quad([pixels.get(at) for at in ((x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1))])
    for k, scale in enumerate(scales):
        for node in scale:
            if not (node.is_root or node.taps):
                nodes, strengths = zip(*candidates(node), strict=True)
                weights = single(find_weights(node, nodes, np.array(strengths, float), 2 ** (k + 1)))
                node.taps = [(tap, weight) for tap, weight in zip(nodes, weights, strict=True) if weight]


def is_a_cell(parent):
    left, top, right, bottom = parent.box
    return parent.mass == 4 and (left % 2, top % 2, right - left, bottom - top) == (0, 0, 1, 1)


def tap_quad(four):
    """The section "Quads": gives four pixels, in raster order, their taps if they are one."""
    if not all(node and len(node.borders) == 4 and node.parent and is_a_cell(node.parent) for node in four):
        return
    if not any(border.cut for node in four for border in node.borders if border.to in four):
        for i, node in enumerate(four):
            node.taps = [(four[i ^ flip].parent, w) for flip, w in zip((0, 1, 3, 2), QUAD_WEIGHTS, strict=True)]


def candidates(n):
    """The section "Candidates", each with its strength."""
    strengths = {}

    def offer(node, strength):
        if strength and not node.is_root:
            strengths[node.parent] = max(strengths.get(node.parent, strength), strength)

    offer(n, single(1))
    for b in n.walked:
        if b.open:
            openness = b.openness
            offer(b.to, openness)
            for c in b.to.walked:
                offer(c.to, openness * c.openness)
    return list(strengths.items())[:14]


def find_weights(n, nodes, strength, side):
    """The section "Weights". Each array has a double for each candidate."""
    u = np.array([node.cx - n.cx for node in nodes], float) / side
    v = np.array([node.cy - n.cy for node in nodes], float) / side
    tent = np.maximum(1.0 - abs(u), 0.0) * np.maximum(1.0 - abs(v), 0.0) * strength
    if sum_of_doubles(tent) == 1 and sum_of_doubles(tent * u) == sum_of_doubles(tent * v) == 0:
        return tent
    reach = 1.0 + u * u + v * v
    bulk = np.sqrt([node.mass for node in nodes]) / side
    pull = (tent + 0.5 * strength / (reach * reach)) * strength * bulk
    share = pull / sum_of_doubles(pull)
    mu, mv = sum_of_doubles(share * u), sum_of_doubles(share * v)
    p, q = u - mu, v - mv
    pp = sum_of_doubles(share * p * p, 0.01)
    pq = sum_of_doubles(share * p * q)
    qq = sum_of_doubles(share * q * q, 0.01)
    determinant = pp * qq - pq * pq
    tu = (pq * mv - qq * mu) / determinant
    tv = (pq * mu - pp * mv) / determinant
    return share * (1.0 + tu * p + tv * q)
