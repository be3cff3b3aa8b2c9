import errno
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

import graphcodec
from graphcodec.cli import commands


def samples_of(path):
    with Image.open(path) as picture:
        return np.array(picture)


def test_a_plain_png_gives_the_bytes_of_the_python_call_and_comes_back(cli, depth):
    result = cli("encode a.png --step 0.02")
    assert (result.status, result.out) == (0, "") and "a.png -> a.gfc" in result.err
    assert Path("a.gfc").read_bytes() == graphcodec.encode(depth, step=0.02)
    for name in ("b.PNG", "b.pgm", "é b.tiff"):
        assert cli("decode --quiet a.gfc", name) == (0, "", "")
        assert np.array_equal(samples_of(name), depth)


@pytest.mark.parametrize(
    "options",
    [
        {"quality": 30},
        {"step": 9},
        {"psnr": 70},
        {"rmse": 5},
        {"size": 200},
        {"bpp": 2},
        {"mode": "dct"},
        {"max_error": 3, "effort": 0},
        {"max_error": 3, "nodata": "none", "effort": 2},
    ],
)
def test_options_reach_the_encoder(cli, depth, options):
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    assert cli(f"encode a.png {flags}").status == 0
    assert Path("a.gfc").read_bytes() == graphcodec.encode(depth, **options)


def test_maxval_and_comments_survive(cli):
    Path("b.pgm").write_bytes(original := b"P5\n# mm\n2 1\n4095\n\x0f\xff\0\1")
    cli("encode b.pgm --step 0.02")
    cli("decode b.gfc c.pgm")
    assert Path("c.pgm").read_bytes() == original
    assert "no place for maxval 4095" in cli("decode b.gfc c.png").err


@pytest.mark.parametrize(
    ("encoding", "decoding", "kept"), [("", "", True), ("--strip", "", False), ("", "--strip", False)]
)
def test_text_survives_unless_stripped(cli, depth, encoding, decoding, kept):
    text = PngImagePlugin.PngInfo()
    text.add_text("depth_scale", "0.001")
    Image.fromarray(depth).save("a.png", pnginfo=text)
    cli(f"encode a.png {encoding}")
    cli(f"decode a.gfc b.png {decoding}")
    with Image.open("b.png") as picture:
        assert picture.text == ({"depth_scale": "0.001"} if kept else {})


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("encode a.png --psnr 40 --size 900", "contradict"),
        ("encode a.png -q 101", "from 0 to 100"),
        ("encode a.png --step nan", "step must be"),
        ("encode a.png --nodata holes", "nodata"),
        ("compare a.png a.png --nodata holes", "nodata"),
        ("encode a.png --max-error much", "max-error"),
        ("encode a.png --mode dct --lossless", "cannot honour"),
        ("encode a.png --mode nothing", "nothing"),
        ("encode a.png -f --skip-existing", "contradict"),
        ("encode a.png -o b.png", "end its name with .gfc"),
        ("encode a.png b.png -o c.gfc", "need a folder"),
        ("encode a.png - --json", "both go to stdout"),
        ("encode . out", "put -o before it"),
        ("decode a.gfc b.jpg", "would change the samples"),
        ("decode a.gfc b.xyz", "the formats are"),
        ("decode a.gfc b.png --format pgm", "contradict"),
        ("decode a.png -o ./a.png -f", "inputs are never overwritten"),
        ("compare a.png a.png --diff a.png -f", "inputs are never overwritten"),
        ("compare a.png a.png --view b.png --diff ./b.png", "would both be written"),
        ("info a.gfc b.gfc --map m.png", "one file"),
        ("squeeze a.png", "No such command"),
    ],
)
def test_wrong_usage_is_status_2_before_any_work(cli, line, cause):
    result = cli(line)
    assert (result.status, result.out, os.listdir()) == (2, "", ["a.png"]) and cause in result.err


@pytest.mark.parametrize("command", ["decode x.gfc b.png", "info x.gfc", "compare a.png x.gfc"])
def test_a_bad_file_gets_one_line_and_no_output(cli, depth, command):
    data = graphcodec.encode(depth)
    damage = {
        "no such file": None,
        "empty": b"",
        "not a": b"text",
        "cut short": data[:-9],
        "checksum": data[:-4] + b"sums",
    }
    for cause, content in damage.items():
        if content is not None:
            Path("x.gfc").write_bytes(content)
        result = cli(command)
        assert result.status == 1 and result.err.startswith("graphcodec: x.gfc: ") and cause in result.err
        assert result.err.count("\n") == 1 and not Path("b.png").exists()


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("[" * 5000 + "]" * 5000, "nested"),
        ("[" * 99 + "]" * 99, "nested"),
        ("9" * 5000, "64 bits"),
        ("9" * 400, "64 bits"),
    ],
    ids=["deeper than the parser", "deep", "longer than the parser", "beyond a float"],
)
def test_deep_nesting_and_huge_integers_get_one_line(cli, value, cause):
    Path("x.toml").write_text(f"tolerance = {value}")
    Path("x.json").write_text(f'{{"format": {value}}}')
    for line in ("encode a.png --mode x.toml", "bench x.toml", "bench --baseline x.json"):
        result = cli(line)
        assert result.status == 2 and cause in result.err and "x." in result.err and result.err.count("\n") == 1


