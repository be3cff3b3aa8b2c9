"""The specification, as the reference decoder follows it, gives the samples that the package gives."""

import random
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from coders.wavefront.tiles import BUSY, colour, decode, depth, encode, extremes, noise, wide
from graphcodec.coders.wavefront.format.header import HOLE, Model, Work
from graphcodec.coders.wavefront.format.smoothing import smooth
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.errors import FormatError
from graphcodec.tables import FOLDER
from reference import tile
from reference.reading import DamageError, RangeDecoder
from reference.smoothing import read_smoothing

TABLES = {path.stem: dict(np.load(path)) for path in (FOLDER / "2").glob("wavefront_*.npz")}
FLAT = np.pad(depth(6, 6), ((30, 0), (0, 50), (0, 0)), constant_values=700)
RAMP = np.add.outer(np.arange(34), np.arange(36) // 2).astype(np.uint8)[:, :, None] + 1


def read(payload, like, nodata):
    return tile.decode(
        payload, like.shape, None if like.dtype == np.int32 else np.iinfo(like.dtype).max, nodata, TABLES
    )


def assert_same(samples, model, nodata=None, **options):
    payload = encode(samples, model, nodata, **options)
    np.testing.assert_array_equal(read(payload, samples, nodata), decode(payload, samples, nodata))


@pytest.mark.parametrize("model", [Model.LIVE, Model.COUNTING])
def test_the_models_of_tables(model):
    for samples in (depth(66, 40), depth(32, 150), depth(35, 1), depth(1, 9), FLAT, FLAT * 0):
        assert_same(samples, model, 0)
    for samples in (colour(34, 9), noise((20, 20, 3), np.uint16), np.tile(np.uint8([[[0], [1], [3]]]), (30, 20, 1))):
        assert_same(samples, model)


def test_wide_samples_by_counting():
    for samples in (wide(34, 9), noise((9, 9, 3), np.int32), extremes((20, 20, 1), np.int32)):
        assert_same(samples, Model.COUNTING)


@pytest.mark.parametrize(
    ("samples", "nodata", "model", "work"),
    [
        pytest.param(depth(37, 16), 0, Model.SMALL_NETWORK, BUSY, id="holes"),
        pytest.param(depth(35, 1), 0, Model.LARGE_NETWORK, Work(), id="one column"),
        pytest.param(depth(5, 40), 0, Model.LARGE_NETWORK, Work(4, 1, 255, 255), id="fastest learning"),
        pytest.param(FLAT, 0, Model.SMALL_NETWORK, Work(128, 40, 20, 12), id="calm"),
        pytest.param(colour(34, 5), None, Model.PHOTO_NETWORK, BUSY, id="colour"),
        pytest.param(wide(9, 12), None, Model.LARGE_NETWORK, BUSY, id="wide"),
        pytest.param(extremes((5, 5, 3), np.int32), None, Model.SMALL_NETWORK, Work(9, 1, 9, 9), id="extremes"),
        pytest.param(noise((9, 9, 1), np.int32), None, Model.SMALL_NETWORK, BUSY, id="noise"),
    ],
)
def test_the_networks(samples, nodata, model, work):
    assert_same(samples, model, nodata, work=work)


@pytest.mark.parametrize(("samples", "nodata"), [(RAMP, 30), (depth(8, 40), 0)], ids=["ramp", "depth"])
def test_smoothing(samples, nodata):
    assert_same(samples, Model.SMALL_NETWORK, nodata, work=Work(rare=128), bound=Bound(4), smooth=True)


@pytest.mark.parametrize("passes", [[], [(17, 16), (3, 7), (64, 1), (1, 12)]])
def test_smoothing_with_any_limits_and_pins(passes):
    rng, levels = np.random.default_rng(0), np.arange(5, 400, 20, dtype=np.int32)
    indices = np.add.outer(np.arange(70), np.arange(80), dtype=np.int32) // 8
    indices[rng.random(indices.shape) < 0.02] = HOLE
    limits = rng.integers(1, 7, (3, 3))
    limits[2, 2] = 0
    pins = np.unique(rng.integers(64 * 80, size=200))
    choices = SimpleNamespace(
        passes=passes, joins=lambda _: np.arange(19) % 7 > 0, restraints=lambda *_: (limits, pins)
    )
    coder, expected = Coder(Direction.WRITE), np.empty(indices.shape, np.uint16)
    smooth(coder, indices, levels, expected, 100, choices)
    samples = read_smoothing(RangeDecoder(coder.finish()), indices, levels.tolist(), 100)
    np.testing.assert_array_equal(samples, expected)


@pytest.mark.parametrize("model", [Model.LIVE, Model.COUNTING, Model.SMALL_NETWORK])
def test_both_agree_on_damaged_tiles(model):
    rng, samples = random.Random(0), (depth(4, 5) % 251).astype(np.uint8)
    for _ in range(25):
        payload = bytearray(encode(samples, model, 0))
        payload[rng.randrange(3, len(payload))] ^= 1 << rng.randrange(8)
        try:
            expected = decode(bytes(payload), samples, 0)
        except FormatError:
            with pytest.raises(DamageError):
                read(payload, samples, 0)
        else:
            np.testing.assert_array_equal(read(payload, samples, 0), expected)


def test_the_decoder_shares_no_code_with_the_package():
    for path in set(Path(__file__).parent.glob("*.py")) - {Path(__file__)}:
        imported = set(re.findall(r"^\s*(?:from|import) (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE))
        assert imported <= {"bisect", "collections", "functools", "itertools", "numpy", "reference", "typing"}, path
