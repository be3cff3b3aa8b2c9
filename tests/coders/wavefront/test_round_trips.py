"""Every model gives back every sample, whatever the tile's size, values and layout in memory."""

import numpy as np
import pytest

from coders.wavefront.tiles import (
    TABLES,
    WIDE_MODELS,
    colour,
    decode,
    depth,
    encode,
    every_value,
    extremes,
    noise,
    wide,
)
from graphcodec.coders.wavefront.format.header import FIRST_BYTE, HOLE, Model, Work
from graphcodec.coders.wavefront.format.tile import decode_tile, is_wavefront
from graphcodec.coders.wavefront.search import efforts
from graphcodec.coders.wavefront.search.encoder import encode_tile
from graphcodec.core.vector import kernel_sets, use_kernels

# Around the 32 lanes, the windows of 48 and 64 steps, and the 93 steps by which the last lane trails the first.
SIDES = (1, 2, 3, 4, 5, 31, 32, 33, 48, 49, 64, 65, 93, 94, 97)
SHAPES = [shape for side in SIDES for shape in ((side, 1), (1, side), (side, 7), (33, side))] + [(65, 65)]


def assert_exact(samples, model, nodata=None, **options):
    np.testing.assert_array_equal(decode(encode(samples, model, nodata, **options), samples, nodata), samples)


@pytest.mark.parametrize("model", Model)
def test_sizes_around_the_lanes(model):
    for shape in SHAPES:
        assert_exact(depth(*shape), model, 0)
    for shape in SHAPES[::3]:
        assert_exact(colour(*shape), model)


@pytest.mark.parametrize("width", [143, 144, 145, 192])
def test_live_windows_with_every_lane_inside(width):
    for height in (31, 32, 65):
        assert_exact(depth(height, width), Model.LIVE, 0)
        assert_exact(colour(height, width), Model.LIVE)


@pytest.mark.parametrize("model", Model)
@pytest.mark.parametrize("shape", [(1, 4096), (4096, 1)])
def test_the_longest_sides(model, shape):
    assert_exact(depth(*shape), model, 0)


@pytest.mark.parametrize("model", [Model.LIVE, Model.COUNTING, Model.SMALL_NETWORK])
@pytest.mark.parametrize(("channels", "nodata"), [(1, None), (1, 0), (1, 65535), (3, None)])
def test_all_values_of_16_bits(model, channels, nodata):
    assert_exact(every_value(channels), model, nodata, work=Work(period=255, rate=20))


@pytest.mark.parametrize("model", Model)
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_noise_and_extremes(model, dtype):
    for make in (noise, extremes):
        assert_exact(make((34, 9, 3), dtype), model)
        for nodata in (None, 0, 1, np.iinfo(dtype).max):
            assert_exact(make((34, 9, 1), dtype), model, nodata)


@pytest.mark.parametrize("model", WIDE_MODELS)
@pytest.mark.parametrize("channels", [1, 3])
def test_samples_of_32_bits(model, channels):
    shape = (34, 9, channels)
    full, ends = noise(shape, np.int32), extremes(shape, np.int32)
    few = np.where(full < 0, HOLE, 5).astype(np.int32)
    for samples in (
        full,
        full >> 11,
        abs(full >> 11),
        ends,
        np.maximum(ends, HOLE + 1),
        few,
        ends * 0 + HOLE,
        ends * 0,
    ):
        assert_exact(samples, model)


@pytest.mark.parametrize("model", Model)
def test_constants_and_tiles_of_holes(model):
    zeros = np.zeros((40, 40, 1), np.uint16)
    for samples, nodata in ((zeros, 0), (zeros + 9, 0), (zeros + 65535, None), (np.dstack([zeros + 9] * 3), None)):
        assert_exact(samples, model, nodata)
        assert len(encode(samples, model, nodata)) < 10
    zeros[39, 39] = 5
    assert_exact(zeros, model, 0)
    assert_exact(zeros, model, 5)


@pytest.mark.parametrize("model", Model)
@pytest.mark.parametrize("picture", [depth(40, 24), colour(40, 24)], ids=["depth", "colour"])
def test_any_layout_in_memory(model, picture):
    nodata = 0 if picture.shape[2] == 1 else None
    views = [picture[::-1, ::-1, ::-1], picture[::2, 1::3], picture.transpose(1, 0, 2), picture[:, :, -1:]]
    views += [np.broadcast_to(picture[:1], picture.shape), picture.astype(">u2"), np.asfortranarray(picture)]
    for view in views:
        payload = encode(view, model, nodata)
        assert payload == encode(np.ascontiguousarray(view, view.dtype.newbyteorder("=")), model, nodata)
        height, width, channels = view.shape
        canvas = np.full((2 * width + 2, height + 2, 4), 77, view.dtype.newbyteorder("="))
        out = canvas[-2:0:-2, 1:-1, :channels].transpose(1, 0, 2)
        decode_tile(payload, out, 65535, nodata, TABLES)
        np.testing.assert_array_equal(out, view)
        out[...] = 77
        assert (canvas == 77).all()


@pytest.mark.parametrize(
    "work", [Work(), Work(rare=255), Work(period=1), Work(rate=9), Work(0, 1, 255, 255), Work(255, 255, 255, 255)]
)
def test_any_amount_of_work(work):
    for samples in (depth(34, 30), wide(34, 30), extremes((20, 20, 3), np.int32)):
        assert_exact(samples, Model.SMALL_NETWORK, 0, work=work)


def test_the_efforts_reach_every_model(monkeypatch):
    monkeypatch.setattr(efforts, "FEWEST_LIVE_SAMPLES", 0)
    models = set()
    for samples, nodata in ((depth(34, 30), 0), (colour(34, 30), None), (wide(34, 30), None)):
        for effort in range(10):
            payload = encode_tile(samples, nodata, effort, TABLES)
            assert is_wavefront(payload)
            np.testing.assert_array_equal(decode(payload, samples, nodata), samples)
            models.add(payload[0] - FIRST_BYTE)
    assert models == set(Model)


@pytest.mark.parametrize("effort", [1, 2])
def test_a_budget_gives_the_same_tile_or_none(effort):
    samples = depth(34, 30)
    payload = encode_tile(samples, 0, effort, TABLES)
    assert encode_tile(samples, 0, effort, TABLES, budget=len(payload)) == payload
    assert encode_tile(samples, 0, effort, TABLES, budget=len(payload) - 1) is None
    assert encode_tile(samples, 0, effort, TABLES, budget=10) is None


@pytest.mark.parametrize("model", Model)
def test_every_kernel_set_writes_and_reads_the_same_bytes(model):
    cases = [(depth(35, 70), 0), (colour(33, 20), None), (noise((33, 20, 3), np.uint16), None)]
    if model in WIDE_MODELS:
        cases += [(wide(33, 20), None), (extremes((33, 20, 1), np.int32), None)]
    else:
        cases += [(depth(33, 150), 0), (colour(33, 150), None)]
    payloads = [encode(samples, model, nodata) for samples, nodata in cases]
    try:
        for name in kernel_sets():
            use_kernels(name)
            for (samples, nodata), payload in zip(cases, payloads, strict=True):
                assert encode(samples, model, nodata) == payload, name
                np.testing.assert_array_equal(decode(payload, samples, nodata), samples, name)
    finally:
        use_kernels(kernel_sets()[-1])
