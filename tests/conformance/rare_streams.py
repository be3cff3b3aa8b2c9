"""Streams for what the encoder seldom or never chooses, but every decoder must read."""

import sys
from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np

from coders.wavefront import tiles
from conformance import pictures
from conformance.makers import coded, forced, parted, reduced
from conformance.pictures import COLOUR, DISPARITY, GREY, RENDERED, SENSOR
from graphcodec.codec.auto.syntax import METHOD_BITS, Method, Parting
from graphcodec.codec.container import Container, Layout, pack, seal, unpack, unseal
from graphcodec.codec.frame import WIDE_HOLE, WIDE_MAXVAL, Frame
from graphcodec.codec.numbers.format.packing import pack_low_bits, pack_runs, type_for_bits
from graphcodec.codec.numbers.format.scales import Bits, Geometric, Linear, Listed
from graphcodec.codec.numbers.format.value_map import ValueMapping
from graphcodec.codec.sample_type import SampleType, patterns_of
from graphcodec.coders.surface.format.hierarchy import Hierarchy
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.pyramid import Pyramid
from graphcodec.coders.surface.format.syntax import Surface, code_surface
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.coders.wavefront.format.header import Model, Work
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.coders.wavefront.search.smoothing import PASSES
from graphcodec.core.fields import Reader, number
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.images import ImageFile, gfc

FILTER_WEIGHTS = [15, -16, 7, -3]
# Every value of a byte, in no order.
CODES = (np.arange(256).reshape(8, 32, 1) * 167 % 256).astype(np.uint8)


def with_filter(encode):
    """On so small a surface the filter would not pay for its weights."""

    def filtered():
        with mock.patch("graphcodec.coders.surface.search.encoder.best_weights", return_value=FILTER_WEIGHTS):
            return encode()

    return filtered


def by_model(model, samples, nodata=None, **options):
    """One tile of the wavefront, of H×W×C samples. Those of 32 bits still need a value map."""

    def encode():
        height, width, channels = samples.shape
        maxval = WIDE_MAXVAL if samples.dtype == np.int32 else np.iinfo(samples.dtype).max
        frame = Frame(width, height, channels, 8 * samples.itemsize, maxval, nodata, table_set=tiles.TABLES)
        if samples.dtype == np.int32:
            frame = replace(frame, value_map=ValueMapping(SampleType(samples.dtype, None, None), Bits()))
        return pack(Container(frame, [tiles.encode(samples, model, nodata, **options)]))

    return encode


def mapped(encode, dtype, scale, base=0, maxval=None, nodata=None, hole=0, lows=(0, 0)):
    """Another stream's samples as the codes of a value map. `lows` are the low bits, and the codes that have them."""

    def with_map():
        container, (bits, count) = unpack(encode(), None), lows
        scattered = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - bits)
        runs = pack_runs(patterns_of(np.array([hole] * (container.frame.nodata is not None), dtype)))
        kind = SampleType(np.dtype(dtype), maxval, nodata)
        low_stream = pack_low_bits(scattered.astype(type_for_bits(bits)), bits, 6)
        value_map = ValueMapping(kind, scale, base, bits, low_stream, *runs)
        return pack(replace(container, frame=replace(container.frame, value_map=value_map)))

    return with_map


def lone_coefficients():
    """A flat surface, but for a few nodes of each quiet scale that lie far from each other."""
    height, width = 40, 176
    lattice = Lattice(np.zeros((height, width), np.uint8))
    pyramid = Pyramid(Hierarchy(lattice))
    coefficients, start = np.zeros(pyramid.graph.count, np.int32), 0
    coefficients[-1] = 2500
    for scale, places in enumerate(([(3, 30), (5, 65), (36, 16), (36, 50)], [(2, 45)], [(7, 9)], [(2, 15)])):
        for row, column in places:
            coefficients[start + row * (width >> scale) + column] = (-2) ** scale * 3
        start += height * width >> 2 * scale
    coder = Coder(Direction.WRITE)
    coder.raw(Method.SURFACE, METHOD_BITS)
    code_surface(coder, Surface(lattice, 4.0, pyramid, coefficients), surface_tables(tiles.TABLES))
    coder.raw(0, 1)  # no corrections
    return pack(Container(Frame(width, height, 1, 8, 255, table_set=tiles.TABLES), [coder.finish()]))