def test_nothing_is_overwritten_without_force(cli):
    Path("a.gfc").write_bytes(b"precious")
    result = cli("encode a.png")
    assert result.status == 1 and "--force" in result.err and Path("a.gfc").read_bytes() == b"precious"
    assert cli("encode a.png -f").status == cli("info a.gfc").status == 0


def test_max_pixels_holds_for_images_and_for_coded_files(cli):
    cli("encode a.png")
    for line in ("encode a.png b.gfc", "decode a.gfc b.png", "info a.gfc --verify", "compare a.gfc a.gfc"):
        result = cli(f"{line} --max-pixels 767")
        assert result.status == 1 and "32x24 is over the limit" in result.err


def test_info_accounts_for_every_byte_and_draws_a_map(cli):
    cli("encode a.png --mode ip-gwp-ggft")
    (summary,) = cli("info a.gfc --json").records
    assert summary["verified"] and sum(summary["sections"].values()) == pytest.approx(os.path.getsize("a.gfc"), abs=1)
    assert not cli("info a.gfc --json --no-verify").records[0]["verified"]
    result = cli("info a.gfc --map map.png")
    assert "32x24, 16-bit grey" in result.out and "ip-gwp-ggft" in result.out and samples_of("map.png").ndim == 3
    assert cli("info a.gfc --map map.png").status == 1


def test_compare_measures_what_the_file_decodes_to(cli, depth):
    cli("encode a.png --step 60")
    errors = (graphcodec.decode(Path("a.gfc").read_bytes()).astype(int) - depth)[depth > 0]
    (figures,) = cli("compare a.png a.gfc --json --diff diff.png").records
    assert figures["mse"] == pytest.approx(np.mean(errors**2)) and figures["max_error"] == np.abs(errors).max()
    assert (figures["nodata"], figures["size"]) == (0, os.path.getsize("a.gfc")) and Path("diff.png").exists()
    assert f"{figures['psnr']:.2f} dB" in cli("compare a.png a.gfc").out
    assert cli("compare a.png a.png --json").records[0]["psnr"] is None


def test_modes_lists_each_with_its_paper(cli):
    modes = {mode["name"]: mode for mode in cli("modes --json").records}
    assert "auto" in modes and modes["ip-gwp-ggft"]["paper"]
    assert set(modes) <= set(cli("modes").out.splitlines())


@pytest.mark.parametrize("command", commands.list_commands(None))
def test_every_command_has_examples_and_json(cli, command):
    result = cli(f"{command} --help")
    assert result.status == 0 and f"  graphcodec {command}" in result.out and "--json" in result.out


@pytest.mark.parametrize("line", ["info a.gfc", "compare a.png a.gfc", "modes", "decode a.gfc b.png --json"])
def test_a_failed_write_names_stdout(cli, depth, monkeypatch, line):
    def refuse(text):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("a.gfc").write_bytes(graphcodec.encode(depth, effort=1))
    monkeypatch.setattr("sys.stdout.write", refuse)
    assert cli(line) == (1, "", "graphcodec: stdout: no space left on device\n")


def test_version(cli):
    assert cli("--version") == (0, f"graphcodec {graphcodec.__version__}\n", "")


def test_an_unbuilt_checkout_says_so(cli, monkeypatch):
    monkeypatch.setattr("graphcodec.core.find_spec", lambda name: None)
    for line in ("encode a.png", "decode a.gfc", "info a.gfc", "modes"):
        result = cli(line)
        assert result.status == 1 and "run make" in result.err


def test_a_cluster_without_dask_names_the_package(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "graphcodec.batch.cluster", raising=False)
    result = cli("encode a.png --scheduler tcp://127.0.0.1:0")
    assert result.status == 2 and "pip install distributed" in result.err


def test_an_image_given_to_decode_is_called_foreign(cli):
    result = cli("decode", "a.png")
    assert result.status == 1
    assert "a.png: not a graphcodec file" in result.err


def test_a_missing_folder_is_named_and_its_output_is_not_blamed(cli):
    result = cli("decode coded -o frames")
    assert (result.status, result.err) == (1, "graphcodec: coded: no such file or directory\n")


@pytest.mark.parametrize(
    ("line", "offer"),
    [("enc", "plain,encode"), ("encode --mode ip-a", "plain,ip-adst"), ("encode --mode my", "file,my")],
)
def test_the_shell_completes_commands_modes_and_their_files(capsys, monkeypatch, line, offer):
    monkeypatch.setenv("_GRAPHCODEC_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", f"graphcodec {line}")
    monkeypatch.setenv("COMP_CWORD", str(len(line.split())))
    with pytest.raises(SystemExit):
        commands.main([], "graphcodec")
    assert capsys.readouterr().out.split() == [offer]
