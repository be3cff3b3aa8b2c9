"""Soft depth: the enlargement, the choice of a size, and the tables."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image
from scipy import ndimage

import graphcodec
from graphcodec.bench import soft_tools
from graphcodec.codec.auto import Method, decode_tile
from graphcodec.codec.auto.content import plausible_methods
from graphcodec.codec.auto.syntax import METHOD_BITS
from graphcodec.codec.frame import Frame
from graphcodec.coders.texture.format.enlargement import enlarge, reduced_shape
from graphcodec.coders.texture.format.soft import decode_soft
from graphcodec.coders.texture.format.tables import soft_tables
from graphcodec.coders.texture.search.efforts import SOFT_EFFORTS
from graphcodec.coders.texture.search.soft import SoftEncoder, fit_rows
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.errors import FormatError
from graphcodec.scenes import render
from graphcodec.tables import FIRST_SET, TableSet

TABLE_SET = TableSet(2)
SHARP = render(3, 128, 96, "disparity")
BLURRED = ndimage.gaussian_filter(SHARP / 3, 3)
SOFT = np.rint(BLURRED).astype(np.uint8)


def round_trip(plane, step, effort=SOFT_EFFORTS[3], maxval=255, holes=None):
    """The bytes and the picture, once the decoder has given the encoder's picture."""
    coder, samples = Coder(Direction.WRITE), plane[:, :, None].astype(np.int32)
    picture = SoftEncoder(samples, maxval, effort, soft_tables(TABLE_SET), holes).encode(coder, step)
    data = coder.finish()
    assert np.array_equal(decode_soft(Coder(Direction.READ, data), plane.shape, maxval, TABLE_SET, holes), picture)
    return data, picture[:, :, 0]


def size_in(data):
    return Coder(Direction.READ, data).raw(0, 3) + 1


