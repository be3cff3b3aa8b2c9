"""What a report says, and in what order."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from graphcodec.bench.analysis import Analysis
from graphcodec.bench.bjontegaard import SMALL_OVERLAP
from graphcodec.bench.crops import CloseUp
from graphcodec.bench.gate import Regression
from graphcodec.bench.report import tables
from graphcodec.bench.report.document import Document, Gallery, Plot, Section, Table
from graphcodec.bench.report.gallery import gallery
from graphcodec.bench.report.plots import plot_curves, plot_race
from graphcodec.bench.speeds import races

MOST_PLOTS = 48  # each takes a tenth of a second, and a report of thousands would not open
KEY = (
    "BD-rate is the change in size at equal PSNR: lower is better. BD-PSNR is the change in PSNR at equal size."
    f" {tables.DOUBT} marks curves that share less than {SMALL_OVERLAP:.0%} of the shorter one's range."
    f" {tables.MISSING} means that they share none, and stays out of the mean."
)
MARGINS = (
    "At each target, against the smallest file that any of these codecs makes, or would make between two points of its"
    " curve. Quality above the target earns nothing. Over an image's targets the mean is geometric."
)
RACES = (
    "Lower and further left is better. Times are processor time on one thread. Times and bits per pixel are geometric"
    " means, and a setting that was not measured on every image is left out."
)
METHOD = (
    "Sizes are those of real files, and errors come from decoding them; a container that a peer's stream can do"
    " without is not counted unless the config asks. PSNR's peak is the image's maxval, or for signed, 32-bit and float"
    " samples their span. Errors leave out holes, which count under changed holes."
    " Lossless and dominated points take no part in BD figures. Interpolation: {}."
)


def compose(analysis: Analysis, close_ups: Mapping[str, CloseUp], found: Sequence[Regression] | None) -> Document:
    """`found` is None when there was no baseline."""
    results, config = analysis.results, analysis.config
    sections = [*_overview(analysis, found), *_images(analysis, close_ups)]
    versions = Table(["codec", "version"], list(results.codecs.items()), text_columns=2)
    sections += _tabled("Skipped", "", tables.notes(results.skipped))
    sections.append(Section("Method", [METHOD.format(config.interpolation), versions]))
    return Document(config.title, config.description, analysis.verdict(), sections)


def _tabled(title: str, remark: str, table: Table) -> list[Section]:
    return [Section(title, [remark, table] if remark else [table])] if table.rows else []


def _overview(analysis: Analysis, found: Sequence[Regression] | None) -> Iterator[Section]:
    results = analysis.results
    yield from _tabled("Failures", "The figures below lack these.", tables.notes(results.failures))
    if found is not None:
        yield Section("Against the baseline", [tables.regressions(found) if found else "Nothing got worse."])
    if len(analysis.codecs) > 1:
        yield Section(f"Ranking against {analysis.anchor}", [tables.ranking(analysis), KEY])
    if analysis.config.comparisons or analysis.margins:
        yield Section("Comparisons", [])
    for pair in analysis.config.comparisons:
        yield Section(f"{pair.test} against {pair.anchor}", [tables.comparison(analysis, pair)], level=3)
    for margins in analysis.margins:
        yield Section(tables.margins_title(margins), [tables.margins(margins, results), MARGINS], level=3)
    if len(analysis.codecs) > 1:
        yield from _tabled("Best for each image", "", tables.winners(analysis))
        for kind, unit in tables.UNITS.items():
            yield from _tabled(unit, f"Each codec against {analysis.anchor}.", tables.against_anchor(analysis, kind))
    yield from _tabled("Lossless", "Bits per pixel of the smallest exact file.", tables.lossless(results))
    remark = "Processor time, as a mean over all points, and the largest rise in resident memory during a call."
    yield from _tabled("Time and memory", remark, tables.costs(results))
    for number, race in enumerate(islice(races(analysis), MOST_PLOTS), 1):
        if number == 1:
            yield Section("Size against time", [RACES])
        svg = plot_race(race, list(results.codecs))
        plot = Plot(f"plots/time-{number:02}.svg", f"{race.title}: size against the time to encode and to decode", svg)
        yield Section(race.title, [plot, tables.race(race)], level=3)
    yield from _tabled("Where the bytes went", "Mean share of a file.", tables.spending(results))


def _images(analysis: Analysis, close_ups: Mapping[str, CloseUp]) -> Iterator[Section]:
    results = analysis.results
    remark = f"The first {MOST_PLOTS} of {len(results.images)}; results.csv has the points of all."
    yield Section("Images", [remark] if len(results.images) > MOST_PLOTS else [])
    for number, (image, facts) in enumerate(list(results.images.items())[:MOST_PLOTS], 1):
        layout = f"{facts.width}x{facts.height}x{facts.channels}, {facts.dtype}"
        holes = "" if facts.nodata is None else f", no-data value {facts.nodata}"
        blocks: list[str | Table | Plot | Gallery] = [f"{layout}, peak {facts.maxval:.6g}{holes}."]
        if curves := {codec: curve for codec in results.codecs if (curve := analysis.fronts.get((image, codec)))}:
            svg = plot_curves(curves, list(results.codecs))
            blocks.append(Plot(f"plots/{number:02}.svg", f"PSNR against bits per pixel for {image}", svg))
        if image in close_ups and close_ups[image].outcomes:
            blocks.append(gallery(close_ups[image]))
        blocks.append(
            tables.all_points([p for codec in results.codecs for p in results.curves.get((image, codec), [])])
        )
        yield Section(image, blocks, level=3)
