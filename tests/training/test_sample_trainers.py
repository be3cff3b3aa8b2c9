"""Each trainer, cut short, writes tables of the shapes that are shipped."""

from pathlib import Path

import numpy as np
import pytest

from graphcodec.errors import ImageError
from graphcodec.tables import FIRST_SET
from graphcodec.training import depth_samples, holes, photo_samples
from graphcodec.training.perceptron import Schedule

IMAGES = [Path(__file__).parents[2] / "testdata" / name for name in ("depth16.png", "photo.png")]
FEW = {"small": 1, "large": 1}


@pytest.mark.parametrize(
    ("trainer", "settings"),
    [
        (depth_samples, {"EXAMPLES": FEW, "VIEWS": {8: 1, 16: 3}, "SCENES": {}}),
        (photo_samples, {"EXAMPLES": FEW, "CROPS": 1, "DRAWINGS": 1}),
        (holes, {"SCHEDULE": Schedule(1), "VIEWS": {8: 1, 16: 1}, "SCENES": {}}),
    ],
)
def test_tables_have_the_shipped_shapes(trainer, settings, monkeypatch, tmp_path):
    pytest.importorskip("torch")
    for name, value in settings.items():
        monkeypatch.setattr(trainer, name, value)
    trainer.train(IMAGES, tmp_path / "tables.npz")
    shipped = FIRST_SET.load(trainer.__name__.rpartition(".")[2])
    with np.load(tmp_path / "tables.npz") as tables:
        assert {name: tables[name].shape for name in tables} == {name: shipped[name].shape for name in shipped}
        assert all(np.isfinite(tables[name]).all() for name in tables)


def test_photographs_are_needed_to_train_on_photographs(tmp_path):
    with pytest.raises(ImageError, match="no photographs"):
        photo_samples.train(IMAGES[:1], tmp_path / "tables.npz")
