"""The commands behind make bench-speed, at toy sizes."""

import json

import numpy as np
from click.testing import CliRunner

from graphcodec.bench import scaling, speed_table
from graphcodec.cli import run
from graphcodec.codec.auto import Method
from graphcodec.scenes import render

CONFIG = """
anchor = "jpeg"
crops = 0
[[codec]]
name = "effort 1"
effort = 1
step = [4, 16, 64]
[[codec]]
peer = "jpeg"
"""


def test_one_table_has_each_codec_and_three_columns_for_each_image(tmp_path):
    config, output = tmp_path / "speed.toml", tmp_path / "out"
    config.write_text(CONFIG)
    images = [str(scaling.save(render(seed, 48, 32, "disparity"), tmp_path / f"map{seed}.png")) for seed in (1, 2)]
    assert run(["bench", str(config), "--quiet", "-j", "1", "-o", str(output), "--images", *images]) == 0
    lines = CliRunner().invoke(speed_table.main, [str(config), str(output / "results.json")]).output.splitlines()
    header, _, ours, jpeg = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    assert header[:5] == ["codec", "map1: size, %", "encode, ms", "decode, ms", "map2: size, %"]
    assert (ours[0], jpeg[:2]) == ("effort 1", ["jpeg", "0"])
    assert ours[1].startswith("-") and float(ours[2]) > 0


def test_size_is_set_against_time_for_each_bound(tmp_path, write, maps, capsys):
    entries = [
        'name = "exact"\nlossless = true\neffort = [1, 2]',
        'name = "near"\nmax_error = 2\neffort = [1, 2]',
        'peer = "png"\nmax_error = [0, 2, 3]',
    ]
    config, output = write("\n[[codec]]\n".join(["crops = 0", *entries])), tmp_path / "out"
    assert run(["bench", str(config), "-j", "1", "-o", str(output), "--images", str(maps)]) == 0
    lossless, within = capsys.readouterr().out.split("Lossless\n")[1].split("Within 2\n")
    points = json.loads((output / "results.json").read_text())["points"]
    sizes = [point["bpp"] for point in points if (point["codec"], point["setting"]) == ("near", "effort=2")]
    assert [line.split()[:2] for line in lossless.strip().splitlines()[1:]] == [
        ["exact", "effort=1"],
        ["exact", "effort=2"],
        ["png", "max_error=0"],
    ]
    assert within.splitlines()[2].split()[:3] == ["near", "effort=2", f"{np.prod(sizes) ** 0.5:.4g}"]
    plots = sorted(output.glob("plots/time-*.svg"))
    assert len(plots) == 2 and "decoding, ms a megapixel" in plots[1].read_text()


def test_a_command_is_not_charged_with_the_memory_of_the_one_that_measures():
    held = np.ones(100_000_000, np.uint8)
    small, large = scaling.run_python("-c", "pass"), scaling.run_python("-c", "b'x' * 100_000_000")
    assert 0 < small.megabytes < held.size / 2e6 and 100 < large.megabytes < 150 and small.seconds > 0


def test_a_large_image_repeats_the_small_one():
    samples = render(1, 12, 8)
    large = scaling.repeated(samples, 900)
    assert large.shape == (30, 30) and np.array_equal(large[16:24, 12:24], samples[:, ::-1])
    assert np.array_equal(scaling.repeated(samples, 25), samples[:5, :5])


def test_every_table_of_scale_is_made(tmp_path, monkeypatch):
    def run_here(*words):
        assert words == scaling.IMPORTS or run([str(word) for word in words[2:]]) == 0
        return scaling.Usage(1, 50)

    monkeypatch.setattr(scaling, "run_python", run_here)
    photograph = scaling.save(render(1, 32, 32, "disparity"), tmp_path / "photograph.png")
    tables = [table for _, table in scaling.tables(photograph, 0.002, 1, 10, 1)]
    assert [len(table.rows) for table in tables] == [len(Method), 2, 9]
