import math

import numpy as np
import pytest

from graphcodec import ImageError, OptionError, metrics
from graphcodec.core.trace import LEFT_LINK, UPPER_LINK, Trace
from graphcodec.images import drawings
from graphcodec.images.relief import Relief


def test_holes_are_left_out_and_counted(monkeypatch):
    monkeypatch.setattr(metrics, "BAND_SAMPLES", 1)
    original, decoded = np.array([[[0, 0], [5, 100]], [[0, 900], [0, 103]]], np.uint16)
    found = metrics.compare(original, decoded, maxval=1000, nodata=0)
    assert (found.mse, found.max_error, found.changed_holes, found.alpha_max_error) == (17, 5, 2, None)
    assert found.psnr == pytest.approx(10 * math.log10(1000**2 / 17))


def test_relative_errors_leave_out_holes_and_zeros():
    original, decoded = np.array([[[9, 0, 100, 1000, 50]], [[0, 70, 103, 960, 50]]], np.uint16)
    found = metrics.compare(original, decoded, nodata=9)
    assert (found.max_error, found.max_relative_error) == (70, 0.04)
    assert found.relative_rmse == pytest.approx(0.05 / math.sqrt(3))


def test_alpha_is_reported_apart():
    original, decoded = np.array([[[[1, 2, 3, 255]]], [[[1, 2, 3, 5]]]], np.uint8)
    assert metrics.compare(original, decoded) == metrics.Comparison(0, 0, math.inf, 0, 0, 250)


def test_the_largest_errors_do_not_overflow():
    black = np.zeros((300, 300), np.uint16)
    assert metrics.compare(black, black + 65535).psnr == 0


def test_different_layouts_are_refused():
    with pytest.raises(ImageError, match="3x2, 8-bit grey with 3x2, 16-bit grey"):
        metrics.compare(np.zeros((2, 3), np.uint8), np.zeros((2, 3), np.uint16))


def test_a_no_data_value_must_be_a_number():
    with pytest.raises(OptionError, match="nodata"):
        metrics.compare(*np.zeros((2, 2, 3), np.uint16), nodata="auto")


def test_the_difference_shows_errors_and_changed_holes_in_place():
    picture = drawings.draw_difference(np.array([[7, 7, 0]], np.uint16), np.array([[7, 9, 500]], np.uint16), 0)
    assert list(map(tuple, picture[0, :3])) == [drawings.HEAT[0], drawings.HEAT[-1], drawings.CHANGED_HOLE]


def test_terraces_show_alike_near_and_far():
    rows, columns = np.mgrid[:40, :60]
    smooth = np.where(rows < 20, 2000, 40000) * 1.002**columns
    terraced = np.where(rows < 20, 2000, 40000) * 1.002 ** (columns // 10 * 10)
    smooth, terraced = np.rint([smooth, terraced]).astype(np.uint16)
    relief = Relief.suiting(smooth, 0)
    for row in (5, 35):
        before, after = (relief.shade(image)[row, :, 1].astype(int) for image in (smooth, terraced))
        assert np.ptp(before) < 25 and np.ptp(after) > 100


def test_depth_may_hold_zeros_and_elevation_runs_down_to_them():
    ramp = np.arange(4000, dtype=np.uint16).reshape(40, 100)
    assert Relief.suiting(ramp * (ramp > 900), None).is_perspective
    assert not Relief.suiting((ramp / 16).astype(np.uint16) ** 2, None).is_perspective


def test_a_hole_is_black_and_casts_no_slope():
    flat = np.full((5, 5), 900, np.uint16)
    flat[2, 2] = 0
    picture = Relief.suiting(flat, 0).shade(flat)
    assert not picture[2, 2].any() and picture[0, 0].all() and (picture[flat > 0] == picture[0, 0]).all()


@pytest.mark.parametrize("shape", [(1, 1), (9, 400), (6, 5, 2), (6, 5, 3), (6, 5, 4)])
def test_the_view_has_three_panels_for_any_layout(shape):
    original = np.random.default_rng(0).integers(1, 200, shape, np.uint8)
    picture = drawings.draw_view(original, original + 9, 255, None)
    third = picture.shape[1] // 3
    hottest = np.argwhere((picture[: len(picture) // 2] == drawings.HEAT[-1]).all(axis=2))
    assert third >= drawings.NARROWEST_PANEL and len(hottest) and hottest[:, 1].min() >= 2 * third


def test_the_map_draws_links_between_pixels():
    trace, zoom = Trace.blank(4, 4), drawings.LARGEST_ZOOM
    trace.names, trace.labels[2:] = ["flat", "graph"], 1
    trace.cuts[1, 3], trace.borders[2] = LEFT_LINK, UPPER_LINK
    picture = drawings.draw_map(np.zeros((4, 4), np.uint8), trace, None)[: 4 * zoom, : 4 * zoom]
    assert np.argwhere((picture == drawings.EDGE).all(axis=2)).tolist() == [[zoom + y, 3 * zoom] for y in range(zoom)]
    assert (picture[2 * zoom] == drawings.BORDER).all() and (picture[0, 0] != picture[-1, 0]).any()
