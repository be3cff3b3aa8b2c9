"""Every stream's name, and how it is made."""

from functools import partial
from pathlib import Path

import numpy as np

from conformance import pictures, rare_streams
from conformance.makers import coded, forced, parted, reduced
from conformance.manifest import CHUNK_SUFFIX
from conformance.pictures import COLOUR, DISPARITY, GREY, GREY_PHOTO, LIDAR, PHOTO, RENDERED, SENSOR
from graphcodec.codec.auto.syntax import Method, Parting
from graphcodec.coders.papers.modes.built_in import BUILT_IN
from graphcodec.images import ImageFile, gfc
from graphcodec.images.png_chunks import from_text
from graphcodec.images.stacks import encode_stack

EFFORTS = range(1, 10)
FINEST_STEP = 1 / 64
METADATA = {
    "icc": bytes(16) + b"GRAY" + bytes(108),
    "exif": b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0",  # orientation 6
    "xmp": b"<x:xmpmeta xmlns:x='adobe:ns:meta/'/>",
    "comment": b"millimetres",
    "png": from_text({"scale": "0.001"}),
    "not yet défini": b"\0\1\2",
}


def sample_streams():
    for effort in EFFORTS:
        yield f"samples-depth-e{effort}", coded(SENSOR[:32, :40], lossless=True, effort=effort)
        yield f"samples-colour-e{effort}", coded(COLOUR[:16, :24], lossless=True, effort=effort)
    yield "samples-grey", coded(GREY[:24, :32], lossless=True)
    yield "samples-palette", coded(pictures.drawing(), lossless=True)
    yield "samples-lidar", coded(LIDAR, lossless=True)
    yield "samples-bounded", forced(Method.SAMPLES, SENSOR, None, max_error=40)
    yield "samples-filtered", forced(Method.SAMPLES, GREY_PHOTO[:96, :96], 24)


def surface_streams():
    """Stored with table set 1."""
    for effort in (1, 5):
        yield f"surface-e{effort}", forced(Method.SURFACE, DISPARITY, 14, effort)
    yield "surface-16", forced(Method.SURFACE, RENDERED, 300, 3)
    yield "surface-holes", forced(Method.SURFACE, SENSOR, 200, 3)
    yield "surface-bounded", forced(Method.SURFACE, DISPARITY, 20, 3, max_error=2, nodata=0)
    yield "surface-and-texture", forced(Method.SURFACE_AND_TEXTURE, GREY, 14, 4)
    yield "surface-and-texture-holes", forced(Method.SURFACE_AND_TEXTURE, SENSOR, 100, 2, max_error=60)


def texture_streams():
    for effort in EFFORTS:
        left = 19 * effort
        yield f"texture-e{effort}", forced(Method.TEXTURE, GREY_PHOTO[56:104, left : left + 48], 12, effort)
    for effort in (1, 4, 6):
        yield f"texture-colour-e{effort}", forced(Method.TEXTURE, COLOUR, 14, effort)
    yield "texture-fine", forced(Method.TEXTURE, GREY_PHOTO, 8, 4)
    yield "texture-coarse", forced(Method.TEXTURE, PHOTO, 90, 4)
    yield "texture-rings", forced(Method.TEXTURE, pictures.rings(), 16, 2)
    yield "texture-rings-fine", forced(Method.TEXTURE, pictures.rings(), 7, 6)
    yield "texture-drawing", forced(Method.TEXTURE, pictures.drawing(), 30, 4)
    yield "texture-holes", forced(Method.TEXTURE, SENSOR, 80, 4)
    yield "texture-bounded", forced(Method.TEXTURE, COLOUR[:24, :32], 12, 2, max_error=3)


def soft_streams():
    soft = pictures.softened(DISPARITY[:30, :37], 3)
    for size in range(1, 9):
        yield f"soft-{size}-eighths", reduced(size, soft[: 100 - 8 * size, : 119 - 8 * size], 12, (size - 1) % 5 + 1)
    yield "soft-16", reduced(3, pictures.extremes(1)[:, :, 0], 2000, 2, nodata="none")
    yield "soft-maxval-8191", reduced(5, soft[:30, :41].astype(np.uint16) * 32, 300, 3, maxval=8191, nodata="none")
    for size in (4, 8):
        yield f"soft-holes-{size}-eighths", reduced(size, SENSOR[:32, :40], 120, 4, max_error=400)


