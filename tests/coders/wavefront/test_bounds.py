"""A bound holds for every sample, holes stay, and no sample becomes one."""

from unittest.mock import patch

import numpy as np
import pytest

from coders.wavefront.tiles import TABLES, colour, decode, depth, encode, extremes, noise
from graphcodec.coders.wavefront.format.header import Model
from graphcodec.coders.wavefront.format.tile import CHANNEL_ORDER, decode_tile
from graphcodec.coders.wavefront.search import encoder
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.coders.wavefront.search.steering import Aims

BOUNDS = [
    Bound(1),
    Bound(4),
    Bound(70000),
    Bound(0.5),
    Bound(0, 0.01),
    Bound(0, 0.9),
    Bound(1, 0.004),
    Bound(0, 0.02, 5),
]
SLOPE = np.add.outer(np.arange(34), np.arange(24) // 2)[:, :, None]
PICTURES = [
    (depth(34, 24), 0),
    (depth(34, 24, None), None),
    (depth(34, 24, 1030), 1030),
    (SLOPE.astype(np.uint8), 0),
    (SLOPE.astype(np.uint8), 20),
    ((2 * SLOPE + 601).astype(np.uint16), 640),
    ((65535 - SLOPE).astype(np.uint16), 65535),
    (noise((34, 24, 1), np.uint8), 128),
    (extremes((12, 12, 1), np.uint16), 32768),
    (colour(20, 20), None),
]


def assert_within(bound, model, **options):
    for number, (samples, nodata) in enumerate(PICTURES):
        decoded = decode(encode(samples, model, nodata, bound=bound, **options), samples, nodata)
        allowed = np.minimum(bound.absolute + bound.relative * samples.astype(float), bound.cap)
        assert (abs(decoded.astype(int) - samples) <= allowed).all(), number
        assert np.array_equal(decoded == nodata, samples == nodata), number


def without_overlap(bound, samples, values, plain, table_set):
    return values.indexing(bound).alphabet, []


def with_overlap(bound, samples, values, plain, table_set):
    alphabet = values.overlapping(bound, encoder.OVERLAP)
    choices = values.choices(bound, alphabet)
    return alphabet, [Aims(samples[:, :, channel], *choices) for channel in CHANNEL_ORDER[samples.shape[2]]]


@pytest.mark.parametrize("bound", BOUNDS, ids=str)
@pytest.mark.parametrize("model", [Model.LIVE, Model.COUNTING, Model.PHOTO_NETWORK])
def test_the_bound_holds(model, bound):
    assert_within(bound, model)


@pytest.mark.parametrize("bound", BOUNDS, ids=str)
@pytest.mark.parametrize("aim", [without_overlap, with_overlap])
@pytest.mark.parametrize("smooth", [False, True])
def test_the_bound_holds_whatever_the_encoder_chooses(smooth, aim, bound):
    with patch.object(encoder, "aim_within", aim):
        assert_within(bound, Model.SMALL_NETWORK, smooth=smooth)


@pytest.mark.parametrize("model", Model)
def test_a_bound_saves_bytes(model):
    samples = depth(64, 64)
    assert len(encode(samples, model, 0, bound=Bound(4))) < 0.9 * len(encode(samples, model, 0))


def test_smoothing_brings_a_slope_closer():
    samples = (np.add.outer(np.arange(64), np.arange(64)) + 1000).astype(np.uint16)[:, :, None]
    errors, out = [], np.empty_like(samples)
    for smooth in (False, True):
        payload = encode(samples, Model.SMALL_NETWORK, bound=Bound(8), smooth=smooth)
        assert ("filters" in decode_tile(payload, out, 65535, None, TABLES)) == smooth
        errors.append(np.square(out.astype(int) - samples).mean())
    assert errors[1] < errors[0] / 2
