import json
from pathlib import Path

import pytest

from graphcodec.cli import run

CONFIGS = Path(__file__).parents[2] / "configs"
RENEW = "graphcodec bench configs/ci.toml --save-baseline configs/ci-baseline.json"


@pytest.fixture
def bench(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def bench(*words):
        return run(["bench", "-j", "1", *map(str, words)]), *capsys.readouterr()

    return bench


def test_nothing_is_worse_than_the_committed_baseline(bench):
    status, out, err = bench(CONFIGS / "ci.toml", "--baseline", CONFIGS / "ci-baseline.json")
    assert status == 0, f"{out}{err}\nIf that is meant: {RENEW}"


def test_a_run_a_baseline_and_a_regression(bench, maps, write):
    config = write('crops = 1\n[defaults]\nstep = [4, 16]\n[[codec]]\nmode = "dct"\n[[codec]]\nmode = "ip-gwp-ggft"')
    words = (config, "--images", maps / "a.png", maps / "b.png")
    status, out, _ = bench(*words, "--save-baseline", "base.json")
    assert status == 0 and "ip-gwp-ggft makes the smallest files" in out
    folder = Path("bench-results")
    assert len((folder / "results.csv").read_text().splitlines()) == 9
    assert "](plots/02.svg)" in (folder / "report.md").read_text()
    assert (folder / "report.html").read_text().count("data:image/png") == 5

    baseline = json.loads(Path("base.json").read_text())
    for point in baseline["points"][:2]:
        point["bpp"] /= 1.1
    Path("base.json").write_text(json.dumps(baseline))
    status, out, err = bench(*words, "--baseline", "base.json")
    assert status == 3 and "+10.00 %" in out and "0 points measured" in err
    status, out, _ = bench(*words, "--baseline", "base.json", "--tolerance", 11, "--json")
    assert status == 0 and json.loads(out) == json.loads((folder / "results.json").read_text())

    status, _, err = bench(*words, "--baseline", folder / "results.json")
    assert status == 2 and "inputs are never overwritten" in err
    status, _, err = bench(*words, "absent.png", "--save-baseline", "new.json")
    assert status == 1 and "absent.png: no such file" in err and not Path("new.json").exists()


def test_the_built_in_images_need_no_files(bench, write):
    status, out, _ = bench(write('[[codec]]\npeer = "png"\nlossless = true'), "--json")
    assert status == 0
    assert {image["maxval"] for image in json.loads(out)["images"].values()} == {255, 65535}


def test_other_files_are_not_overwritten(bench, write):
    mine = write("mine", "report.md")
    assert bench("-o", ".")[0] == 1
    assert bench("--save-baseline", mine)[0] == 2
    assert mine.read_text() == "mine"


def test_a_baseline_never_replaces_an_input(bench, maps, write):
    config = write('images = "maps"')
    for path in (config, maps / "a.png"):
        content = path.read_bytes()
        assert bench(config, "--save-baseline", path, "--force")[0] == 2 and path.read_bytes() == content


@pytest.mark.parametrize(
    "words, complaint",
    [
        (["absent.toml"], "absent.toml: no such file"),
        (["--codec", "avi"], "did you mean avif"),
        (["--anchor", "vvc"], "unknown codec 'vvc'"),
        (["--tolerance", "2"], "needs --baseline"),
        (["--baseline", "x", "--tolerance", "nan"], "not a percentage"),
        (["--baseline", CONFIGS / "ci-baseline.json", "--time-tolerance", "9"], "holds no times"),
    ],
)
def test_wrong_usage_is_refused_before_any_work(bench, words, complaint):
    status, _, err = bench(*words)
    assert status == 2 and complaint in err
    assert not Path("bench-results").exists()
