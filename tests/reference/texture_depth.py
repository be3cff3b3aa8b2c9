"""format-texture.md: "Soft depth" and "Sensor depth"."""

import numpy as np

from reference.arithmetic import length
from reference.reading import require
from reference.samples import read_samples
from reference.surface import read_surface
from reference.texture import read_texture


def require_depth(tile, method):
    require(tile.channels == 1 and tile.table_set > 1, f"{method} has three channels or table set 1")


def read_soft_depth(coder, tile, holes):
    require_depth(tile, "soft depth")
    s = coder.raw(3) + 1
    w, h = (tile.width * s + 7) // 8, (tile.height * s + 7) // 8
    f = min(4, 16 - length(tile.maxval))
    if holes.shape != (h, w):
        holes = np.zeros((h, w), bool)
    reduced = read_texture(
        coder, tile._replace(width=w, height=h, maxval=tile.maxval << f), holes, table="soft_texture"
    )
    total = enlarged(enlarged(reduced[..., 0], tile.width).T, tile.height).T
    return np.clip((total + 2 ** (37 + f)) >> (38 + f), 0, tile.maxval)


def enlarged(rows, width):
    """Along the rows, and times 2^19."""
    w = rows.shape[1]
    i, p = np.divmod(32 * (2 * np.arange(width) + 1) * w // width - 32, 64)
    weights = (
        -(p**3) + 128 * p**2 - 4096 * p,
        3 * p**3 - 320 * p**2 + 2**19,
        -3 * p**3 + 256 * p**2 + 4096 * p,
        p**3 - 64 * p**2,
    )
    return sum(weight * rows[:, np.clip(i + k, 0, w - 1)] for k, weight in enumerate(weights, -1))


def read_sensor_depth(coder, tile, holes):
    require_depth(tile, "sensor depth")
    limit = coder.uniform(tile.maxval + 1)
    has_far_samples, has_surface = coder.raw(1), coder.raw(1)
    samples = read_samples(coder, tile, holes)[..., 0] if has_far_samples else 0
    far = ~holes & (samples > limit)
    if has_surface:
        near = read_surface(coder, tile, holes | far)
    else:
        near = read_texture(coder, tile._replace(maxval=limit), holes | far, table="sensor_texture")[..., 0]
    return np.where(far, samples, near)
