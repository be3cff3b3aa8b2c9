import numpy as np

from graphcodec.coders.surface.format.contour_features import CONTOUR_FEATURES
from graphcodec.scenes import render
from graphcodec.training.surface import as_arrays, contour_examples, stacked
from graphcodec.training.surface_examples import outlines, warped


def test_a_warp_invents_no_depth_between_two_surfaces():
    y, x = np.mgrid[:50, :70]
    image = np.where(np.hypot(x - 35, y - 25) < 15, 200, 40).astype(np.uint8)
    for seed in range(5):
        result = warped(image, np.random.default_rng(seed))
        assert set(result.ravel()) == {40, 200} and result[len(result) // 2, result.shape[1] // 2] == 200


def test_outlines_give_finite_examples_in_their_order():
    batches = [contour_examples(lattice) for lattice in outlines([render(1, 80, 60, "structured-light")], 2)]
    features, targets = stacked(batches)
    assert features.shape[1] == CONTOUR_FEATURES and np.abs(features).max() < 10
    for ours, whole in zip((features, targets), as_arrays([row for batch in batches for row in batch]), strict=True):
        assert np.array_equal(ours, whole)
