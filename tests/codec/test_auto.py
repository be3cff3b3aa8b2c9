"""The promises of `auto`, through the public calls and for each of its methods."""

from pathlib import Path

import numpy as np
import pytest

import graphcodec
from graphcodec.codec.auto import Method, decode_tile
from graphcodec.codec.auto.content import is_too_rough, plausible_methods
from graphcodec.codec.auto.encoder import MethodEncoder
from graphcodec.codec.frame import Frame
from graphcodec.coders.texture.search import encoder as texture
from graphcodec.core import vector
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.images import read_image
from graphcodec.scenes import render
from graphcodec.tables import TableSet

TESTDATA = Path(__file__).parents[2] / "testdata"
PHOTO = read_image(TESTDATA / "photo.png").samples[:64, :80]
DEPTH = render(3, 96, 72, "disparity")
KINECT = render(4, 96, 72, "kinect")


def awkward_depth(random, nodata):
    """Patches of the extremes, of the no-data value and of its neighbours, with noise on some."""
    values = np.clip([0, 1, 65534, 65535, nodata - 1, nodata, nodata, nodata + 1, 30000], 0, 65535)
    patches = (
        random.choice(values, (5, 5)).repeat(7, 0).repeat(7, 1)[: random.integers(1, 36), : random.integers(1, 36)]
    )
    return np.clip(patches + random.integers(-3, 4, patches.shape) * (random.random(patches.shape) < 0.2), 0, 65535)


def psnr(image, data):
    return 10 * np.log10(255**2 / np.mean((graphcodec.decode(data) - image.astype(float)) ** 2))


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("seed", range(12))
def test_every_method_keeps_the_holes_and_the_bound(method, seed):
    random = np.random.default_rng(seed)
    nodata, bound = [0, 65535, 30001][seed % 3], [None, 1, 4, 700][seed % 4]
    samples = awkward_depth(random, nodata).astype(np.int32)[:, :, None]
    frame = Frame(samples.shape[1], samples.shape[0], 1, 16, 65535, nodata, table_set=TableSet(2))
    coded = MethodEncoder(method, samples, frame, seed % 5 + 1, bound)(2 ** random.uniform(0, 18))
    decoded = decode_tile(Coder(Direction.READ, coded.payload), samples.shape, frame, None)
    assert np.array_equal(decoded, coded.picture)
    assert np.array_equal(decoded == nodata, samples == nodata)
    assert 0 <= decoded.min() <= decoded.max() <= 65535
    assert np.abs(decoded - samples).max() <= (bound or 65535)


@pytest.mark.parametrize("image", [PHOTO, DEPTH, KINECT], ids=["photo", "depth", "kinect"])
@pytest.mark.parametrize("control", [{}, {"quality": 10}, {"rmse": 20}], ids=str)
def test_the_bound_holds_alone_and_as_a_cap(image, control):
    decoded = graphcodec.decode(graphcodec.encode(image, max_error=3, effort=4, **control))
    assert np.abs(decoded - image.astype(int)).max() <= 3


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2"])
@pytest.mark.parametrize("shape", [(1, 1), (9, 1, 1), (1, 7, 2), (13, 10, 3), (6, 11, 4)])
def test_shape_type_and_alpha_come_back(shape, dtype):
    image = np.random.default_rng(0).integers(0, np.iinfo(dtype).max + 1, shape).astype(dtype)[::-1]
    assert np.array_equal(graphcodec.decode(graphcodec.encode(image, lossless=True)), image)
    lossy = graphcodec.decode(graphcodec.encode(image, quality=30))
    assert (lossy.shape, lossy.dtype) == (shape, np.dtype(dtype).newbyteorder("="))
    if shape[2:] in ((2,), (4,)):
        assert np.array_equal(lossy[:, :, -1], image[:, :, -1])


def test_alpha_is_lossy_only_on_request():
    image = np.dstack([DEPTH[:64, :80], PHOTO[:, :, 0]])
    assert len(graphcodec.encode(image, lossy_alpha=True)) < 0.7 * len(graphcodec.encode(image))


@pytest.mark.parametrize("effort", [1, 5])
@pytest.mark.parametrize("control", [{"quality": 100}, {"step": 0.1}, {"psnr": 99}, {"max_error": 1}], ids=str)
def test_no_lossy_file_is_larger_than_the_lossless_one(control, effort):
    for image in (DEPTH[:32, :48], KINECT[:32, :48], PHOTO[:16, :16], np.eye(20, dtype=np.uint8)):
        lossless = graphcodec.encode(image, lossless=True, effort=effort)
        assert len(graphcodec.encode(image, effort=effort, **control)) <= len(lossless)