def sensor_streams():
    middle, farthest = int(np.median(SENSOR[SENSOR > 0])), int(SENSOR.max())
    yield "sensor-texture", parted(Parting(middle, True, False), SENSOR, 20, 5)
    yield "sensor-surface", parted(Parting(middle, True, True), SENSOR, 60, 3)
    yield "sensor-all-near", parted(Parting(farthest, False, False), SENSOR, 80, 2, max_error=150)


def recipe_streams():
    for mode in BUILT_IN:
        yield f"mode-{mode}", coded(DISPARITY if mode.startswith("depth") else GREY, mode=mode, step=14)
    yield "mode-changed", coded(GREY, mode="lifting:extension=none,update=plain,levels=3,block=4", step=14)
    for name, picture, mode in (
        ("branching-paths", GREY, "pintra-ggft:threshold=0.9"),
        ("means-everywhere", GREY, "pintra-ggft:threshold=0.9,means=everywhere,paths=straight"),
        ("means-on-branches", GREY, "pintra-ggft:threshold=0.9,means=everywhere,labels=along,precision=whole"),
        ("strengths-around", GREY, "eintra-gft:threshold=0.9"),
        ("pure-two-hop", DISPARITY, "depth-lifting:coarsening=pure-two-hop"),
        ("zigzag", GREY, "ip-adst:scan=zigzag"),
    ):
        yield f"mode-{name}", coded(picture, mode=mode, step=14)
    yield "mode-custom", coded(GREY_PHOTO[:96, 48:176], mode=Path(__file__).with_name("custom.toml"), step=24)


