import sys
from dataclasses import replace

import numpy as np
import pytest

from graphcodec.bench.adapters import PEERS
from graphcodec.bench.adapters.base import MissingCodecError
from graphcodec.bench.pictures import Picture
from graphcodec.bench.quality import assess
from graphcodec.images.holes import changed_holes
from graphcodec.scenes import render

GREY = render(1, 40, 32, "disparity")
DEPTH = render(9, 40, 32, "kinect")
COLOUR = np.dstack([GREY, GREY // 2 + 40, 255 - GREY])
PICTURES = {
    "grey": Picture(GREY, 255),
    "grey and alpha": Picture(COLOUR[:, :, :2].copy(), 255),
    "colour": Picture(COLOUR, 255),
    "colour and alpha": Picture(np.dstack([COLOUR, GREY]), 255),
    "deep colour": Picture(COLOUR.astype(np.uint16) * 257, 65535),
    "12 bits": Picture(GREY.astype(np.uint16) * 16, 4095),
    "holes": Picture(DEPTH, 65535, 0),
    "holes in mid-range": Picture(GREY, 255, int(GREY[16, 16])),
}


def installed(name):
    try:
        (adapter := PEERS[name]()).version()
    except MissingCodecError as error:
        pytest.skip(str(error))
    return adapter


def round_trip(adapter, picture, settings):
    data = adapter.encode(picture, settings)
    decoded = adapter.decode(data, replace(picture, samples=np.zeros_like(picture.samples)), settings)
    assert decoded.shape == picture.samples.shape
    return adapter.counted_size(data, settings), assess(picture, decoded)


@pytest.mark.parametrize("name", [name for name, peer in PEERS.items() if peer.channels])
def test_a_peer_trades_bytes_for_error_and_keeps_holes_and_bounds(name):
    adapter = installed(name)
    for kind, picture in PICTURES.items():
        if adapter.refusal(picture):
            continue
        key, values = adapter.ladder(picture)
        quick = {"method": 2} if name == "webp" else {}
        ends = [{key: value, **quick} for value in (values[0], values[-1])]
        (small, coarse), (large, fine) = sorted((round_trip(adapter, picture, end) for end in ends), key=lambda r: r[0])
        assert small < large and fine["rmse"] < coarse["rmse"], kind
        assert fine["rmse"] < picture.span / (16 if name == "webp" else 25), kind  # WebP always halves chroma
        assert fine["changed_holes"] == coarse["changed_holes"] == 0, kind
        if key == "max_error":
            assert fine["max_error"] == 0 and coarse["max_error"] <= values[-1], kind


@pytest.mark.parametrize("name", [name for name, peer in PEERS.items() if "lossless" in peer.options and peer.channels])
def test_lossless_is_exact(name):
    for picture in PICTURES.values():
        if not (adapter := installed(name)).refusal(picture):
            assert round_trip(adapter, picture, {"lossless": True})[1]["max_error"] == 0


def test_holes_survive_without_imagecodecs(monkeypatch):
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    assert round_trip(installed("jpeg2000"), PICTURES["holes"], {"psnr": 60})[1]["changed_holes"] == 0


@pytest.mark.parametrize(
    ("name", "kind", "start"),
    [
        ("avif", "grey", b"\x12\0"),
        ("jpegls", "grey", b"\xff\xd8\xff\xf7"),
        ("jxl-lossless", "deep colour", b"\xff\x0a"),
        ("jxl-lossless", "grey", b"\xff\x0a"),
        ("webp", "colour", None),
        ("jpeg", "colour", None),
    ],
)
def test_a_container_counts_only_on_request(name, kind, start):
    adapter, picture = installed(name), PICTURES[kind]
    key, values = adapter.ladder(picture)
    data = adapter.encode(picture, {key: values[1], "container": True})
    adapter.check({"container": True})
    assert adapter.counted_size(data, {"container": True}) == len(data)
    size = adapter.counted_size(data, {})
    if name == "webp":
        assert int.from_bytes(data[16:20], "little") in (size, size - 1)
    elif name == "jpeg":
        assert data[-size + 2 :].startswith(b"\xff\xdb")
    else:
        assert data[-size:].startswith(start)


@pytest.mark.parametrize("name", [name for name, peer in PEERS.items() if "lossless" in peer.options and peer.channels])
def test_noise_is_coded(name):
    noise = Picture(np.random.default_rng(0).integers(0, 256, (200, 200), np.uint8), 255)
    assert round_trip(installed(name), noise, {"lossless": True})[1]["max_error"] == 0


def wide_picture(dtype):
    samples = (DEPTH / 1000 if dtype[0] == "f" else GREY // 2 * (1 if dtype == "int8" else 70.0) - 20).astype(dtype)
    samples[20:24, :9] = 99
    if dtype[0] == "f":
        samples[:3, :4], samples[9, 9], samples[5, 5] = np.nan, np.inf, -2
    return Picture(samples, None, 99)


@pytest.mark.parametrize("name", [name for name, peer in PEERS.items() if peer.wide_channels])
@pytest.mark.parametrize("dtype", ["int8", "int16", "int32", "uint32", "float16", "float32", "float64"])
def test_a_peer_keeps_bounds_and_holes_in_signed_and_float_samples(name, dtype):
    adapter, picture = installed(name), wide_picture(dtype)
    (key, bounds), sizes = adapter.ladder(picture), []
    for bound in (bounds[-3 if name == "sperr" else 0], bounds[-1]):
        data = adapter.encode(picture, {key: bound})
        decoded = adapter.decode(data, replace(picture, samples=np.zeros_like(picture.samples)), {key: bound})
        assert decoded.dtype == dtype and not changed_holes(picture.samples, decoded, 99).any()
        assert abs(decoded[picture.valid].astype(float) - picture.samples[picture.valid]).max() <= bound
        sizes.append(len(data))
    assert sizes[0] > sizes[1]


def test_ranks_are_exact_and_smaller_where_floats_take_few_values():
    adapter, picture = installed("jxl-lossless"), wide_picture("float32")
    (plain, _), (ranked, errors) = (
        round_trip(adapter, picture, {"lossless": True, "ranked": r}) for r in (False, True)
    )
    assert ranked < plain and errors["max_error"] == errors["changed_holes"] == 0


def test_errors_are_told_apart_by_place():
    original = np.full((24, 24), 100, np.uint8)
    original[:, 12:], original[0, 0] = 200, 0
    decoded = original.copy()
    decoded[:, 9:15] += 3
    decoded[0, 0] = 90
    errors = assess(Picture(original, 255, 0), decoded)
    assert (errors["edge_rmse"], errors["max_error"], errors["changed_holes"]) == (3, 3, 1)
    assert errors["max_relative_error"] == 0.03 and 0.01 < errors["relative_rmse"] < 0.015
    assert errors["psnr"] == pytest.approx(10 * np.log10(255**2 / (9 * 144 / 575)))


def test_ssim_follows_its_formula():
    flat = np.full((16, 16), 100, np.uint8)
    assert assess(Picture(flat, 255), flat + 20)["ssim"] == pytest.approx((24000 + 2.55**2) / (24400 + 2.55**2))
    assert assess(PICTURES["holes"], DEPTH)["ssim"] == pytest.approx(1)
    assert assess(Picture(flat[:8], 255), flat[:8])["ssim"] is None