def layer_streams():
    """Each layer on 8 bits with a zero region, and on tiles of codes with holes, under a bound."""
    shallow, deep = DISPARITY[8:32, :28].copy(), SENSOR[16:40, 8:40]
    shallow[:12, 14:] = 0
    middles = [int(np.median(each[each > 0])) for each in (shallow, deep)]
    layers = {
        "surface2": lambda limit, *given, **options: forced(Method.SURFACE, *given, **options),
        "surface2-and-texture": lambda limit, *given, **options: forced(Method.SURFACE_AND_TEXTURE, *given, **options),
        "texture": lambda limit, *given, **options: forced(Method.TEXTURE, *given, **options),
        "soft": lambda limit, *given, **options: reduced(6, *given, **options),
        "sensor-texture": lambda limit, *given, **options: parted(Parting(limit, True, False), *given, **options),
        "sensor-surface": lambda limit, *given, **options: parted(Parting(limit, True, True), *given, **options),
    }
    for name, layer in layers.items():
        if name.startswith(("sensor", "surface2-")):
            yield f"{name}-8-bits", with_filter(layer(middles[0], shallow, 14, 4))
        codes = with_filter(layer(middles[1], deep, 200, 4, tile=(17, 13), max_error=90))
        yield f"map-over-{name}", mapped(codes, np.float32, Geometric(0.25, 1.0002), hole=np.nan)
    yield "sensor-all-near-surface", parted(Parting(65535, False, True), deep, 120, 3)
    yield "sensor-all-far", parted(Parting(0, True, False), deep[:12, :16], 120, 3)
    yield "surface2-stretches", lone_coefficients
    soft = pictures.softened(DISPARITY[10:18, 10:20], 3).astype(np.uint16)
    for bits in (14, 15):
        maxval = 2**bits - 1
        yield f"soft-maxval-{maxval}", reduced(4, soft << bits - 8, 2 ** (bits - 7), 2, maxval=maxval, nodata="none")
    yield "soft-holes-unreduced", reduced(7, np.where(np.eye(6, 7), 0, RENDERED[:6, :7]), 60, 2)


