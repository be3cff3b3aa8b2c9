"""Round trips of the sample-by-sample path, and the promises that it makes."""

import contextlib

import numpy as np
import pytest

from graphcodec.coders.samples.format.corrections import code_corrections, leave_nodata
from graphcodec.coders.samples.format.holes import code_holes
from graphcodec.coders.samples.format.tile import decode_samples
from graphcodec.coders.samples.search.efforts import choose_mask_model
from graphcodec.coders.samples.search.encoder import encode_samples
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.errors import FormatError, NewerFormatError
from graphcodec.scenes import render
from graphcodec.tables import FIRST_SET

EFFORTS = (1, 2, 3, 5, 9)


def round_trip(samples, maxval, nodata=None, effort=5, max_error=0, step=None):
    """The size and the decoded picture, which must be the one that the encoder promised."""
    samples = np.atleast_3d(samples).astype(np.int32)
    samples.setflags(write=False)
    writer = Coder(Direction.WRITE)
    promised = encode_samples(writer, samples, maxval, nodata, FIRST_SET, effort, max_error, step)
    data = writer.finish()
    picture = decode_samples(
        Coder(Direction.READ, data), samples.shape, samples[:, :, 0] == nodata, maxval, nodata, FIRST_SET
    )
    assert picture.dtype == np.int32
    np.testing.assert_array_equal(picture, promised)
    return len(data), picture


def awkward_case(seed):
    """Samples, maxval and nodata, with the extremes side by side and real data right beside the no-data value."""
    random = np.random.default_rng(seed)
    maxval = int(random.choice([1, 3, 255, 1023, 65535, 65535]))
    shape = (*random.choice([1, 2, 5, 19, 40], 2), random.choice([1, 1, 1, 3]))
    centre = int(random.choice([0, maxval, random.integers(maxval + 1)]))
    textures = [
        centre + random.integers(-6, 7, shape),
        centre + np.cumsum(random.integers(-1, 2, shape), axis=1),
        random.choice([0, maxval], shape),
        random.integers(maxval + 1, size=shape),
        np.full(shape, centre),
    ]
    first, second = random.integers(len(textures), size=2)
    samples = np.where(random.random(shape) < random.random(), textures[first], textures[second])
    nodata = centre if shape[2] == 1 and random.random() < 0.75 else None
    return np.clip(samples, 0, maxval).astype(np.int32), maxval, nodata


def assert_within(picture, samples, maxval, nodata, bound):
    assert np.abs(picture - samples).max() <= bound
    assert 0 <= picture.min() <= picture.max() <= maxval
    np.testing.assert_array_equal(picture == nodata, samples == nodata)


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize(
    ("bound", "step"),
    [(0, None), (1, None), (4, None), (70000, None), (2, 9.0), (None, 0.02), (None, 7.5), (None, 4e6)],
)
def test_bound_and_holes_hold(effort, bound, step):
    for seed in range(30 * effort, 30 * effort + 30):
        samples, maxval, nodata = awkward_case(seed)
        _, picture = round_trip(samples, maxval, nodata, effort, bound, step)
        assert_within(picture, samples, maxval, nodata, maxval if bound is None else bound)


def corrected(coder, rough, holes, maxval, nodata, bound, samples=None):
    picture = code_corrections(coder, rough, holes, maxval, bound, samples)
    if nodata is not None:
        leave_nodata(coder, picture, holes, maxval, nodata, samples)
    return picture


@pytest.mark.parametrize("bound", [0, 1, 3, 40, 70000])
def test_corrections_bring_any_picture_within_the_bound(bound):
    for seed in range(100):
        samples, maxval, nodata = awkward_case(seed)
        random = np.random.default_rng(seed)
        spread = random.choice([1, 6, maxval])
        rough = np.clip(samples + random.integers(-spread, spread + 1, samples.shape), 0, maxval).astype(np.int32)
        holes = samples[:, :, 0] == nodata
        rough[holes] = samples[holes]
        writer = Coder(Direction.WRITE)
        promised = corrected(writer, rough, holes, maxval, nodata, bound, samples)
        picture = corrected(Coder(Direction.READ, writer.finish()), rough, holes, maxval, nodata, bound)
        np.testing.assert_array_equal(picture, promised)
        assert_within(picture, samples, maxval, nodata, bound)


