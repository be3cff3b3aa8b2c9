from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from graphcodec.bench import texture_tools
from graphcodec.coders.texture.format.deblock import deblock
from graphcodec.coders.texture.format.header import HUES, TextureHeader, TileLayout, colour_axes
from graphcodec.coders.texture.format.restoration import STAGES, restore
from graphcodec.coders.texture.format.tables import texture_tables
from graphcodec.coders.texture.format.tree import Tool
from graphcodec.coders.texture.search.efforts import EFFORTS
from graphcodec.coders.texture.search.encoder import TextureEncoder, texture_encoder
from graphcodec.core import vector
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET

TESTDATA = Path(__file__).parents[3] / "testdata"
GREY = np.array(Image.open(TESTDATA / "photo.png").convert("L"), np.int32)[:128, :128, None]


def searched(samples, step, effort):
    return texture_encoder(samples, 255, FIRST_SET, effort).search(Coder(Direction.WRITE), step)


@pytest.mark.parametrize(
    ("right", "down", "direction"), [(1, 0, 48), (0, 1, 16), (1, -1, 32), (1, 0.375, 56), (0.375, 1, 8)]
)
def test_stripes_are_predicted_along_their_length(right, down, direction):
    y, x = np.mgrid[:96, :96]
    stripes = 128 + 50 * np.tanh(6 * np.sin((right * x + down * y) / 5))
    modes = searched(stripes.astype(np.int32)[..., None], 16, 2)[0].arrays["units"]["mode"]
    assert np.bincount(modes.ravel()).argmax() == direction


def test_colour_axes_and_rotations_are_orthonormal():
    for hue in range(HUES):
        axes = np.array(colour_axes(hue))
        assert np.allclose(axes @ axes.T, np.eye(3))
    rotations = texture_tables(FIRST_SET).rotations
    products = rotations[:, :, 0] @ rotations[:, :, 1]
    assert np.allclose(products[:, :, :16, :16], np.eye(16), atol=1e-5)
    assert np.allclose(products[10:], np.eye(32), atol=1e-5)


def test_a_repeated_pattern_is_matched():
    samples = np.tile(np.random.default_rng(0).integers(256, size=(13, 11, 1), dtype=np.int32), (8, 9, 1))
    sizes = []
    for tools in (EFFORTS[5].tools | Tool.MATCHING, EFFORTS[5].tools):
        layout, coder = TileLayout(samples.shape, 255, None, None), Coder(Direction.WRITE)
        TextureEncoder(samples, layout, replace(EFFORTS[5], tools=tools), texture_tables(FIRST_SET)).search(coder, 16)
        sizes.append(len(coder.finish()))
    assert sizes[0] < sizes[1] / 2


def test_the_spectra_are_orthonormal_and_hold_the_levels():
    (plane,) = searched(GREY, 12, 4)
    picture = plane.arrays["picture"]
    coefficients = np.random.default_rng(0).normal(size=plane.spectra.count).astype(np.float32)
    again = plane.spectra.analyse(plane.spectra.synthesise(coefficients, picture.shape))
    assert np.allclose(again, coefficients, atol=1e-3)
    sent = np.rint(plane.spectra.analyse(picture - plane.arrays["prediction"]))
    assert np.mean(np.sign(sent) == plane.spectra.kinds_and_signs()[1]) > 0.97


def test_the_trellis_finds_the_same_levels_on_every_instruction_set():
    levels = []
    try:
        for name in vector.kernel_sets():
            vector.use_kernels(name)
            levels.append(searched(GREY, 3, 1)[0].arrays["levels"])
    finally:
        vector.use_kernels(vector.kernel_sets()[-1])
    assert np.count_nonzero(levels[0]) > 1000
    assert all(np.array_equal(levels[0], others) for others in levels)


def test_more_stages_of_restoration_lower_the_error():
    errors = []
    for stages in range(STAGES + 1):
        effort = replace(EFFORTS[2], restoration=stages)
        encoder = TextureEncoder(GREY, TileLayout(GREY.shape, 255, None, None), effort, texture_tables(FIRST_SET))
        errors.append(((encoder.encode(Coder(Direction.WRITE), 20) - GREY) ** 2).sum())
    assert errors[0] > errors[1] > errors[2] > errors[STAGES]


def test_the_integer_filter_computes_what_was_trained():
    torch = pytest.importorskip("torch")
    from graphcodec.training import restoration

    (plane,) = searched(GREY, 20, 4)
    tables, picture = FIRST_SET.load("restoration"), deblock(plane)
    stages = [{key[2:]: torch.tensor(tables[key]) for key in tables if key[0] == str(n)} for n in range(STAGES)]
    trained = restoration.corrections(stages, restoration.examples_of([plane]))[-1][0].numpy()
    computed = restoration.to_cells((restore(plane, picture, None, STAGES, FIRST_SET) - picture)[:, : plane.width])
    assert np.std(computed - trained) < 0.15 * np.std(trained)


def test_the_trainers_write_tables_like_the_shipped_ones(tmp_path):
    pytest.importorskip("torch")
    from graphcodec.training import restoration, texture

    Image.fromarray(GREY[..., 0].astype(np.uint8)).save(photo := tmp_path / "photo.png")
    texture.train([photo], tmp_path / "texture.npz", (texture.Round(2, (4,), 1),))
    restoration.train([photo], tmp_path / "restoration.npz", 2, (restoration.Phase(2, (1,) * STAGES, (0.01, 0)),))
    for name in ("texture", "restoration"):
        with np.load(tmp_path / f"{name}.npz") as trained:
            assert {key: trained[key].shape for key in trained} == {k: v.shape for k, v in FIRST_SET.load(name).items()}
            assert all(np.isfinite(trained[key]).all() for key in trained)


def test_the_table_of_tools_shows_a_loss_without_them():
    result = CliRunner().invoke(texture_tools.main, [str(TESTDATA / "photo.png"), "-e", "1", "--side", "64"])
    _, name, figure, _ = result.output.splitlines()[-1].split("|")
    assert name.strip() == "every tool above"
    assert float(figure) > 0


def test_a_base_that_overflowed_gives_the_same_samples_everywhere():
    base = np.array([np.nan, np.inf, -np.inf, 7], np.float32).reshape(1, 4, 1)
    samples = TileLayout(base.shape, 255, None, base).join([np.zeros((1, 4), np.float32)], TextureHeader())
    assert samples.ravel().tolist() == [0, 255, 0, 7]
