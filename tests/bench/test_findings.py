"""The analysis, the gate and the reports, on made-up results."""

import base64
import csv
import io
import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from graphcodec import OptionError
from graphcodec.bench.analysis import Analysis
from graphcodec.bench.config import Comparison, Config
from graphcodec.bench.gate import Gate
from graphcodec.bench.report import tables
from graphcodec.bench.report.compose import compose
from graphcodec.bench.report.render import as_html, as_markdown
from graphcodec.bench.results import ImageFacts, Note, Point, Results, load_results
from graphcodec.bench.text import printable

FACTS = ImageFacts(100, 80, 1, 255, 0, "digest")
EXACT = Point("a", "x", "lossless", 5000, 5, None, 0, 0, 0)


def curve(image="a", codec="x", scale=1.0, lift=0):
    return [
        Point(
            image, codec, f"step={n}", 1000 * n * scale, n * scale, psnr + lift, 255 / 10 ** ((psnr + lift) / 20), 9, 0
        )
        for n, psnr in ((1, 30), (2, 35), (4, 40))
    ]


def results_of(*points):
    return Results({p.image: FACTS for p in points}, {p.codec: "1.0" for p in points}, list(points))


def worse(before, now, tolerance=1, **options):
    return [row.what for row in Gate(results_of(*before), tolerance, **options).regressions(results_of(*now))]


def test_no_overlap_stays_out_of_the_mean_and_a_small_one_is_marked():
    points = [*curve("a"), *curve("b"), *curve("c"), *curve("a", "y", 0.8), *curve("b", "y", lift=20)]
    table = tables.against_anchor(Analysis(results_of(*points, *curve("c", "y", lift=-8)), Config()), "rate")
    assert table.rows == [["a", "-20.00"], ["b", "n/a"], ["c", "+203.14*"], ["mean", "+91.57*"]]


def test_the_verdict_names_the_winner_and_its_nearest_rival():
    analysis = Analysis(results_of(*curve(), *curve(codec="y", scale=0.4), *curve(codec="z", scale=0.5)), Config())
    assert re.search(r"y makes the smallest files.* 20.0 % fewer bytes than z", analysis.verdict())
    assert [row[0] for row in tables.ranking(analysis).rows] == ["y", "z", "x"]


def test_a_papers_figures_stand_beside_ours():
    analysis = Analysis(results_of(*curve("a"), *curve("b"), *curve("a", "y", 0.9), *curve("b", "y", 0.5)), Config())
    table = tables.comparison(analysis, Comparison("y", "x", {"A": {"rate": -7}, "absent": {"rate": -1}}))
    assert [row[1:3] for row in table.rows] == [("-10.00", "-7.00"), ("-50.00", "n/a"), ("-10.00", "-7.00")]


def test_the_gate_judges_curves_by_bd_rate():
    assert worse(curve(), curve(scale=1.02)) == ["BD-rate"]
    assert worse(curve(), curve(lift=-0.5)) == ["BD-rate"]
    assert worse(curve(), curve(scale=1.02), tolerance=3) == []
    assert worse(curve(), curve(scale=2**0.2, lift=1)) == []  # slid along the same curve
    assert "step=1: RMSE" in worse(curve(), curve(lift=-20))  # no overlap is no excuse


def test_the_gate_judges_single_points_and_holes():
    assert worse([EXACT], [replace(EXACT, bytes=5100)]) == ["lossless: bytes"]
    assert worse([EXACT], [replace(EXACT, bytes=4000)]) == []
    assert worse(curve(), [*curve()[:2], replace(curve()[2], changed_holes=1)]) == ["step=4: changed holes"]


def test_the_gate_judges_time_only_on_request():
    before, now = ([replace(EXACT, encode_seconds=seconds)] for seconds in (1, 2))
    assert (worse(before, now), worse(before, now, time_tolerance=50)) == ([], ["encode seconds"])


def test_the_gate_does_not_pass_what_it_cannot_compare():
    assert worse(curve(), curve(codec="y")) == ["no longer measured"]
    gate = Gate(results_of(*curve()), 1)
    [row] = gate.regressions(replace(results_of(*curve()), images={"a": replace(FACTS, digest="other")}))
    assert row.what == "not the baseline's image"
    assert gate.regressions(Results(skipped=[Note("", "x", "not installed")])) == []


def test_a_saved_baseline_passes_its_own_run_at_no_tolerance(write):
    results = results_of(*curve(scale=1.234, lift=1 / 3), EXACT)
    assert Gate(load_results(write(results.as_baseline(), "base.json")), 0).regressions(results) == []


@pytest.mark.parametrize("old, new", [("{", ""), ("bench 1", "desk"), ('"bpp": 5', '"bpp": "5"'), ("points", "p")])
def test_a_damaged_baseline_is_refused(write, old, new):
    with pytest.raises(OptionError, match=r"base.json: not a results.json"):
        load_results(write(results_of(EXACT).as_baseline().replace(old, new), "base.json"))


def test_a_later_version_may_add_keys_to_a_baseline_or_ask_for_an_upgrade(write):
    text = results_of(EXACT).as_baseline()
    grown = text.replace('"bpp"', '"later": 1, "bpp"').replace('"width"', '"later": 1, "width"')
    assert load_results(write(grown, "grown.json")) == load_results(write(text, "base.json"))
    with pytest.raises(OptionError, match=r"later.json: made by a newer graphcodec"):
        load_results(write(text.replace("bench 1", "bench 2"), "later.json"))


def test_names_stay_text():
    name = printable('=<script>"x"</script>|*y* $\\z$ [l](u)\n\udcff')
    codec = "_<b>$\\q$ & 深度"
    results = results_of(*curve(name), *curve(name, codec, 0.5))
    document = compose(Analysis(results, Config(title=name)), {}, None)

    tags, texts, parser, page = set(), [], HTMLParser(), as_html(document)
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(page)
    assert not tags & {"script", "b"}
    assert {name, codec} <= set(texts)
    [plot] = re.findall(r'src="data:image/svg\+xml;base64,(.*?)"', page)
    assert codec in ElementTree.fromstring(base64.b64decode(plot)).itertext()

    markdown = as_markdown(document)
    assert r'# =&lt;script&gt;"x"&lt;/script&gt;\|\*y\* \$\\z\$ \[l\](u)\\n\\udcff' in markdown
    assert "<" not in markdown

    assert {row["image"] for row in csv.DictReader(io.StringIO(results.as_csv()))} == {f"'{name}"}