def test_a_picture_within_the_bound_needs_no_corrections():
    samples = render(1, 64, 48, "disparity")[:, :, None].astype(np.int32)
    writer = Coder(Direction.WRITE)
    code_corrections(writer, samples + 2, None, 65535, 2, samples)
    assert writer.tell() < 2


@pytest.mark.parametrize("effort", EFFORTS)
def test_masks_come_back(effort):
    random = np.random.default_rng(effort)
    masks = [
        random.random(shape) < share for shape in [(1, 1), (1, 50), (50, 1), (33, 47)] for share in (0, 0.1, 0.9, 1)
    ]
    for mask in [*masks, render(2, 160, 120, "kinect") == 0]:
        writer = Coder(Direction.WRITE)
        code_holes(writer, mask.astype(np.uint8), FIRST_SET, choose_mask_model(mask, effort))
        filled = np.full(mask.shape, 7, np.uint8)
        code_holes(Coder(Direction.READ, writer.finish()), filled, FIRST_SET)
        np.testing.assert_array_equal(filled, mask)


@pytest.mark.parametrize("effort", [1, 5])
def test_sparse_values_cost_little_more_than_their_indices(effort):
    indices = np.unique(render(3, 160, 120, "disparity"), return_inverse=True)[1].reshape(120, 160)
    plain, _ = round_trip(indices, 65535, effort=effort)
    assert round_trip(indices * 16, 65535, effort=effort)[0] <= plain + 2
    assert round_trip(350000 // (400 - indices), 65535, effort=effort)[0] <= plain + indices.max() // 2
    colours = np.sort(np.random.default_rng(0).integers(256, size=(indices.max() + 1, 3)), axis=0)
    assert round_trip(colours[indices], 255, effort=effort)[0] <= plain + colours.size


@pytest.mark.parametrize("effort", [1, 5])
def test_error_grows_and_size_falls_with_the_step(effort):
    samples = render(4, 128, 96, "kinect")[:, :, None].astype(np.int32)
    outcomes = [round_trip(samples, 65535, 0, effort, None, step) for step in (10, 30, 90, 270)]
    sizes = [size for size, _ in outcomes]
    errors = [np.mean((picture - samples) ** 2) for _, picture in outcomes]
    assert sizes == sorted(sizes, reverse=True) and sizes[-1] < sizes[0] / 2
    assert errors == sorted(errors)


def test_any_bytes_give_an_error_or_a_picture():
    decoded = 0
    for seed in range(150):
        samples, maxval, nodata = awkward_case(seed)
        random = np.random.default_rng(seed)
        writer = Coder(Direction.WRITE)
        encode_samples(writer, samples, maxval, nodata, FIRST_SET, EFFORTS[seed % len(EFFORTS)], None, 3.0)
        data = writer.finish()
        damaged = data[: random.integers(len(data) + 1)] + random.choice([random.bytes(300), b"\xff" * 300])
        with contextlib.suppress(FormatError):
            holes = samples[:, :, 0] == nodata
            picture = decode_samples(Coder(Direction.READ, damaged), samples.shape, holes, maxval, nodata, FIRST_SET)
            assert picture.shape == samples.shape and 0 <= picture.min() <= picture.max() <= maxval
            decoded += 1
    assert decoded > 50


def test_an_unknown_model_asks_for_a_newer_version():
    with pytest.raises(NewerFormatError):
        decode_samples(Coder(Direction.READ, b"\xff\xf0"), (4, 4, 1), np.zeros((4, 4), bool), 255, None, FIRST_SET)
    with pytest.raises(NewerFormatError):
        code_holes(Coder(Direction.READ, b"\xff\xf0"), np.zeros((4, 4), bool), FIRST_SET)


def test_no_sample_floats_between_foreground_and_background():
    rows, columns = np.indices((64, 64))
    is_near = (rows - 30) ** 2 + (columns - 30) ** 2 < 400
    samples = np.where(is_near, 1000 + rows, 5000 + columns)[:, :, None]
    _, picture = round_trip(samples, 65535, max_error=None, step=24.0)
    assert np.abs(picture - samples).max() < 48


@pytest.mark.parametrize("effort", [1, 5])
def test_a_writer_gives_up_past_its_budget(effort):
    samples = np.random.default_rng(0).integers(256, size=(64, 64, 3)).astype(np.int32)
    writer = Coder(Direction.WRITE)
    writer.budget = 100
    assert encode_samples(writer, samples, 255, None, FIRST_SET, effort).shape == samples.shape
    assert writer.damaged and writer.tell() < 8 * 500
