"""format-texture.md: "Header", "Planes" and "Filters"."""

import math

import numpy as np

from reference.arithmetic import single, sum_in_order
from reference.reading import require_known
from reference.surface import read_surface
from reference.texture_deblocking import deblock
from reference.texture_plane import Plane
from reference.texture_restoration import restored

TOOLS = "halves thirds matching neural tied weighted unlinked rotations network learning deblocking".split()


class Header:
    def __init__(self, coder, tile, table):
        self.table, self.table_set = table, tile.table_set
        require_known(not coder.bit(4096), "the extension of the texture layer")
        self.unit = max(coder.step(), 1 / 16)
        bits = coder.raw(11)
        self.tools = {tool for bit, tool in enumerate(TOOLS) if bits >> bit & 1}
        self.stages = coder.raw(3)
        require_known(self.stages <= 3, f"restoration in {self.stages} stages")
        self.range = 16 << coder.raw(2) if "matching" in self.tools else None
        self.axes = colour_axes(coder.uniform(32)) if tile.channels == 3 else np.ones((1, 1))


def colour_axes(hue):
    t = hue / 16.0 - 1.0
    cosine, sine = (1.0 - t * t) / (1.0 + t * t), 2.0 * t / (1.0 + t * t)
    a, b = np.array([1, 0, -1]) / math.sqrt(2.0), np.array([-1, 2, -1]) / math.sqrt(6.0)
    return np.array([np.ones(3) / math.sqrt(3.0), cosine * a + sine * b, cosine * b - sine * a])


def read_texture(coder, tile, holes, surface=None, table="texture"):
    """The picture, as height × width × channels integers."""
    header = Header(coder, tile, table)
    holes = np.pad(holes, [(0, -side % 4) for side in holes.shape], "edge")
    planes = []
    for axis in header.axes:
        span = math.fsum(abs(axis)) * tile.maxval
        limit = single((span / 2.0 if surface is None else span) / header.unit)
        planes.append(Plane(coder, header, holes, limit, guides=planes[:]))
        planes[-1].read()
    for plane in planes:
        plane.finished = filtered(coder, header, plane)
    factors = single(header.axes * header.unit)
    finished = np.array([plane.finished[: tile.height, : tile.width] for plane in planes])
    total = sum_in_order(finished[..., None] * factors[:, None, None])
    origin = single(tile.maxval / 2.0) if surface is None else surface[..., None]
    return np.clip(total + (origin + 0.5), 0, tile.maxval).astype(np.int64)


def read_texture_on_surface(coder, tile, holes):
    return read_texture(coder, tile, holes, read_surface(coder, tile, holes))


def filtered(coder, header, plane):
    picture = plane.samples.copy()
    if "deblocking" in header.tools:
        deblock(picture, plane.blocks)
    if header.stages and (n := coder.raw(4)):
        picture = (restored(picture, plane) - picture) * (n / 8.0) + picture
    return picture
