"""format-texture-filters.md, "Deblocking"."""

import numpy as np

from reference.arithmetic import single, sum_in_order

SMOOTH, MOST = single(0.12), single(0.65)


def deblock(picture, blocks):
    """In place. Upper edges are the left edges of the transposed plane: those side by side share no sample."""
    for samples, owners, side in (picture, blocks, "width"), (picture.T, blocks.T, "height"):
        for y in range(0, len(samples), 4):
            for x in range(4, samples.shape[1], 4):
                before, after = owners[y, x - 1], owners[y, x]
                if before is not after:
                    lines = samples[y : y + 4].T
                    filter_edge(lines[x - 1 :: -1], lines[x:], getattr(before, side), getattr(after, side))


def filter_edge(p, q, p_size, q_size):
    """p[i] and q[i] have a sample for each of the four lines."""
    before, after = p[0] - p[1], q[1] - q[0]
    jump = q[0] - p[0] - 0.35 * (before + after)
    roughness = sum_in_order(abs(before - p[1] + p[2]) + abs(q[2] - q[1] - after))
    reach = 1 + int(7.0 * float(SMOOTH) / float(SMOOTH + roughness) + 0.5)
    m, n = min(reach, p_size >> 1), min(reach, q_size >> 1)
    strength = single(float(MOST) / (1.0 + float(roughness * 0.05)))
    pull = single(1) / (m + n + 1) * strength * jump
    edge = jump * jump / (single(1.8) * single(1.8))
    rise = single(pull / (1.0 + edge.astype(float)))
    p[:m] += rise * single(m - np.arange(m))[:, None]
    q[:n] -= rise * single(n - np.arange(n))[:, None]
