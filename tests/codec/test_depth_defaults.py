"""Error in proportion to the value, and what happens with no control given."""

import numpy as np
import pytest

import graphcodec
from graphcodec.codec.container import unpack
from graphcodec.coders.wavefront.format.tile import is_wavefront
from graphcodec.metrics import compare
from graphcodec.scenes import render

KINECT = render(4, 96, 80, "kinect")
RENDERED = render(2, 96, 80, "rendered")


def round_trip(image, **options):
    return graphcodec.decode(graphcodec.encode(image, **options))


def errors_of(image, back):
    return np.abs(back.astype(int) - image)


def hard_depth(rng, shape):
    """Slopes and noise near 1, near 65535 and across the whole range, with holes among them."""
    slope = np.indices(shape).sum(axis=0) * rng.uniform(0, 3) + rng.normal(0, rng.choice([0, 2, 40]), shape)
    kinds = [1 + abs(slope), 65535 - 9 * abs(slope), np.exp(abs(slope) % 11.09), rng.choice([1, 99, 100, 65535], shape)]
    return np.where(rng.random(shape) < 0.1, 0, kinds[rng.integers(4)].clip(1, 65535)).astype(np.uint16)


@pytest.mark.parametrize("effort", range(10))
def test_a_relative_bound_holds_at_both_ends_and_beside_holes(effort):
    rng = np.random.default_rng(effort)
    for text, absolute, share in [("1%", 0, 0.01), ("2+0.5%", 2, 0.005), ("0.01%", 0, 1e-4), ("100%", 0, 1)] * 3:
        image = hard_depth(rng, tuple(rng.integers(1, 70, 2)))
        nodata = [0, 0, 65535, 100, None][rng.integers(5)]
        back = round_trip(image, max_error=text, effort=effort, nodata=nodata)
        assert (errors_of(image, back) <= absolute + share * image).all()
        assert nodata is None or np.array_equal(image == nodata, back == nodata)


@pytest.mark.parametrize("effort", [0, 1, 5])
@pytest.mark.parametrize("max_error", [0, 4])
def test_a_frame_with_holes_comes_back_by_the_wavefront(max_error, effort):
    image = np.tile(KINECT, (2, 2))
    data = graphcodec.encode(image, max_error=max_error, effort=effort)
    assert is_wavefront(unpack(data, None).payloads[0]) and graphcodec.info(data)["table_set"] >= 2
    errors = compare(image, graphcodec.decode(data), nodata=0)
    assert errors.max_error <= max_error and not errors.changed_holes


@pytest.mark.parametrize("control", [{}, {"quality": 20}, {"step": 900}, {"rmse": 200}, {"rmse": "0.9%"}], ids=str)
def test_a_relative_bound_holds_across_seams_and_caps_other_controls(control):
    image = np.tile(RENDERED[30:38], (1, 44))
    data = graphcodec.encode(image, max_error="1%", effort=1, **control)
    assert graphcodec.info(data)["tiles"] == 2
    assert 0.005 < compare(image, graphcodec.decode(data)).max_relative_error <= 0.01


@pytest.mark.parametrize("effort", [0, 2])
@pytest.mark.parametrize("has_alpha", [False, True])
def test_a_relative_rmse_is_met_and_used(effort, has_alpha):
    image = np.dstack([RENDERED, KINECT]) if has_alpha else RENDERED
    errors = compare(image, round_trip(image, rmse="0.3%", effort=effort))
    assert 0.002 < errors.relative_rmse <= 0.003 and not errors.alpha_max_error


def test_a_logarithm_keeps_maxval_and_holes():
    image = np.minimum(KINECT, 3000)
    data = graphcodec.encode(image, rmse="1%", effort=2, maxval=3000)
    back, facts = graphcodec.decode(data), graphcodec.info(data)
    assert (facts["dtype"], facts["maxval"], facts["nodata"]) == ("uint16", 3000, 0)
    assert back.max() <= 3000 and np.array_equal(back == 0, image == 0) and (back != image).any()


@pytest.mark.parametrize("effort", [0, 5])
@pytest.mark.parametrize("offset", [0, 50000])
def test_default_depth_is_within_its_shares_of_the_value_and_the_span(offset, effort):
    image = RENDERED // 4 + np.uint16(offset)
    image += np.random.default_rng(0).integers(0, 5, image.shape, np.uint16)
    errors = errors_of(image, round_trip(image, effort=effort))
    assert errors.any() and (errors <= 0.01 * image).all() and errors.max() <= 0.02 * np.ptp(image)


@pytest.mark.parametrize("effort", [0, 1, 5, 9])
def test_holes_marked_65535_stay_and_set_no_bound(effort):
    noise = np.random.default_rng(0).integers(0, 9, KINECT.shape)
    image = np.where(KINECT, 30000 + RENDERED // 8 + noise, 65535).astype(np.uint16)
    image[0, :9] = 0
    back = round_trip(image, quality=75, effort=effort)
    assert np.array_equal(back == 65535, image == 65535)
    assert 0 < errors_of(image, back).max() <= 0.02 * np.ptp(image[(image > 0) & (image < 65535)])


@pytest.mark.parametrize("effort", [0, 2, 5])
@pytest.mark.parametrize(("dtype", "first"), [(np.uint8, 0), (np.uint8, 200), (np.uint16, 26000)])
def test_labels_stay_exact_unless_loss_is_asked_for(dtype, first, effort):
    rows, columns = np.indices((64, 80))
    labels = (first + rows // 23 * 3 + (columns + rows // 2) // 37).astype(dtype)
    assert np.array_equal(round_trip(labels, effort=effort), labels)


@pytest.mark.parametrize("options", [{}, {"max_error": 2}, {"rmse": 40}, {"quality": 30, "effort": 0}], ids=str)
@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_a_channel_of_flags_stays_exact(dtype, options):
    image = np.dstack([RENDERED, RENDERED[::-1], KINECT > 0]).astype(dtype)
    back = round_trip(image, **{"effort": 2} | options)
    assert np.array_equal(back[:, :, 2], image[:, :, 2])
    assert (back != image).any() or (not options and dtype == np.float32)
