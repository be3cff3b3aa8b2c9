"""Small pictures, and tiles of them by a model of the test's choice."""

from unittest.mock import patch

import numpy as np

from graphcodec.coders.wavefront.format.header import FIRST_BYTE, HOLE, Model, Work
from graphcodec.coders.wavefront.format.tile import decode_tile
from graphcodec.coders.wavefront.search import encoder
from graphcodec.tables import TableSet

TABLES = TableSet(2)
# Calm flags, learning and the refiner all take part, even in a tile of a few hundred samples.
BUSY = Work(rare=48, period=12, rate=20, refined_within=6)
WIDE_MODELS = [model for model in Model if model != Model.LIVE]


def encode(samples, model, nodata=None, work=BUSY, **options):
    with patch.object(encoder, "choose_model", return_value=(model, work)):
        payload = encoder.encode_tile(samples, nodata, 6, TABLES, **options)
    assert payload[0] == FIRST_BYTE + model
    return payload


def decode(payload, like, nodata=None, maxval=None):
    out = np.full(like.shape, 77, like.dtype.newbyteorder("="))
    decode_tile(payload, out, maxval or np.iinfo(like.dtype).max, nodata, TABLES)
    return out


def depth(height, width, nodata=0):
    """A noisy slope, a flat box before it, and holes both in a patch and alone."""
    random, (y, x) = np.random.default_rng([height, width]), np.indices((height, width))
    picture = 1000 + 3 * x + y * y // 9 + random.integers(3, size=x.shape) * (x % 16 < 9)
    picture[height // 3 :, width // 2 :] = 700
    picture[random.random(x.shape) < 0.02] += 900
    if nodata is not None:
        picture[(abs(x - width // 4) + abs(y - height // 2) < 4) | (random.random(x.shape) < 0.03)] = nodata
    return picture.astype(np.uint16)[:, :, None]


def colour(height, width):
    random, (y, x) = np.random.default_rng([height, width]), np.indices((height, width))
    light = 110 + 70 * np.sin(x / 5 + y / 7) + random.normal(0, 3, x.shape)
    picture = light[:, :, None] * (1.1, 1, 0.6) + random.normal(0, 1, (height, width, 3))
    picture[height // 2 :, width // 2 :] = 250, 0, 30
    return picture.clip(0, 255).astype(np.uint8)


def wide(height, width):
    narrow = depth(height, width).astype(np.int32)
    return np.where(narrow == 0, HOLE, (narrow - 900) * 70001).astype(np.int32)


def noise(shape, dtype):
    limits = np.iinfo(dtype)
    return np.random.default_rng(shape).integers(limits.min, limits.max, shape, dtype, endpoint=True)


def extremes(shape, dtype):
    """The ends and the middle of the type's range, side by side."""
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    middle = (low + high + 1) // 2
    values = np.array([low, low + 1, middle - 1, middle, middle + 1, high - 1, high], dtype)
    return np.random.default_rng(shape).choice(values, shape)


def every_value(channels):
    """All 16-bit values, so that the indices are as far apart as the samples. In the first rows 0 is beside 65535."""
    rows = -(-256 // channels)
    values = np.resize(np.random.default_rng(0).permutation(65536), (rows, 256, channels))
    return np.concatenate([extremes((4, 256, channels), np.uint16), values.astype(np.uint16)])
