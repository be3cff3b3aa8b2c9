"""The trained graphs."""

import numpy as np
import pytest
from PIL import Image

from graphcodec.coders.papers.graphs.clusters import CUT, RISE
from graphcodec.errors import ImageError
from graphcodec.tables import FIRST_SET
from graphcodec.training.graphs import train


def test_the_shipped_table_has_124_distinct_graphs_with_weak_links():
    labels = FIRST_SET.load("graphs")["labels"]
    assert np.unique(labels, axis=0).shape == (124, 8, 8, 2)
    assert set(np.unique(labels)) == {0, RISE, CUT}


def test_training_learns_an_edge_in_all_its_orientations(tmp_path):
    Image.fromarray(np.tile(np.repeat(np.uint8([0, 200]), [3, 5]), (16, 2))).save(tmp_path / "a.png")
    train([tmp_path / "a.png"], tmp_path / "graphs.npz")
    labels = np.load(tmp_path / "graphs.npz")["labels"]
    assert len(labels) == 4
    assert any((graph[:, 3, 0] == CUT).all() and np.count_nonzero(graph) == 8 for graph in labels)


def test_training_needs_an_edge(tmp_path):
    Image.new("L", (16, 16)).save(tmp_path / "flat.png")
    with pytest.raises(ImageError, match="has an edge"):
        train([tmp_path / "flat.png"], tmp_path / "graphs.npz")
