import numpy as np

from graphcodec.coders.surface.format.contour_model import CONTOUR_INPUTS
from graphcodec.coders.surface.format.integer_network import ONE
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.scenes import render
from graphcodec.tables import newest_set
from graphcodec.training.contour_examples import contour_examples
from graphcodec.training.surface import coefficient_examples, stacked
from graphcodec.training.surface_examples import coded_surfaces, outlines
from graphcodec.training.surface_filter import CROP, example_of
from graphcodec.training.surface_maps import Lesson, kind_of, lessons, warped, without_occlusions

DISPARITY = render(1, 100, 90, "structured-light")
LESSON = Lesson(DISPARITY.astype(np.float32), np.zeros(DISPARITY.shape, np.uint8), 20)


def test_a_warp_invents_no_depth_between_two_surfaces():
    y, x = np.mgrid[:50, :70]
    image = np.where(np.hypot(x - 35, y - 25) < 15, 200, 40).astype(np.uint8)
    for seed in range(5):
        result = warped(image, np.random.default_rng(seed))
        assert set(result.ravel()) == {40, 200} and result[len(result) // 2, result.shape[1] // 2] == 200


def test_an_occlusion_is_filled_from_the_background():
    assert without_occlusions(np.array([[0, 30, 0, 0, 90, 0]])).tolist() == [[30, 30, 30, 30, 90, 90]]


def test_labels_become_surfaces_of_unlike_depths():
    labels = (np.indices((60, 80))[1] // 20).astype(np.uint8)
    assert kind_of(labels) == "labels" and kind_of(DISPARITY.astype(np.uint16)) == "sensor"
    maps = {kind: [labels] for kind in ("labels", "measured", "other", "sensor")}
    drawn = [lesson for lesson in lessons(maps, 30, 0) if lesson.samples.size < 100 * 100]
    assert any(lesson.samples.min() > labels.max() for lesson in drawn)


def test_outlines_give_bounded_inputs_and_possible_outcomes():
    tables = surface_tables(newest_set()).contours
    inputs, targets = stacked((contour_examples(lattice, tables) for lattice in outlines([LESSON])), 1 / int(ONE))
    assert len(inputs) > 100 and inputs.shape[1] == CONTOUR_INPUTS and np.abs(inputs).max() < 10
    assert not (targets[:, 0] & ~targets[:, 1]).any()


def test_a_coded_surface_gives_examples_for_both_networks():
    (coded,) = coded_surfaces([LESSON])
    inputs, targets = stacked(coefficient_examples([coded]))
    assert np.isfinite(inputs).all() and targets[:, 0].any()
    sides = [len(plane) for plane in example_of(coded).crop(np.random.default_rng(0))]
    assert sides == [CROP // 2, CROP // 4, CROP // 8, CROP, CROP]
