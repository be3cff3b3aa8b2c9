"""The trainers' parts give tables that the coder can use, on tiny inputs."""

import numpy as np
import pytest

from coders.wavefront.tiles import TABLES, colour, depth
from graphcodec.coders.wavefront.format.header import HOLE
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.training import wavefront_live, wavefront_priors
from graphcodec.training.wavefront import gather, indexed, terrain
from graphcodec.training.wavefront_examples import gradients


@pytest.fixture(scope="module")
def pictures():
    return [indexed(depth(64, 64), 0, 4000), indexed(colour(32, 32), None, 500)]


@pytest.fixture(scope="module")
def examples(pictures):
    return gather(pictures)


def assert_like_the_shipped(arrays, name):
    assert {key: (array.dtype, array.shape) for key, array in arrays.items()} == {
        key: (array.dtype, array.shape) for key, array in TABLES.load(name).items()
    }


def assert_valid_priors(table):
    starts = table["starts"].astype(int)
    assert (starts[:, 0] == 0).all() and (np.diff(starts) > 0).all() and table["numbers"].max() < len(starts)


def assert_valid_live_tables(table):
    widths = table["widths"]
    assert (widths >= 0).all() and (widths.sum(axis=1) == 512).all() and table["choices"].max() < len(widths)
    assert (widths[:, -1] > 0).all(), "a token without slots needs the escape"


def cost(matrices, inputs, targets):
    for matrix in matrices:
        outputs = ((inputs.astype(int) @ matrix + 2048) >> 12).clip(-32767, 32767)
        inputs = outputs.clip(0)
    return gradients(outputs.astype(np.int16), targets)[1]


def test_the_shipped_tables_are_valid():
    assert_valid_priors(TABLES.load("wavefront_priors"))
    assert_valid_live_tables(TABLES.load("wavefront_live"))


def test_indices_keep_the_holes_and_a_bound_merges_them():
    samples = depth(40, 40)
    (exact,), (merged,) = indexed(samples, 0, 1).planes, indexed(samples, 0, 1, Bound(4), 0.25).planes
    assert np.array_equal(exact == HOLE, samples[:, :, 0] == 0) and np.array_equal(merged == HOLE, exact == HOLE)
    assert 0 < merged.max() < exact.max() / 2


def test_terrain_is_fixed_by_its_seed():
    first, second = (terrain(np.random.default_rng(1), 32) for _ in range(2))
    assert np.array_equal(first, second) and first.shape == (32, 32) and first.min() == 0 and first.max() >= 256


def test_priors_favour_what_was_seen(monkeypatch):
    monkeypatch.setattr(wavefront_priors, "ROUNDS", 1)
    table = wavefront_priors.fit_priors([[np.zeros((40, 40), np.int32)], [terrain(np.random.default_rng(0), 32)]])
    assert_like_the_shipped(table, "wavefront_priors")
    assert_valid_priors(table)
    flat_context = 768
    assert table["starts"][table["numbers"][flat_context], 1] > 0.8 * 32768


def test_live_tables_favour_what_was_seen(pictures, monkeypatch):
    monkeypatch.setattr(wavefront_live, "ROUNDS", 2)
    table = wavefront_live.fit_live_tables([each.planes for each in pictures] + [[np.zeros((40, 40), np.int32)]])
    assert_like_the_shipped(table, "wavefront_live")
    assert_valid_live_tables(table)
    flat_context = 1536
    assert table["widths"][table["choices"][flat_context], 0] > 0.8 * 512


def test_examples_suit_the_shipped_network(examples):
    inputs, targets = examples
    assert inputs.shape == (len(targets), 112) and len(inputs) > 1000 and (inputs[:, 0] == 512).all()
    shipped = [TABLES.load("wavefront_networks")[f"large.{layer}"] for layer in range(3)]
    assert cost(shipped, inputs, targets) < 0.8 * cost(shipped, inputs[::-1], targets)


def test_the_gradient_points_uphill(examples):
    _, targets = examples
    outputs = np.zeros((len(targets), 32), np.int16)
    errors, bits = gradients(outputs, targets)
    for group in (slice(0, 8), slice(8, 16), slice(16, 24), slice(24, 25)):
        step = np.zeros_like(outputs)
        step[:, group] = 32 * np.sign(errors[:, group])
        assert gradients(-step, targets)[1] < bits < gradients(step, targets)[1]


def test_a_network_learns(examples):
    pytest.importorskip("torch")
    from graphcodec.training.wavefront_networks import BATCH, fit_network

    inputs, targets = (each[:512] for each in examples)
    barely, longer = (fit_network(inputs, targets, (32, 32), steps * BATCH) for steps in (1, 150))
    assert [(matrix.dtype, matrix.shape) for matrix in longer] == [(np.int16, (rows, 32)) for rows in (112, 32, 32)]
    assert cost(longer, inputs, targets) < 0.8 * cost(barely, inputs, targets)
