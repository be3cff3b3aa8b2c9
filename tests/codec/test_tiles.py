"""Images of several tiles: their size, their seams, targets, threads and progress."""

import threading

import numpy as np
import pytest

import graphcodec
from graphcodec.codec import assembly, source
from graphcodec.codec.container import unpack
from graphcodec.codec.frame import Frame
from graphcodec.codec.options import Options
from graphcodec.codec.rate_control import TILE_REACH, steps_to_change
from graphcodec.codec.seams import choose_seams, heal, list_seams
from graphcodec.codec.tiles import LARGEST_TILE, Seams, count_seams, count_tiles, is_possible_tiling, split
from graphcodec.codec.tiling import LARGEST_SURFACE_TILE, choose_tile, even_tile
from graphcodec.core import workers
from graphcodec.scenes import render

DEPTH = render(3, 129, 70, "disparity")
KINECT = render(4, 129, 70, "kinect")
COLOUR = np.dstack([DEPTH, DEPTH[::-1], DEPTH[:, ::-1], DEPTH // 9])


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(assembly, "choose_tile", lambda *_: (32, 32))


@pytest.mark.parametrize("most", [LARGEST_TILE, LARGEST_SURFACE_TILE])
def test_any_size_of_image_gets_tiles_that_a_decoder_accepts(most):
    sizes = np.exp(np.random.default_rng(0).uniform(0, 11, (3000, 2))).astype(int).tolist()
    for width, height in [*sizes, (1, 2**28), (4097, 1), (1025, 1024), (1535, 1535)]:
        tile = even_tile(Frame(width, height, 1, 8, 255), most)
        assert is_possible_tiling(Frame(width, height, 1, 8, 255, tile=tile)) and tile[0] * tile[1] <= most


@pytest.mark.parametrize("tile", [None, (1, 70), (64, 64), (128, 3)])
def test_tiles_cover_each_sample_once(tile):
    frame, covered = Frame(129, 70, 4, 8, 255, 0, tile=tile), np.zeros((70, 129, 4), np.uint8)
    for each in split(frame):
        each.of(covered)[...] += 1
    assert (covered == 1).all()
    assert (len(split(frame)), len(list_seams(frame))) == (count_tiles(frame), count_seams(frame))


def test_only_a_search_for_surfaces_makes_tiles_small():
    def tile(image, has_layers=True, **options):
        described = source.describe(image, Options(**options), None)
        return choose_tile(described.samples, described.frame, Options(**options), has_layers)

    depth, noise = DEPTH.repeat(15, 0).repeat(15, 1), np.random.default_rng(0).integers(256, size=(1050, 1935))
    assert tile(depth) == (320, 576)
    assert tile(depth, has_layers=False) == tile(depth, mode="dct") == tile(noise.astype(np.uint8)) == (704, 1050)
    assert tile(depth[:1024, :1024]) is None


def test_a_step_between_tiles_becomes_a_ramp_that_stops_at_edges_and_holes():
    samples = np.full((3, 16, 1), 100, np.uint8)
    samples[1, :6], samples[2, 8] = 200, 0
    picture, frame = samples.copy(), Frame(16, 3, 1, 8, 255, 0, tile=(8, 3))
    picture[:, :8] -= 8
    heal(picture, frame, Seams(20, (2,)))
    assert picture[:, 3:13, 0].tolist() == [
        [92, 93, 94, 95, 96, 96, 97, 98, 99, 100],
        [192, 192, 192, 95, 96, 96, 97, 98, 99, 100],
        [92, 92, 92, 92, 92, 0, 100, 100, 100, 100],
    ]


@pytest.mark.parametrize("nodata", [None, 0, 100])
def test_seams_save_what_they_claim_and_keep_the_bound_and_the_holes(nodata):
    frame, random = Frame(129, 70, 1, 8, 255, nodata, tile=(32, 17)), np.random.default_rng(0)
    samples = (np.add.outer(np.arange(70), np.arange(129)) // 8 + 90).astype(np.uint8)[:, :, None]
    picture = samples.copy()
    for tile in split(frame):
        tile.of(picture)[...] += np.uint8(random.integers(7))
    picture = np.where((samples == nodata) | (picture - 3 == nodata), samples, picture - 3)
    seams, saved = choose_seams(picture, samples, frame, 30, 3)
    before = picture - samples.astype(int)
    heal(picture, frame, seams)
    after = picture - samples.astype(int)
    assert 0 < saved == (before**2).sum() - (after**2).sum()
    assert np.abs(after).max() <= 3 and np.array_equal(picture == nodata, samples == nodata)


@pytest.mark.parametrize(
    ("image", "options"),
    [
        (DEPTH[:40], {"effort": 3}),
        (KINECT, {"effort": 1, "max_error": 150}),
        (COLOUR[:40], {"effort": 1, "lossy_alpha": True}),
    ],
    ids=["depth", "kinect", "colour"],
)
def test_targets_are_met_with_the_same_bytes_for_any_number_of_threads(small_tiles, image, options):
    rmse = 30 if image is KINECT else 2
    data = graphcodec.encode(image, rmse=rmse, threads=1, **options)
    assert data == graphcodec.encode(image, rmse=rmse, threads=3, **options)
    assert unpack(data, None).seams.limit and graphcodec.info(data)["tiles"] >= 10
    errors = np.atleast_3d(graphcodec.decode(data) - image.astype(float))[:, :, :3]
    # In a file of 400 bytes the error moves in jumps.
    assert 0.96 * rmse <= np.sqrt(np.mean(errors[image != 0] ** 2 if image is KINECT else errors**2)) <= rmse
    assert np.abs(errors).max() <= options.get("max_error", 255)


def test_a_size_is_met_by_coding_only_some_tiles_again(small_tiles):
    calls = []
    for size in (600, 700, 800):  # a whole pass may land on one by chance
        data = graphcodec.encode(DEPTH, size=size, effort=1, progress=lambda *call: calls.append(call))
        assert 0.985 * size <= len(data) <= size
    assert min(total for _, total in calls) < DEPTH.size / 2


def test_changed_steps_bring_the_mean_to_the_goal():
    positions, weights = np.zeros(20), np.random.default_rng(0).random(20)
    for goal, most in ((0.03, 7), (0.02, 3), (0.021, 1), (0.5, 20)):
        numbers, position = steps_to_change(positions, weights, goal)
        positions[numbers] = position
        assert np.average(positions, weights=weights) == pytest.approx(goal)
        assert len(numbers) <= most and abs(position - goal) <= TILE_REACH


def test_progress_rises_from_nothing_to_all_even_inside_one_tile():
    calls = []
    data = graphcodec.encode(DEPTH, threads=2, progress=lambda *call: calls.append(call))
    assert (calls[0], calls[-1]) == ((0, DEPTH.size), (DEPTH.size, DEPTH.size))
    assert len(calls) > 4 and calls == sorted(set(calls))
    calls.clear()
    graphcodec.decode(data, progress=lambda *call: calls.append(call))
    assert calls == [(0, DEPTH.size), (DEPTH.size, DEPTH.size)]


def test_nested_maps_use_all_their_threads_and_no_more():
    pool, lock, together = workers.Workers(3), threading.Lock(), threading.Barrier(3, timeout=60)
    running, peaks = set(), []

    def work(job):
        with lock:
            running.add(job)
            peaks.append(len(running))
        if job < 3:
            together.wait()
        with lock:
            running.remove(job)
        return job

    assert pool.map(lambda _: pool.map(work, range(3)), [0]) == [[0, 1, 2]]
    starts = range(10, 100, 10)
    assert pool.map(lambda start: sum(pool.map(work, range(start, start + 5))), starts) == [5 * s + 10 for s in starts]
    assert max(peaks) == 3


def test_the_first_failure_in_order_is_the_one_raised():
    with pytest.raises(KeyError, match="3"):
        workers.Workers(4).map({0: 0, 1: 0, 2: 0}.__getitem__, range(40))


@pytest.mark.parametrize(
    ("memory", "cpu", "most"), [("max", "max 100000", 64), (1 << 30, "max 1", 2), ("max", "1 2", 1)]
)
def test_the_default_threads_fit_a_container(tmp_path, monkeypatch, memory, cpu, most):
    (tmp_path / "memory.max").write_text(f"{memory}\n")
    (tmp_path / "cpu.max").write_text(f"{cpu}\n")
    monkeypatch.setattr(workers, "CONTAINER_LIMITS", tmp_path)
    monkeypatch.setattr(workers.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(workers.os, "sysconf", lambda _: 1 << 20)
    assert workers.default_threads() == most


@pytest.mark.parametrize("allowed", [0, 1])
def test_no_job_is_lost_when_the_system_refuses_a_thread(monkeypatch, allowed):
    permits = threading.Semaphore(allowed)
    # With a helper, the caller holds its first job until that helper has been refused a thread of its own.
    refused = threading.Event()

    class Rationed(threading.Thread):
        def start(self):
            if not permits.acquire(blocking=False):
                refused.set()
                raise RuntimeError("can't start new thread")
            super().start()

    monkeypatch.setattr(workers, "Thread", Rationed)
    assert workers.Workers(4).map(lambda job: refused.wait(60) and job, range(9)) == list(range(9))
