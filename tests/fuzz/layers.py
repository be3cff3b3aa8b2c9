"""Tiles of the surface, soft depth and sensor depth under table set 2: damaged ones, and forged ones of any shape."""

from dataclasses import replace
from functools import cache

import numpy as np

from coders.wavefront.tiles import TABLES
from conformance.tools import opening_choices
from fuzz.mutations import damage, scaled, write_runs
from fuzz.streams import FILES, any_container, intact, under_another_frame
from graphcodec.codec.auto.syntax import METHOD_BITS, Method, Parting, code_parting
from graphcodec.codec.container import Container, pack, unpack
from graphcodec.codec.frame import Frame
from graphcodec.coders.samples.format.holes import MaskModel, code_holes
from graphcodec.coders.samples.search.encoder import encode_samples
from graphcodec.coders.surface.format.hierarchy import Hierarchy
from graphcodec.coders.surface.format.lattice import Cell, Lattice
from graphcodec.coders.surface.format.pyramid import Pyramid
from graphcodec.coders.surface.format.syntax import Surface, code_surface
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.coders.texture.format.header import TextureHeader, code_header
from graphcodec.coders.texture.format.restoration import STAGES
from graphcodec.coders.texture.format.soft import code_size
from graphcodec.coders.texture.format.tree import Tool
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.core.steps import LARGEST_STEP, SMALLEST_STEP

METHODS = (Method.SURFACE, Method.SURFACE_AND_TEXTURE, Method.SOFT, Method.SENSOR)
MOST_PIXELS = 1 << 13


@cache
def seeds():
    def has_layer(container):
        if container.frame.table_set != TABLES or container.recipe:
            return False
        return dict(opening_choices(container.payloads[0], container.frame)).get("method") in METHODS

    return [name for name in FILES if has_layer(unpack(intact(name), None))]


def with_damaged_end(rng, container):
    """The tile's start stays, so that each of its elements gets its share of the damage."""
    payloads, place = list(container.payloads), rng.randrange(len(container.payloads))
    kept = rng.randint(0, len(payloads[place]))
    noise = rng.choice((rng.randbytes, bytes, lambda length: b"\xff" * length))(scaled(rng, 2000))
    payloads[place] = payloads[place][:kept] + rng.choice((noise, damage(rng, payloads[place][kept:])))
    return replace(container, payloads=payloads)


def any_regions(rng, shape, count):
    """Labels from 0, in blocks, stripes or single pixels."""
    height, width = scaled(rng, shape[0]), scaled(rng, shape[1])
    labels = np.random.default_rng(rng.getrandbits(32)).integers(count, size=shape)
    return labels[np.arange(shape[0]) // height][:, np.arange(shape[1]) // width]


def any_step(rng):
    return rng.choice((SMALLEST_STEP, LARGEST_STEP, scaled(rng, 1 << 16) / 64))


def write_surface(rng, coder, holes):
    """One that the syntax allows, with any cuts and zero regions, and coefficients and weights up to their limits."""
    lattice, labels = Lattice(holes), any_regions(rng, holes.shape, scaled(rng, 6))
    across, down = lattice.left_links()[:, 1:], lattice.upper_links()[1:]
    for links, differs in ((across, labels[:, 1:] != labels[:, :-1]), (down, labels[1:] != labels[:-1])):
        links[differs & (links == int(Cell.OPEN))] = int(Cell.CUT)
    lattice.pixels()[(labels == 2) & (holes == 0)] = int(Cell.ZERO)
    pyramid = Pyramid(Hierarchy(lattice))
    coefficients = np.zeros(pyramid.graph.count, np.int32)
    for _ in range(scaled(rng, 200) if len(coefficients) else 0):
        coefficients[-scaled(rng, len(coefficients))] = rng.choice((1, -1)) * scaled(rng, 1 << 27)
    weights = rng.choice((None, [rng.choice((-16, 15, rng.randrange(-16, 16))) for _ in range(4)]))
    layer = Surface(lattice, any_step(rng), pyramid, coefficients)
    code_surface(coder, layer, surface_tables(TABLES), weights and (lambda *_: weights))


def write_texture_header(rng, coder):
    code_header(coder, 1, TextureHeader(any_step(rng), rng.randrange(2 * max(Tool)), rng.randint(0, STAGES), 0, 1))


def write_sensor_depth(rng, coder, holes, frame):
    limit = rng.choice((0, 1, frame.maxval, rng.randint(0, frame.maxval)))
    parting = code_parting(coder, frame.maxval, Parting(limit, rng.random() < 0.7, rng.random() < 0.5))
    if parting.has_far:
        samples = np.where(holes, 0, any_regions(rng, holes.shape, frame.maxval) + 1).astype(np.int32)[:, :, None]
        far = encode_samples(coder, samples, frame.maxval, frame.nodata, TABLES, 1, None, None)
        holes = holes | (far[:, :, 0] > limit)
    if parting.has_surface:
        write_surface(rng, coder, holes)
    else:
        write_texture_header(rng, coder)


def forged(rng):
    """Valid up to some element, and then unlikely answers."""
    long_side = scaled(rng, rng.choice((200, 4096)))
    shape = rng.sample([long_side, rng.randint(1, min(MOST_PIXELS // long_side, long_side))], 2)
    maxval, method = rng.choice((255, 65535, scaled(rng, 65535))), rng.choice(METHODS)
    frame = Frame(shape[1], shape[0], 1, 8 if maxval < 256 else 16, maxval, rng.choice((None, 0)), table_set=TABLES)
    coder, holes = Coder(Direction.WRITE), np.zeros(shape, np.uint8)
    if frame.nodata is not None:
        holes[...] = any_regions(rng, holes.shape, scaled(rng, 8)) == 0
        code_holes(coder, holes, TABLES, MaskModel.QUICK)
    coder.raw(method, METHOD_BITS)
    if method == Method.SENSOR:
        write_sensor_depth(rng, coder, holes, frame)
    elif method == Method.SOFT:
        code_size(coder, rng.randint(1, 8))
        write_texture_header(rng, coder)
    elif rng.random() < 0.7:
        write_surface(rng, coder, holes)
        if method.has_texture:
            write_texture_header(rng, coder)
    write_runs(rng, coder, int(coder.tell()) // 8 + scaled(rng, holes.size))
    return Container(frame, [coder.finish()])


def make_layers(rng):
    if rng.random() < 0.5:
        return pack(forged(rng))
    container = with_damaged_end(rng, any_container(rng, seeds()))
    return pack(under_another_frame(rng, container) if rng.random() < 0.2 else container)