def value_map_streams():
    codes, valid = by_model(Model.COUNTING, CODES), by_model(Model.COUNTING, CODES, 5)
    top = sys.float_info.max
    yield "map-int16-geometric", mapped(codes, np.int16, Geometric(2.5, 1.09, 1.0), -128, nodata=32767)
    yield "map-uint32-geometric", mapped(codes, np.uint32, Geometric(1.5, 1.0001), 217_550)
    yield "map-uint8-list", mapped(codes, np.uint8, Listed.of(np.arange(-2, 18) ** 3 // 9), -9, maxval=200, nodata=3)
    yield "map-int8-list", mapped(codes, np.int8, Listed.of(np.arange(-8, 8) ** 3), -100, nodata=-128)
    yield "map-int8-clamped", mapped(codes, np.int8, Bits(1), -128)
    yield "map-float16-linear", mapped(codes, np.float16, Linear(1801.0, 3.0), -128, nodata=0.0)
    yield "map-float64-highest", mapped(codes, np.float64, Linear(top / 100), -128, nodata=top)
    yield "map-3-low-bits", mapped(valid, np.int16, Bits(), -999, hole=-32768, lows=(3, 255))
    yield "map-8-low-bits", mapped(codes, np.float32, Linear(1.0, 1000.0), -5, lows=(8, 256))
    wide = by_model(Model.COUNTING, tiles.noise((4, 6, 1), np.int32) | 1)
    yield "map-35-low-bits", mapped(wide, np.float64, Bits(), 2**62, lows=(35, 24))


def smoothed(model, samples, nodata, passes):
    """Blocks take each limit in turn, and some of their samples are pinned."""

    def restraints(indices, *_):
        blocks = -(-np.array(indices.shape) // 32)
        return np.arange(blocks.prod()).reshape(blocks) % 7, np.arange(32, indices.shape[1], 5)

    choices = mock.Mock(passes=passes, joins=lambda values: np.arange(len(values) - 1) % 5 < 4, restraints=restraints)

    def encode():
        with mock.patch("graphcodec.coders.wavefront.search.smoothing.BoundedSmoothing", return_value=choices):
            return by_model(model, samples, nodata, bound=Bound(6), smooth=True)()

    return encode


def wavefront_streams():
    y, x = np.indices((4, 200))
    slope = (20 + x + 3 * y).astype(np.uint8)[:, :, None]
    yield "wavefront-smoothed-limits", smoothed(Model.LARGE_NETWORK, slope, 120, (*PASSES, (64, 1)))
    yield "wavefront-smoothed-photo", smoothed(Model.PHOTO_NETWORK, slope[:, :40], 30, PASSES[3:])
    yield "wavefront-smoothed-no-passes", smoothed(Model.SMALL_NETWORK, slope[:, :24], None, ())
    colour = COLOUR[:7, :9]
    yield "wavefront-colour-small", by_model(Model.SMALL_NETWORK, colour, work=Work(0, 1, 255, 255))
    yield "wavefront-colour-large", by_model(Model.LARGE_NETWORK, colour, work=Work(255, 3, 0, 1))
    yield "wavefront-wide-photo", mapped(by_model(Model.PHOTO_NETWORK, tiles.wide(9, 12), WIDE_HOLE), np.int32, Bits())
    yield "wavefront-one-value", by_model(Model.SMALL_NETWORK, (CODES[:, :12] > 99) * np.uint8(7), 0)


def with_payload(encode, place, samples):
    """One of a stream's tiles by the wavefront instead."""

    def changed():
        container = unpack(encode(), None)
        payloads, frame = list(container.payloads), replace(container.frame, table_set=tiles.TABLES)
        payloads[place] = tiles.encode(samples, Model.COUNTING)
        return pack(replace(container, frame=frame, payloads=payloads))

    return changed


def unmarked_palette():
    colours = np.arange(12, dtype=np.uint8).reshape(4, 3)
    reader = Reader(unseal(gfc.encode(ImageFile(CODES[:3, :5, 0] % 4, 255, palette=colours))))
    return seal(number(reader.number() - Layout.PALETTE) + reader.take(reader.left))


def container_streams():
    grey, layout = GREY[:13, :19], pictures.layout(2, 8)
    tiled = forced(Method.TEXTURE, grey, 30, 1, tile=(10, 7))
    yield "seams-wavefront", with_payload(tiled, 3, grey[7:, 10:, None])
    yield "mode-wavefront-alpha", with_payload(coded(layout, mode="dct", step=12), 1, layout[:, :, 1:])
    flow = np.dstack([DISPARITY[:24, :32], GREY[:24, :32], SENSOR[:24, :32] > 0, DISPARITY[24:, :32]])
    yield "colours-apart-layers", with_payload(coded(flow, step=30, effort=3), 2, flow[:, :, 2:3])
    for channels, dtype, index_type in ((4, np.uint8, np.uint8), (3, np.uint16, np.uint8), (4, np.uint16, np.uint16)):
        colours = (np.arange(16 * channels).reshape(16, channels) * 1021).astype(dtype)
        indices = (grey[:6, :9] // 16).astype(index_type)
        image = ImageFile(indices, np.iinfo(index_type).max, palette=colours)
        yield f"palette-{channels}x{8 * colours.itemsize}", partial(gfc.encode, image)
    yield "palette-unmarked", unmarked_palette


def cluster_streams():
    mode = "pintra-ggft:threshold=0.9"
    yield "mode-sixteenths-16", coded(pictures.extremes(1)[:12, :16], mode=f"{mode},means=everywhere", step=3000)
    yield "mode-sixteenths-colour", coded(pictures.drawing()[:16, :20], mode=f"{mode},paths=straight", step=40)


FAMILIES = (layer_streams, value_map_streams, wavefront_streams, container_streams, cluster_streams)
