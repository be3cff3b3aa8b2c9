import json
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import graphcodec
from graphcodec.bench.adapters import own, pillow
from graphcodec.bench.crops import busiest_window
from graphcodec.bench.imported import read_points
from graphcodec.bench.pictures import Picture, name_images

DCT = '[[codec]]\nmode = "dct"\nstep = [4, 16]\n'
PLAIN = f"crops = 0\n{DCT}"
ZIP = "import sys, zlib; open(sys.argv[2], 'wb').write(zlib.compress(open(sys.argv[1], 'rb').read(), {level}))"
UNZIP = "import sys, zlib; open(sys.argv[2], 'wb').write(zlib.decompress(open(sys.argv[1], 'rb').read()))"


def command(encode, extra=""):
    encoder, decoder = (json.dumps([sys.executable, "-Sc", code, "{input}", "{output}"]) for code in (encode, UNZIP))
    return f'[[codec]]\nname = "external"\nencode = {encoder}\ndecode = {decoder}\n{extra}\n'


def test_a_point_is_a_real_file(run_config, maps):
    point = run_config(PLAIN)[0].results.curves["a", "dct"][1]
    original = np.asarray(Image.open(maps / "a.png"))
    data = graphcodec.encode(original, mode="dct", step=16)
    mse = np.mean((graphcodec.decode(data).astype(int) - original) ** 2)
    assert (point.setting, point.bytes, point.bpp) == ("step=16", len(data), 8 * len(data) / original.size)
    assert point.psnr == pytest.approx(10 * np.log10(255**2 / mse))
    assert sum(point.sections.values()) == pytest.approx(len(data), abs=1)


def test_the_cache_follows_image_settings_and_build(run_config, maps, monkeypatch):
    first, workshop = run_config(PLAIN)
    assert workshop.done == 4
    again, workshop = run_config(PLAIN)
    assert (workshop.done, again.results) == (0, first.results)
    assert run_config(PLAIN.replace("16", "17"))[1].done == 2
    Image.open(maps / "a.png").rotate(180).save(maps / "a.png")
    assert run_config(PLAIN)[1].done == 2
    assert run_config(PLAIN, fresh=True)[1].done == 4
    monkeypatch.setattr(own, "build_digest", lambda: "another")
    assert run_config(PLAIN)[1].done == 4


def test_a_damaged_cache_is_measured_again(run_config, tmp_path):
    run_config(PLAIN)
    next(tmp_path.glob("cache/*.json")).write_text('{"byt')
    assert run_config(PLAIN)[1].done == 1


def test_a_bad_image_does_not_lose_the_run(run_config, maps):
    (maps / "a.png").write_bytes((maps / "a.png").read_bytes()[:100])
    results = run_config(PLAIN)[0].results
    assert list(results.curves) == [("b", "dct")]
    assert ["a.png" in note.reason for note in results.failures] == [True]


def test_missing_peers_and_unfit_images_are_skipped(run_config, maps, monkeypatch):
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    Image.fromarray(np.full((8, 8), 999, np.uint16)).save(maps / "b.png")
    absent = '[[codec]]\nencode = "no-such-encoder {input} {output}"\ndecode = "x {input} {output}"\n'
    results = run_config(f'crops = 0\n[[codec]]\npeer = "jxl"\n{absent}[[codec]]\npeer = "jpeg"\nquality = 50')[
        0
    ].results
    assert list(map(str, results.skipped)) == [
        "jxl: needs imagecodecs: pip install '.[peers]' in graphcodec's clone",
        "no-such-encoder: command not found: no-such-encoder",
        "b: jpeg: does not code 16-bit grey",
    ]
    assert (list(results.curves), results.failures) == ([("a", "jpeg")], [])


def test_a_broken_promise_is_a_failure(run_config, monkeypatch):
    unpack = pillow.Png.unpack
    monkeypatch.setattr(pillow.Png, "unpack", lambda *arguments: unpack(*arguments) ^ 1)
    results = run_config('[[codec]]\npeer = "png"\nlossless = true')[0].results
    assert not results.points
    assert "off by 1, where at most 0" in results.failures[0].reason


@pytest.mark.parametrize("image_format", ["png", "pgm", "raw"])
def test_an_external_codec(run_config, maps, image_format):
    (maps / "b.png").unlink()
    [point] = run_config(command(ZIP, f'level = 9\nformat = "{image_format}"'))[0].results.points
    assert point.is_lossless
    assert 100 < point.bytes < 48 * 40


@pytest.mark.parametrize(
    "code, extra, cause",
    [
        ("import sys; sys.exit('no licence')", "", "exited with 1: no licence"),
        ("pass", "", "wrote nothing"),
        ("import time; time.sleep(60)", "timeout = 0.05", "ran past the timeout"),
    ],
)
def test_an_external_failure_gives_its_cause(run_config, code, extra, cause):
    results = run_config(command(code, extra))[0].results
    assert [cause in note.reason for note in results.failures] == [True, True]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_worker_that_dies_loses_one_point(run_config, maps):
    (maps / "b.png").unlink()
    results = run_config("crops = 0\n" + command("import os; os.kill(os.getppid(), 9)") + DCT, isolate=True)[0].results
    assert ["process ended" in note.reason for note in results.failures] == [True]
    assert len(results.curves["a", "dct"]) == 2


def test_close_ups_are_of_equal_size(run_config):
    run, _ = run_config(f'crops = 1\n{DCT}[[codec]]\nmode = "gwp-gft"\nstep = [3, 9, 30]')
    [close_up] = run.close_ups.values()
    assert [outcome["bytes"] for outcome in close_up.outcomes.values()] == pytest.approx([close_up.size] * 2, rel=0.03)
    assert np.shape(close_up.outcomes["dct"]["crop"]) == close_up.original.samples.shape


def test_the_close_up_is_where_the_edges_are():
    samples = np.zeros((200, 300), np.uint8)
    samples[100:164:4, 150:214] = samples[:, 10] = 255
    assert busiest_window(Picture(samples, 255)) == pytest.approx((100, 150, 64), abs=3)


def test_results_can_be_imported_again(run_config, write, maps):
    shutil.move(maps / "b.png", maps / "=b.png")
    csv = run_config(PLAIN)[0].results.as_csv().replace(",dct,", ",old,")
    results = run_config(PLAIN, imported=read_points(write(csv, "old.csv")))[0].results
    for old, new in zip(results.curves["=b", "old"], results.curves["=b", "dct"], strict=True):
        assert (old.bytes, old.psnr) == (new.bytes, pytest.approx(new.psnr))


def test_images_of_one_stem_get_distinct_names():
    paths = map(Path, ["x/a.png", "y/a.png", "x/b.png", "x/b.pgm", "x/c.png", "x/c.png"])
    assert list(name_images(paths)) == ["x/a.png", "y/a.png", "b.png", "b.pgm", "c"]
