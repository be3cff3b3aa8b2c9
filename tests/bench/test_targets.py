"""Targets as shares of an image, and sizes against the smallest peer at each."""

import json
from pathlib import Path

import numpy as np
import pytest

from graphcodec import OptionError
from graphcodec.bench.config import AgainstSmallest, load_config
from graphcodec.bench.pictures import Picture
from graphcodec.bench.report import tables
from graphcodec.bench.results import ImageFacts, Note, Point, Results
from graphcodec.bench.shares import in_sample_units
from graphcodec.bench.smallest import Margins
from graphcodec.cli import run

PEERS = "[[codec]]\npeer = 'png'\n[[codec]]\npeer = 'jpeg'\n"
COMPARISON = "[[comparison]]\ntest = 'auto'\nsmallest_of = ['png', 'jpeg']\n"


def point(codec, size, psnr, image="a", setting="", max_error=9, changed_holes=0):
    rmse = 0 if psnr is None else 100 / 10 ** (psnr / 20)
    return Point(image, codec, setting, size, size / 8, psnr, rmse, max_error if rmse else 0, changed_holes)


def compared(points, targets, failures=()):
    images = {each.image: ImageFacts(8, 8, 1, 100, 0, "") for each in points}
    results = Results(images, points=points, failures=list(failures))
    asked = {(image, "ours", setting): target for image in images for setting, target in targets.items()}
    return Margins.of(AgainstSmallest("ours", ["x", "y"]), results, asked, "pchip"), results


def test_shares_are_of_the_valid_samples():
    samples = np.array([[0] * 500 + list(range(1000, 1101))], np.uint16)
    shares = {"rmse": "1% of median", "max_error": "10 % of spread", "effort": 1}
    assert in_sample_units(shares, Picture(samples, 65535, 0)) == {"rmse": 10.5, "max_error": 10, "effort": 1}
    floats = Picture(np.where(samples, -1.0 * samples, np.nan), None)
    assert in_sample_units(shares, floats) == pytest.approx({"rmse": 10.5, "max_error": 9.8, "effort": 1})
    assert in_sample_units(shares, Picture(samples[:, :9], 65535, 0)) == {"rmse": 0, "max_error": 0, "effort": 1}
    assert in_sample_units({"max_error": "1%"}, floats) == {"max_error": "1%"}


@pytest.mark.parametrize(
    "target, peer, size",
    [
        ({"psnr": 35}, "x", 200),  # between two points
        ({"rmse": 1}, "y", 300),  # 40 dB
        ({"psnr": 20}, "x", 100),  # below the curves, which are not extended
        ({"psnr": 60}, "y", 1000),  # above them
        ({"max_error": 2}, "x", 400),
        ({"max_error": 0}, "y", 1000),
        ({"lossless": True}, "y", 1000),
    ],
)
def test_the_smallest_file_that_meets_the_target_counts(target, peer, size):
    peers = [point("x", 100, 30), point("x", 400, 40, max_error=2), point("y", 300, 41), point("y", 1000, None)]
    cheat = point("x", 10, 70, max_error=0, changed_holes=1)
    [margin] = compared([point("ours", 50, 65), *peers, cheat], {"": target})[0].points
    assert (margin.peer, margin.size) == (peer, pytest.approx(100 * (50 / size - 1)))


def test_the_table_has_both_means_and_owns_up_to_what_is_missing():
    sizes = {"a": (25, 100), "b": (100, 100), "c": (50, 50)}
    ours = [
        point("ours", size, 50, image, setting)
        for image in sizes
        for setting, size in zip(("low", "high"), sizes[image], strict=True)
    ]
    peers = [point("x", 100, 45, "a"), point("x", 100, 45, "b"), point("x", 100, 35, "c"), point("y", 900, 45)]
    targets = {"low": {"psnr": 30}, "high": {"psnr": 40}}
    margins, results = compared(ours + peers, targets)
    assert list(map(" ".join, tables.margins(margins, results).rows)) == [
        "a -75.0 +0.0 -50.0",
        "b +0.0 +0.0 +0.0",
        "c -50.0 n/a n/a",
        "geometric mean -50.0 +0.0 -29.3",
        "mean -41.7 +0.0 -25.0",
    ]
    assert tables.margins_title(margins) == "ours against the smallest of x, y, size in %"
    assert compared(ours + peers[:-1], targets)[0].lacking == ["y"]
    failed = compared(ours + peers, targets, [Note("b", "y", "crashed")])[0]
    assert "incomplete: points of y are missing" in tables.margins_title(failed)


@pytest.mark.parametrize("rate", ["", "step = [4, 8]", "max_error = [0, '1%']", "psnr = 40\nmax_error = 9"])
def test_the_test_needs_targets(write, rate):
    with pytest.raises(OptionError, match="'auto' must be graphcodec with one of psnr"):
        load_config(write(f"[[codec]]\n{rate}\n{PEERS}{COMPARISON}")).check_names([])


def test_the_peers_must_exist_and_follow_a_choice_of_codecs(write):
    with pytest.raises(OptionError, match="smallest_of: unknown codec 'png'"):
        load_config(write(f"[[codec]]\npsnr = 40\n{COMPARISON}")).check_names([])
    config = load_config(write(f"[[codec]]\npsnr = 40\n{PEERS}{COMPARISON}"))
    assert config.with_codecs(["auto", "png"]).against_smallest == [AgainstSmallest("auto", ["png"])]
    assert not config.with_codecs(["auto"]).against_smallest and not config.with_codecs(["png"]).against_smallest


def test_a_run_with_shares(write, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", np.random.default_rng(0).permutation(np.arange(900, 1101, dtype=np.uint16)).reshape(3, 67))
    bound = "max_error = '0.5% of median'\n"
    absent = "[[codec]]\nname = 'jpeg'\nencode = 'absent {input} {output}'\ndecode = 'absent {input} {output}'\n"
    config = write(f"[[codec]]\neffort = 0\n{bound}[[codec]]\npeer = 'png'\n{bound}{absent}{COMPARISON}")
    assert run(["bench", str(config), "--images", "a.npy", "-j", "1"]) == 0
    results = json.loads(Path("bench-results/results.json").read_text())
    ours, png = results["points"]
    assert ours["max_error"] == png["max_error"] == 5
    size = 100 * (ours["bytes"] / png["bytes"] - 1)
    margin = {"image": "a", "setting": "max_error=0.5% of median", "peer": "png", "size": size}
    assert results["against_smallest"] == [{"test": "auto", "smallest_of": ["png", "jpeg"], "points": [margin]}]
    for text in (capsys.readouterr().out, Path("bench-results/report.md").read_text()):
        assert f"{size:+.1f}" in text and "points of jpeg are missing" in text