def layout_streams():
    for channels, name in enumerate(("grey", "grey-alpha", "rgb", "rgba"), 1):
        for bits, step in ((8, 12), (16, 2500)):
            picture = pictures.layout(channels, bits)
            yield f"{name}-{bits}-samples", coded(picture, lossless=True)
            yield f"{name}-{bits}-texture", forced(Method.TEXTURE, picture, step, 2)
            yield f"{name}-{bits}-mode", coded(picture, mode="ip-gwp-ggft", step=step)
    small = GREY[:13, :19]
    yield "channel-axis", coded(small[:, :, None], lossless=True)
    yield "grey-as-rgb", forced(Method.TEXTURE, np.dstack([small] * 3), 12, 2)
    yield "one-pixel", coded(small[:1, :1])
    yield "one-row", forced(Method.SURFACE, DISPARITY[24:25], 8, 3)
    yield "one-column", forced(Method.TEXTURE, GREY[:, :1], 8, 4)
    yield "maxval-1", coded(small // 128, lossless=True, maxval=1)
    yield "maxval-1023", forced(Method.TEXTURE, small.astype(np.uint16) * 4, 40, 2, maxval=1023, nodata="none")
    yield "nodata-only", coded(np.zeros((5, 7), np.uint16))
    yield "nodata-highest", forced(Method.SURFACE, ~DISPARITY, 14, 1, nodata=255)
    middle = int(np.median(GREY))
    yield "nodata-middle", forced(Method.TEXTURE, COLOUR[:24, :32], 12, 1, nodata=middle, max_error=4)
    yield "metadata", partial(gfc.encode, ImageFile(small, 255, METADATA), lossless=True)


def extreme_streams():
    grey, colour = pictures.extremes(1), pictures.extremes(3)
    yield "extremes-samples", coded(colour, lossless=True, effort=9)
    yield "extremes-surface", forced(Method.SURFACE, grey, FINEST_STEP, 3, nodata="none")
    yield "extremes-texture", forced(Method.TEXTURE, colour[:12], FINEST_STEP, 6)
    yield "extremes-texture-coarse", forced(Method.TEXTURE, colour, 40000, 6)
    for mode in ("ip-gwp-ggft", "pintra-ggft", "lifting"):
        yield f"extremes-mode-{mode}", coded(grey, mode=mode, step=FINEST_STEP)


def long_streams():
    """Whole pictures, in which the networks learn for long and contours outlast their memory."""
    yield "long-surface", forced(Method.SURFACE, pictures.read("depth8"), 5, 3)
    yield "long-surface-holes", forced(Method.SURFACE, pictures.read("depth16"), 120, 3)
    yield "long-samples-depth", coded(pictures.read("depth16"), lossless=True)
    yield "long-samples-photo", coded(GREY_PHOTO[:128], lossless=True, effort=7)
    yield "long-texture", forced(Method.TEXTURE, PHOTO, 14, 7)


def tiled_streams():
    yield "seams-rgba", forced(Method.TEXTURE, np.dstack([COLOUR, DISPARITY]), 40, 1, tile=(29, 20))
    yield "seams-holes", forced(Method.SURFACE, SENSOR, 400, 1, tile=(21, 17))
    yield "tiles-in-a-row", coded(pictures.spread_out(pictures.layout(4, 8), 5, 4100, 636), mode="dct", step=12)
    yield "tiles-in-a-column", forced(Method.TEXTURE, pictures.spread_out(GREY[:16], 4100, 6, 632), 12, 1)
    yield "tiles-in-a-grid", coded(pictures.spread_out(SENSOR[:16, :16], 1025, 1030, 568), lossless=True, effort=1)


def value_map_streams():
    depth = np.where(SENSOR[::2, ::2], SENSOR[::2, ::2] + GREY[:24, :32] * np.uint16(9), 0)
    signed, wobble = depth.astype(int) - int(np.median(depth)), np.indices(depth.shape).prod(axis=0) ** 2 % 1009 / 1009
    metres = np.where(depth, (depth + 40 * wobble) / 5000, np.where(wobble < 0.5, np.nan, -np.inf)).astype(np.float32)
    yield "map-int8", coded((signed // 64).clip(-128, 127).astype(np.int8), max_error=1, nodata=0)
    yield "map-int16-list", coded(signed.astype(np.int16), max_error="5%")
    yield "map-int32-linear", coded((signed * 70001).astype(np.int32), max_error=3e6)
    yield "map-uint32", coded(depth.astype(np.uint32) << 16, nodata=0)
    yield "map-float64-zeros", coded((-((depth / 5000) ** 3)).astype(np.float16).astype(np.float64), nodata=0)
    yield "map-float16-bits", coded(np.dstack([metres, -metres]).astype(np.float16))
    yield "map-float32-divided", coded((depth / 5000).astype(np.float32), nodata=0)
    yield "map-float32-low-bits", coded(metres)
    yield "map-float32-through-nodata", coded((signed / 7 + wobble).astype(np.float32), max_error=9.5, nodata=0)
    yield "map-float64-geometric", coded(signed + wobble, max_error="0.5+1%")
    yield "map-logarithm", coded(RENDERED[:32, :40], rmse="1%", effort=3)
    yield "colours-apart", coded(np.dstack([GREY[:24, :32], GREY[24:, :32], depth > 0]), max_error=3)
    colours = np.arange(48, dtype=np.uint8).reshape(16, 3)
    yield "palette", partial(gfc.encode, ImageFile(GREY[:13, :19] // 16, 255, palette=colours))


def wavefront_streams():
    """At effort 0 the pictures are large enough for the live model."""
    sensor, photo = pictures.read("depth16")[30:127, 40:141], PHOTO[60:125, 100:147]
    for effort in (0, 1, 2, 5, 6):
        yield f"wavefront-depth-e{effort}", coded(sensor, lossless=True, effort=effort)
    for effort in (0, 1, 5):
        yield f"wavefront-colour-e{effort}", coded(photo, lossless=True, effort=effort)
    extremes = [np.tile(pictures.extremes(channels), (2, 4, 1))[:33, :95] for channels in (1, 3)]
    for effort in (0, 1, 6):
        yield (
            f"wavefront-extremes-e{effort}",
            coded(extremes[effort == 0], lossless=True, effort=effort),
        )
        yield f"wavefront-lidar-e{effort}", coded(pictures.read("lidar16")[-64:, :129], max_error=9, effort=effort)
    for height, width in ((1, 2100), (2100, 1), (31, 93), (32, 94), (65, 32)):
        picture = np.resize(sensor[40:], (height, width))
        yield f"wavefront-{width}x{height}", coded(picture, max_error=20, effort=1 + height % 2 * 4)
    yield "wavefront-live-narrow", coded(np.resize(sensor[40:], (2731, 3)), max_error=200, effort=0)
    yield "wavefront-constant", coded(np.full((64, 64), 7, np.uint16), lossless=True)
    yield "wavefront-smoothed", coded(pictures.read("rendered16"))
    wide = np.where(sensor, sensor * np.int64(70001) + np.indices(sensor.shape).prod(axis=0), 0)[:40, :60]
    for effort in (0, 5):
        yield f"wavefront-wide-e{effort}", coded(wide.astype(np.uint32), nodata=0, max_error=2, effort=effort)
    yield "long-wavefront", coded(pictures.read("depth16"), lossless=True, effort=6)


def combined_streams():
    """Tools that lossless and bounded files use together, and that the streams above use only apart."""
    sensor, photo, disparity = SENSOR[:40, :52], PHOTO[60:100, 100:152], pictures.read("depth8")[60:100, 80:132]
    grey, y, x = photo[:, :, 1], *np.indices(sensor.shape)
    yield "wavefront-8-bits", coded(disparity, lossless=True)
    yield "wavefront-8-bits-e1", coded(disparity, max_error=1, effort=1)
    yield "wavefront-live-no-holes", coded(np.tile(disparity, (2, 2)), lossless=True, effort=0)
    yield "wavefront-grey-e2", coded(grey, lossless=True, effort=2)
    yield "wavefront-colour-16", coded(photo[:24, :32] * np.uint16(200), lossless=True)
    yield "wavefront-grey-as-rgba", coded(np.dstack([grey, grey, grey, disparity]), max_error=2, effort=3)
    yield "wavefront-tiles", coded(pictures.spread_out(pictures.layout(2, 8), 1, 4200, 500), lossless=True, effort=1)
    yield "wavefront-smoothed-holes", coded(np.where(sensor, RENDERED[:40, :52], 0))
    yield "wavefront-marked-holes", coded(np.where(x + y < 9, 65535, RENDERED[:40, :52]))
    wide = ((DISPARITY[:40, :52].astype(int) - 100) * 70001 + x * y).astype(np.int32)[:24, :32]
    for effort in (1, 2):
        yield f"wavefront-wide-e{effort}", coded(wide, lossless=True, effort=effort)
    yield "wavefront-wide-colour", coded(np.dstack([wide, -wide, wide // 3])[:12, :16], lossless=True)
    yield "samples-flat-channel", coded(photo[:16, :24] * np.uint8([1, 0, 1]), lossless=True)
    pierced = np.where(np.tile(SENSOR[:, :48], (2, 2)), GREY_PHOTO[:96, :96], 0)
    yield "samples-filtered-holes", forced(Method.SAMPLES, pierced, 24, 3, nodata=0)
    small = sensor[:24, :32]
    yield "map-uint32-bits", coded(small.astype(np.uint32) + 2**31, lossless=True)
    yield "map-int16-zeros", coded((small // 64 * 8 - 400).view(np.int16), lossless=True)
    yield "map-float32-list", coded(1000 / (1 + DISPARITY[:24, :32].astype(np.float32)), lossless=True)
    yield "map-float32-colour", coded(photo[:16, :24] / np.float32(255), lossless=True)


def second_surface_streams():
    depth, (y, x) = pictures.read("depth8"), np.indices((40, 44))
    for effort in (1, 5):
        yield f"surface2-e{effort}", forced(Method.SURFACE, DISPARITY, 14, effort)
    yield "surface2-holes", forced(Method.SURFACE, SENSOR, 200, 3)
    yield "surface2-bounded", forced(Method.SURFACE, DISPARITY, 20, 3, max_error=2, nodata=0)
    yield "surface2-and-texture", forced(Method.SURFACE_AND_TEXTURE, GREY, 14, 4)
    yield "surface2-one-column", forced(Method.SURFACE, DISPARITY[:, 24:25], 8, 3)
    yield "surface2-mesh", forced(Method.SURFACE, ((x // 3 * 7 + y // 2 * 13) % 5 * 60).astype(np.uint8), 6, 3)
    yield "surface2-seams", forced(Method.SURFACE, RENDERED, 300, 3, tile=(37, 29))
    yield "long-surface2", forced(Method.SURFACE, depth, 12, 4)


def chunks():
    stack = SENSOR[:36, :16].reshape(2, 3, 6, 16)
    yield "zarr", partial(encode_stack, stack, False, {})
    yield "zarr-big-endian-fortran", partial(encode_stack, np.asfortranarray(stack, ">u2"), False, {"effort": 1})
    yield "zarr-colour", partial(encode_stack, COLOUR[:16, :12].reshape(2, 8, 12, 3), True, {"max_error": 4})


FAMILIES = (
    sample_streams,
    surface_streams,
    texture_streams,
    soft_streams,
    sensor_streams,
    recipe_streams,
    layout_streams,
    extreme_streams,
    long_streams,
    tiled_streams,
    value_map_streams,
    wavefront_streams,
    combined_streams,
    second_surface_streams,
    *rare_streams.FAMILIES,
)
# Each file's name, and the function that gives its bytes.
CATALOGUE = {f"{name}.gfc": encode for family in FAMILIES for name, encode in family()}
CATALOGUE |= {name + CHUNK_SUFFIX: encode for name, encode in chunks()}
