"""format-texture-prediction.md, "The match"."""

import numpy as np

from reference.arithmetic import single, sum_in_order
from reference.texture_functions import slog

NO_MATCH = None, [0, 0]


def template(block):
    sides = [side for side in block.sides if side.present]
    offsets = []
    for d in range(3):
        for side in sides:
            gap = max(side.length >> 4, 1) * (2 if d else 1)
            offsets += [side.ordered(i + d % gap, -1 - d) for i in range(0, side.length, gap)]
        if len(sides) == 2:
            offsets.append((-1 - d, -1 - d))
    return offsets


def candidates(block):
    plane, x, y, w, h = block.plane, block.x, block.y, block.width, block.height
    search = plane.header.range
    leftmost = max(x - w - search + 1, 3 * (x > 0))
    highest = max(y - h - (search >> 1), 3 * (y > 0))
    lowest = y + min(block.sides[1].reach - h, search >> 2)
    stop = min(x + w + search, plane.width)
    end, found = x, []
    for cy in range(lowest, highest - 1, -1):
        while cy + h <= y and end < stop and plane.blocks[cy + h - 1, end]:
            end += 4
        found += [(cx, cy) for cx in range(leftmost, end - w + 1)]
    return found


def find_match(block):
    """The match, upright, and the two match facts."""
    plane = block.plane
    if plane.guides or "matching" not in plane.tools:
        return NO_MATCH
    offsets, found = template(block), candidates(block)
    if not (offsets and found):
        return NO_MATCH
    n = len(offsets)
    (across, down), (cx, cy) = np.transpose(offsets)[..., None], np.transpose(found)
    differences = plane.samples[cy + down, cx + across] - plane.samples[block.y + down, block.x + across]
    d = differences[1:] - differences[0]
    s, q = sum_in_order(d), sum_in_order(d * d)
    errors = np.maximum(q - s * s * (single(1) / n), 0)

    kept = np.argsort(errors, kind="stable")[:6]
    e, noise = errors[kept], single(0.05) * n
    like = (e[0] + noise) / (e + noise)
    weights = like * like * like
    shares = weights / sum_in_order(weights)
    rises = sum_in_order(-differences[:, kept]) / n - block.base
    copies = np.array([plane.samples[cy[c] :, cx[c] :][: block.height, : block.width] for c in kept])
    match = sum_in_order(shares[:, None, None] * (copies + rises[:, None, None]))
    return match, [slog(16.0 * (e[0] / n)) / 4.0 - 1.0, min(slog((e[-1] - e[0]) / (e[0] + noise)), 4.0)]