def specified_taps(place, length, reduced_length):
    """Catmull and Rom's kernel in its usual form, at the phase that docs/format-texture.md gives."""
    centre = Fraction(32 * (2 * place + 1) * reduced_length // length - 32, 64)
    for tap in range(centre // 1 - 1, centre // 1 + 3):
        d = abs(centre - tap)
        weight = (3 * d**3 - 5 * d**2 + 2) / 2 if d <= 1 else (-(d**3) + 5 * d**2 - 8 * d + 4) / 2
        yield min(max(tap, 0), reduced_length - 1), weight


@pytest.mark.parametrize(("maxval", "fraction_bits"), [(255, 4), (65535, 0)])
@pytest.mark.parametrize("size", [1, 3, 5, 8])
def test_the_enlargement_is_as_specified(size, maxval, fraction_bits):
    shape = 9, 11
    random = np.random.default_rng(size)
    reduced = random.choice([0, 777, maxval << fraction_bits], reduced_shape(shape, size)).astype(np.int32)
    enlarged = enlarge(reduced, shape, fraction_bits, maxval)
    for y, x in np.ndindex(shape):
        value = sum(
            down * across * int(reduced[row, column])
            for row, down in specified_taps(y, shape[0], len(reduced))
            for column, across in specified_taps(x, shape[1], reduced.shape[1])
        )
        assert enlarged[y, x] == min(max((value / 2**fraction_bits + Fraction(1, 2)) // 1, 0), maxval)


def test_reducing_undoes_the_enlargement():
    reduced = np.random.default_rng(0).integers(20000, 40000, (7, 5))
    assert np.abs(fit_rows(enlarge(reduced, (18, 5), 0, 65535).astype(float), 7) - reduced).max() < 1


@pytest.mark.parametrize("size", range(1, 9))
@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (2, 3), (37, 21)])
def test_a_gentle_slope_comes_back_at_any_shape_and_size(shape, size):
    plane = 100 + np.indices(shape).sum(0) // 2
    data, picture = round_trip(plane, 2, replace(SOFT_EFFORTS[1], sizes=(size,)))
    assert size_in(data) == size
    assert np.abs(picture - plane).max() <= 2


def test_a_soft_map_is_reduced_and_a_sharp_one_is_not():
    assert size_in(round_trip(SOFT, 24)[0]) < 8
    assert size_in(round_trip(SHARP, 8)[0]) == 8


@pytest.mark.parametrize("size", [4, 8])
def test_what_lies_in_holes_does_not_matter(size):
    holes, effort = np.zeros(SOFT.shape, np.uint8), replace(SOFT_EFFORTS[2], sizes=(size,))
    holes[20:60, 30:90] = 1
    assert len({round_trip(np.where(holes, fill, SOFT), 16, effort, holes=holes)[0] for fill in (0, 255)}) == 1


@pytest.mark.parametrize("plane", [SOFT, (BLURRED * 600).astype(np.uint16)], ids=["8 bits", "16 bits"])
def test_it_is_the_favourite_on_soft_depth_alone(plane):
    frame, samples = Frame(128, 96, 1, 16, 65535, None), plane[:, :, None].astype(np.int32)
    assert plausible_methods(samples, frame, 5, False)[0] == Method.SOFT
    noise = np.random.default_rng(0).integers(0, np.ptp(plane) // 4, samples.shape, dtype=np.int32)
    assert Method.SOFT not in plausible_methods(samples + noise, frame, 5, False)


def test_thin_lines_do_not_pass_for_soft_edges():
    samples = np.full((64, 64, 1), 150, np.int32)
    samples[:, 5::16] = 0
    assert plausible_methods(samples, Frame(64, 64, 1, 8, 255, None), 5, False)[0] == Method.SURFACE


def test_a_file_of_soft_depth_names_its_tables_and_meets_its_target():
    data = graphcodec.encode(SOFT, psnr=44, effort=4)
    assert graphcodec.info(data)["table_set"] == 2
    assert 44 <= 10 * np.log10(255**2 / np.mean((graphcodec.decode(data) - SOFT.astype(float)) ** 2)) < 44.5


@pytest.mark.parametrize(("channels", "table_set"), [(3, TABLE_SET), (1, FIRST_SET)])
def test_colour_or_a_set_without_the_tables_is_damage(channels, table_set):
    coder = Coder(Direction.WRITE)
    coder.raw(Method.SOFT, METHOD_BITS)
    frame = Frame(8, 8, channels, 8, 255, None, table_set=table_set)
    with pytest.raises(FormatError, match="damaged: soft depth"):
        decode_tile(Coder(Direction.READ, coder.finish()), (8, 8, channels), frame, None)


def test_the_table_of_tools_shows_what_reduction_earns(tmp_path):
    Image.fromarray(3 * SOFT[:64]).save(path := tmp_path / "soft.png")
    _, name, figure, _ = CliRunner().invoke(soft_tools.main, [str(path)]).output.splitlines()[2].split("|")
    assert name.strip() == "without reduction"
    assert float(figure) > 1


def test_the_trainer_writes_tables_like_the_shipped_ones(tmp_path):
    pytest.importorskip("torch")
    from graphcodec.training import soft_texture
    from graphcodec.training.soft_crops import SoftCrops

    paths = [tmp_path / f"{number}.png" for number in range(3)]
    for path, plane in zip(paths, (SOFT // 2, SHARP, SHARP // 64 * 64), strict=True):
        Image.fromarray(plane).save(path)
    assert list(SoftCrops(paths, 0).maps) == ["soft", "sharp", "labels"]
    soft_texture.train(paths, tmp_path / "soft_texture.npz", (soft_texture.Round(2, (4,), 1),))
    with np.load(tmp_path / "soft_texture.npz") as trained:
        shipped = TABLE_SET.load("soft_texture")
        assert {key: trained[key].shape for key in trained} == {key: array.shape for key, array in shipped.items()}
        assert all(np.isfinite(trained[key]).all() for key in trained)
