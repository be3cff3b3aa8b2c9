"""Small pictures, cut from testdata or drawn with exact arithmetic, so that they are the same on every machine."""

from pathlib import Path

import numpy as np

from graphcodec.images import read_image

TESTDATA = Path(__file__).parents[2] / "testdata"


def read(name):
    return read_image(TESTDATA / f"{name}.png").samples


PHOTO = read("photo")
GREY_PHOTO = PHOTO[:, :, 1]
DISPARITY = read("depth8")[24:168:3, 16:208:3]
SENSOR = read("depth16")[56:104, 72:136]
RENDERED = read("rendered16")[::3, ::3]
LIDAR = read("lidar16")[24:64, 8:72]
COLOUR = PHOTO[60:108, 100:164]
GREY = COLOUR[:, :, 1]


def drawing():
    """Thin marks and flat fields, in a few colours."""
    y, x = np.indices((40, 56))
    marks = (x * x // 7 + y * y // 5 + x * y) % 11 < 2
    colours = np.array([(250, 250, 245), (20, 30, 200), (200, 220, 90), (180, 10, 10)], np.uint8)
    return colours[marks + 2 * (x + y > 50)]


def rings():
    """Stripes in every direction."""
    y, x = np.indices((192, 192)) - 96
    return (40 + 4 * np.abs(np.sqrt(100 * (x * x + y * y)).astype(int) % 90 - 45)).astype(np.uint8)


def softened(plane, factor):
    """Enlarged, with each jump spread over two of the old pixels."""
    values = plane.astype(np.int64)
    for _ in range(2):
        values = values.repeat(factor, 0)
        for _ in range(2):
            values = sum(values[shift : len(values) - factor + 1 + shift] for shift in range(factor))
        values = values.T
    return np.ascontiguousarray(values // factor**4, plane.dtype)


def extremes(channels):
    """The largest jumps that samples can make, in no order."""
    y, x, channel = np.indices((20, 24, channels))
    return np.array([0, 65535, 1, 65535, 0, 65534, 32768], np.uint16)[(x * x * y // 3 + x // 5 + y * channel) % 7]


def layout(channels, bits):
    """Grey or colour, with soft alpha if the count is even. Neither side is a multiple of any block's."""
    colours = COLOUR[:13, :19] if channels > 2 else GREY[:13, :19, None]
    samples = np.dstack([colours, np.minimum(DISPARITY[14:27, 10:29], 127) * 2])[:, :, :channels]
    if bits == 16:
        samples = samples.astype(np.uint16) * 256 + samples[::-1]
    return samples[:, :, 0] if channels == 1 else samples


def spread_out(patch, height, width, pitch):
    """A flat picture with a patch every `pitch` pixels: it fills several tiles with few bytes."""
    picture = np.full((height, width, *patch.shape[2:]), patch.max(), patch.dtype)
    for top in range(0, height, pitch):
        for left in range(0, width, pitch):
            place = picture[top : top + patch.shape[0], left : left + patch.shape[1]]
            place[...] = patch[: place.shape[0], : place.shape[1]]
    return picture
