"""Prediction along the links of an edge map, against the paper's formulas."""

import numpy as np
import pytest

from graphcodec.coders.papers.engine.plane import PlaneCoder
from graphcodec.coders.papers.engine.tile import build_menu
from graphcodec.coders.papers.graphs.clusters import FALL, RISE
from graphcodec.coders.papers.modes import load_mode
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET

MEAN = 20


def predicted(changes, labels):
    """An empty payload has no levels, so the picture is the prediction. It starts from mid-grey."""
    plane = PlaneCoder(build_menu(load_mode(f"pintra-ggft:{changes}"), FIRST_SET), labels.shape[:2], 4, 255, 8.0, 1.0)
    plane.use_edges(labels, MEAN, 0.1)
    plane.decode(Coder(Direction.READ, b""))
    return plane.decoded - 128


def loose_edges():
    """In the last of four blocks. They enclose nothing, so a smooth path reaches every pixel."""
    labels = np.zeros((8, 8, 2), np.uint8)
    labels[5, 5, 0], labels[5, 7, 0], labels[6, 4, 1] = RISE, RISE, FALL
    return labels, MEAN * ((labels == RISE).astype(int) - (labels == FALL))[4:, 4:]


def test_equation_7_sums_the_means_along_rows_and_columns():
    labels, means = loose_edges()
    expected = (means[:, :, 0].cumsum(axis=1) + means[:, :, 1].cumsum(axis=0)) / 2
    assert np.array_equal(predicted("means=everywhere,paths=straight", labels)[4:, 4:], expected)


@pytest.mark.parametrize("paths", ["straight", "branching"])
def test_by_default_a_smooth_path_is_preferred_to_a_mean(paths):
    assert not predicted(f"paths={paths}", loose_edges()[0]).any()


def test_branching_paths_in_sixteenths_are_the_exact_means_rounded():
    labels, means = loose_edges()
    exact = np.zeros((5, 5))
    for y, x in np.ndindex(4, 4):
        exact[y + 1, x + 1] = (exact[y + 1, x] + exact[y, x + 1] + means[y, x].sum()) / 2
    fine, whole = (predicted(f"means=everywhere,precision={word}", labels)[4:, 4:] for word in ("sixteenths", "whole"))
    assert abs(fine - exact[1:, 1:]).max() <= 0.5 < abs(whole - exact[1:, 1:]).max()
