"""What training sees of the texture layer's coding."""

import numpy as np

from graphcodec.coders.texture.search.encoder import texture_encoder
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.scenes import render
from graphcodec.tables import FIRST_SET
from graphcodec.training.texture import new_collector

SAMPLES = render(3, 64, 48, "disparity").astype(np.int32)[:, :, None]


def coded(observer_for):
    coder, encoder = Coder(Direction.WRITE), texture_encoder(SAMPLES, 255, FIRST_SET, 4)
    encoder.observer_for = observer_for
    (plane,) = encoder.search(coder, 12)
    return coder.finish(), plane.arrays["units"]


def test_the_examples_are_the_choices_that_were_coded_and_collecting_them_changes_nothing():
    recorders = []
    data, units = coded(lambda: new_collector(recorders))
    assert data == coded(lambda: None)[0]
    rows = {name: recorder.rows() for name, recorder in recorders}
    blocks = units[units["borders"] == 3]  # the first unit of each
    assert sorted(rows["modes"][:, -1]) == sorted(blocks["mode"])
    assert sorted(rows["transforms"][:, -1]) == sorted(blocks["transform"])
    assert (len(rows["levels"]), len(rows["contexts"])) == (blocks["count"].sum() // 2, blocks["count"].sum() // 3)
    assert all(len(each) and np.isfinite(each).all() for each in rows.values())