def test_grey_saved_as_rgb_and_shifted_samples_cost_what_they_hold():
    plain = len(graphcodec.encode(DEPTH, lossless=True))
    assert len(graphcodec.encode(np.dstack([DEPTH] * 3), lossless=True)) <= plain + 1
    assert len(graphcodec.encode(DEPTH.astype(np.uint16) << 4, lossless=True, nodata=None)) <= 1.05 * plain + 10


def test_quality_follows_the_range_of_the_data():
    grey = PHOTO[:, :, 1].astype(np.uint16) + 1
    errors = [np.std(graphcodec.decode(graphcodec.encode(grey * scale, effort=2)) / scale - grey) for scale in (2, 200)]
    assert errors[0] == pytest.approx(errors[1], rel=0.15)


@pytest.mark.parametrize("mode", ["auto", "ip-gwp-ggft"])
def test_targets_are_met_closely(mode):
    # The crop that the other tests use has so few blocks that its error moves in jumps.
    grey = read_image(TESTDATA / "photo.png").samples[:, :, 1]
    assert 36 <= psnr(grey, graphcodec.encode(grey, psnr=36, mode=mode)) < 36.05
    assert 2970 <= len(graphcodec.encode(grey, size=3000, mode=mode)) <= 3000
    with pytest.raises(graphcodec.TargetError, match="out of reach"):
        graphcodec.encode(PHOTO[:8, :8], size=5, mode=mode)


def test_content_decides_which_methods_are_tried():
    def methods(image, nodata=None):
        return plausible_methods(np.atleast_3d(image).astype(np.int32), Frame(1, 1, 1, 16, 65535, nodata), 5, False)

    assert methods(PHOTO) == [Method.TEXTURE]
    assert methods(read_image(TESTDATA / "depth8.png").samples)[0] == Method.SURFACE
    assert Method.SURFACE not in methods(read_image(TESTDATA / "lidar16.png").samples, nodata=0)


def test_a_surface_is_not_sought_where_it_would_follow_the_noise():
    samples, frame = render(4, 160, 120, "active-stereo").astype(np.int32)[:, :, None], Frame(1, 1, 1, 16, 65535, 0)
    assert [is_too_rough(samples, frame, Method.SURFACE, step) for step in (2, 2000)] == [True, False]
    assert not is_too_rough(samples, frame, Method.TEXTURE, 2)


@pytest.mark.parametrize("control", [{}, {"rmse": 30}, {"max_error": 20}], ids=str)
def test_threads_inside_one_tile_give_the_same_bytes(control):
    assert graphcodec.encode(KINECT, threads=1, **control) == graphcodec.encode(KINECT, threads=4, **control)


@pytest.mark.parametrize("options", [{}, {"lossless": True}], ids=str)
def test_every_instruction_set_decodes_the_same(options):
    for image in (PHOTO, DEPTH, KINECT):
        data = graphcodec.encode(image, **options)
        expected = graphcodec.decode(data)
        for name in vector.kernel_sets():
            vector.use_kernels(name)
            assert np.array_equal(graphcodec.decode(data), expected)


def test_the_highest_effort_is_no_worse_than_the_one_below_on_depth():
    def cost(effort):
        data = graphcodec.encode(DEPTH[:48, :64], step=16, effort=effort)
        return len(data) + np.sum((graphcodec.decode(data) - DEPTH[:48, :64].astype(float)) ** 2) / (0.8 * 16**2)

    assert cost(9) <= cost(8) + 1 < cost(1)


@pytest.mark.parametrize("target", [{"psnr": 36}, {"psnr": 46}, {"size": 4000}])
def test_a_target_takes_one_search_at_the_effort_asked_for(monkeypatch, target):
    efforts, search = [], texture.TextureEncoder.search

    def watched(encoder, *arguments):
        efforts.append(encoder.effort)
        return search(encoder, *arguments)

    monkeypatch.setattr(texture.TextureEncoder, "search", watched)
    graphcodec.encode(read_image(TESTDATA / "photo.png").samples[:128, :192, 1], **target)
    assert efforts.count(texture.EFFORTS[5]) == 1


@pytest.mark.parametrize("effort", [0, 1, 5])
def test_colour_that_uses_nearly_all_values_keeps_within_its_maxval(effort):
    image = np.random.default_rng(0).integers(0, 251, (64, 64, 3), np.uint8)
    assert np.array_equal(graphcodec.decode(graphcodec.encode(image, lossless=True, maxval=250, effort=effort)), image)
