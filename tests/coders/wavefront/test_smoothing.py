"""Smoothing takes terraces out, keeps the bound, and is what docs/format-smoothing.md says."""

from types import SimpleNamespace

import numpy as np
import pytest

from graphcodec.coders.wavefront.format.smoothing import smooth
from graphcodec.coders.wavefront.search.smoothing import BoundedSmoothing
from graphcodec.core.range_coder import Coder, Direction

HOLE = -(2**31)
ONE_PERCENT = np.arange(65536, dtype=np.int32) // 100


def levels_of(depth, nodata=0):
    """Levels about 1.5 % apart, and the index of each sample's nearest."""
    values = [1]
    while values[-1] < np.iinfo(depth.dtype).max:
        values.append(min(values[-1] + 2 * (values[-1] * 3 // 400) + 1, np.iinfo(depth.dtype).max))
    values = np.array([value for value in values if value != nodata], np.int32)
    indices = np.searchsorted((values[1:] + values[:-1]) / 2, depth)
    return np.where(depth == nodata, HOLE, indices).astype(np.int32), values


def round_trip(indices, values, choices, nodata=0, dtype=np.uint16):
    writer, written = Coder(Direction.WRITE), np.empty(indices.shape, dtype)
    smooth(writer, indices, values, written, nodata, choices)
    reader, read = Coder(Direction.READ, writer.finish()), np.empty((*indices.shape[::-1], 3), dtype)[::-1, :, 1].T
    smooth(reader, indices, values, read, nodata)
    reader.check()
    assert np.array_equal(read, written)
    return read.astype(int)


def smoothed(depth, nodata=0):
    return round_trip(*levels_of(depth, nodata), BoundedSmoothing(depth, ONE_PERCENT), nodata, depth.dtype)


@pytest.mark.parametrize("terrace_width", [3, 8, 20, 50])
def test_terraces_become_a_slope(terrace_width):
    y, x = np.mgrid[:120, :200]
    depth = (9000 * 1.015 ** ((0.8 * x + 0.6 * y) / terrace_width)).astype(np.uint16)
    indices, values = levels_of(depth)
    before, after = (((picture - depth) / depth)[20:-20, 20:-20] for picture in (values[indices], smoothed(depth)))
    assert after.std() < before.std() / 2
    assert abs(np.diff(after)).max() < abs(np.diff(before)).max() / 4


def test_edges_and_holes_move_nothing_beside_them():
    values = np.array([1000, 2000], np.int32)
    indices = np.zeros((60, 60), np.int32)
    indices[:, 30:], indices[20:25, 10:40] = 1, HOLE
    depth = np.where(indices < 0, 0, values[indices.clip(0)]).astype(np.uint16)
    assert np.array_equal(round_trip(indices, values, BoundedSmoothing(depth, ONE_PERCENT * 9)), depth)


@pytest.mark.parametrize("shape", [(1, 1), (1, 70), (70, 1), (33, 65), (80, 100)])
@pytest.mark.parametrize(("dtype", "middle"), [(np.uint8, 3), (np.uint8, 240), (np.uint16, 900), (np.uint16, 64000)])
def test_the_bound_holds_in_noise_and_holes_stay_holes(shape, dtype, middle):
    rng = np.random.default_rng(middle)
    noise = rng.normal(size=shape) * np.linspace(0, 0.02, shape[1])
    depth = (middle * (1 + noise + np.linspace(0, 0.05, shape[0])[:, None])).clip(1, np.iinfo(dtype).max).astype(dtype)
    depth[rng.random(shape) < 0.05] = 0
    assert (abs(smoothed(depth) - depth) <= ONE_PERCENT[depth]).all()


def test_no_sample_becomes_the_no_data_value():
    indices = np.repeat(np.arange(2, dtype=np.int32), 40)[None]
    values = np.array([1000, 1014], np.int32)
    choices = BoundedSmoothing(values[indices].astype(np.uint16), ONE_PERCENT)
    crossed = round_trip(indices, values, choices)[0, 39]
    assert 1000 < crossed < 1014
    assert crossed not in round_trip(indices, values, choices, nodata=crossed)


def test_without_passes_or_levels_nothing_moves():
    indices, values = np.array([[0, 1, HOLE]], np.int32), np.array([500, 505], np.int32)
    assert round_trip(indices, values, None, nodata=7).tolist() == [[500, 505, 7]]
    assert round_trip(indices[:, 2:], values[:0], None, nodata=7).tolist() == [[7]]


def as_specified(indices, values, passes, joins, limits, pinned):
    def wrapped(numbers):
        return (numbers + 32768) % 65536 - 32768

    k = indices.clip(0)
    first = np.where(indices < 0, -512, wrapped(np.cumsum([0, *np.where(joins, 128, 384)]))[k])
    heights = first.copy()
    for d, reach in passes:
        for lines in (heights.T, heights):
            h = lines[d:-d]
            p, q = (wrapped(other - h).clip(-16 * reach, 16 * reach) for other in (lines[: -2 * d], lines[2 * d :]))
            room = (16 * reach - np.maximum(abs(p), abs(q))) >> 1
            bend = (p + q).clip(-room, room)
            h[:] = wrapped(h + ((bend + np.where(bend < 0, 1, 2)) >> 2))
    most = 16 * np.kron(limits, np.ones((32, 32), int))[: len(k), : k.shape[1]]
    m = wrapped(heights - first).clip(-most, most)
    m.flat[pinned] = 0
    g = np.pad(np.diff(values) * joins, 1)[k + (m > 0)]
    return np.where(indices < 0, 0, values[k] + ((m * g + np.where(m > 0, 63, 64)) >> 7))


@pytest.mark.parametrize("seed", range(8))
def test_the_filter_is_the_one_specified(seed):
    rng = np.random.default_rng(seed)
    values = np.cumsum(rng.integers(1, 120, 700)).astype(np.int32)
    joins = rng.random(699) < 0.9
    wrap = np.searchsorted(np.cumsum(np.where(joins, 128, 384)), 32768 * (1 + seed % 2))
    indices = (wrap + rng.normal(size=(50, 75)) + np.linspace(-5, 5, 75)).astype(np.int32)
    indices[rng.random(indices.shape) < 0.05] = HOLE
    passes = [(int(rng.choice([1, 2, 5, 24, 25, 37, 64])), int(rng.integers(1, 17))) for _ in range(15)]
    limits, pinned = rng.integers(0, 7, (2, 3)), np.sort(rng.choice(indices.size, 40))
    pinned = pinned[limits[pinned // 75 // 32, pinned % 75 // 32] > 0]
    choices = SimpleNamespace(passes=passes, joins=lambda _: joins, restraints=lambda *_: (limits, pinned))
    expected = as_specified(indices, values, passes, joins, limits, pinned)
    assert np.array_equal(round_trip(indices, values, choices), expected)


def test_any_payload_gives_samples_between_the_levels():
    rng = np.random.default_rng(0)
    indices, values = rng.integers(0, 3, (40, 45)).astype(np.int32), np.array([10, 30, 250], np.int32)
    for payload in [b"\xff" * 400, *(rng.bytes(size) for size in range(200))]:
        out = np.zeros(indices.shape, np.uint8)
        smooth(Coder(Direction.READ, payload), indices, values, out, 0)
        assert out.min() >= 10 and out.max() <= 250
