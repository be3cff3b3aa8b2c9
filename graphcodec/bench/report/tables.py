"""The tables of a report."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import astuple

from graphcodec.bench.analysis import Analysis, mean
from graphcodec.bench.bjontegaard import Delta
from graphcodec.bench.config import Comparison
from graphcodec.bench.gate import Regression
from graphcodec.bench.report.document import Table
from graphcodec.bench.results import Note, Point, Results, psnr_of
from graphcodec.bench.smallest import Margins, geometric_change
from graphcodec.bench.speeds import Race

MISSING = "n/a"
DOUBT = "*"
UNITS = {"rate": "BD-rate %", "psnr": "BD-PSNR dB"}
MOST_NAMES = 6
MEBIBYTE = 1 << 20


def figure(value: float | None, spec: str = "+.2f", scale: float = 1) -> str:
    return MISSING if value is None else format(value * scale, spec)


def flagged(deltas: Iterable[Delta | None], spec: str = "+.2f") -> str:
    """The mean, marked if any part of it rests on a small overlap."""
    known = [delta for delta in deltas if delta]
    return figure(mean(delta.value for delta in known), spec) + DOUBT * any(delta.is_doubtful for delta in known)


def points_by_codec(results: Results) -> dict[str, list[Point]]:
    grouped = defaultdict(list)
    for point in results.points:
        grouped[point.codec].append(point)
    return {codec: grouped[codec] for codec in results.codecs if codec in grouped}


def ranking(analysis: Analysis) -> Table:
    anchor, points, rows = analysis.anchor, points_by_codec(analysis.results), []
    rates = {codec: analysis.mean_delta("rate", codec, anchor) for codec in analysis.codecs}
    for codec in sorted(rates, key=lambda codec: math.inf if (rate := rates[codec]) is None else rate):
        deltas = [analysis.deltas(kind, codec, anchor).values() for kind in UNITS]
        holes = [point.changed_holes for point in points[codec] if point.changed_holes is not None]
        cells = ["anchor", "anchor"] if codec == anchor else map(flagged, deltas)
        rows.append([codec, *cells, str(len(deltas[0])), figure(max(holes, default=None), ",d")])
    header = ["codec", *UNITS.values(), "images", "most changed holes"]
    end = None if any(facts.nodata is not None for facts in analysis.results.images.values()) else -1
    return Table(header[:end], [row[:end] for row in rows])


def winners(analysis: Analysis) -> Table:
    wins = {image: analysis.win(image) for image in analysis.results.images}
    rows = [[image, win.winner, win.rival, flagged([win.rate])] for image, win in wins.items() if win]
    return Table(["image", "smallest", "nearest rival", UNITS["rate"]], rows, text_columns=3)


def against_anchor(analysis: Analysis, kind: str) -> Table:
    codecs = [codec for codec in analysis.codecs if codec != analysis.anchor]
    columns = [analysis.deltas(kind, codec, analysis.anchor) for codec in codecs]
    rows = [[image, *(flagged([column.get(image)]) for column in columns)] for image in analysis.results.images]
    rows.append(["mean", *(flagged(column.values()) for column in columns)])
    return Table(["image", *codecs], rows, has_total=True)


def comparison(analysis: Analysis, pair: Comparison) -> Table:
    """Ours beside the paper's. Where the paper has some of the images, the mean is over those, on both sides."""
    published = {name.casefold(): figures for name, figures in pair.published.items()}
    papers = {image: published.get(image.casefold(), {}) for image in analysis.results.images}
    shared = [image for image, figures in papers.items() if figures]
    header, columns = ["image"], [[*papers, "mean of the paper's images" if 0 < len(shared) < len(papers) else "mean"]]
    for kind, unit in UNITS.items():
        ours = analysis.deltas(kind, pair.test, pair.anchor)
        header.append(unit)
        columns.append([*(flagged([ours.get(image)]) for image in papers), flagged(map(ours.get, shared or papers))])
        if any(kind in figures for figures in papers.values()):
            theirs = [figures.get(kind) for figures in papers.values()]
            header.append("paper")
            columns.append(
                [*map(figure, theirs), figure(mean(papers[image].get(kind) for image in shared if image in ours))]
            )
    return Table(header, list(zip(*columns, strict=True)), has_total=True)


def margins_title(found: Margins) -> str:
    peers = found.pair.smallest_of
    rival = peers[0] if len(peers) == 1 else f"the smallest of {', '.join(peers)}"
    warning = f" (incomplete: points of {', '.join(found.lacking)} are missing)" if found.lacking else ""
    return f"{found.pair.test} against {rival}, size in %{warning}"


def margins(found: Margins, results: Results) -> Table:
    """A column for each target, and one for all of them if there are several."""
    targets = list(dict.fromkeys(point.setting for point in results.points if point.codec == found.pair.test))
    sizes = {(margin.image, margin.setting): margin.size for margin in found.points}
    columns = {target: [sizes.get((image, target)) for image in results.images] for target in targets}
    if len(targets) > 1:
        by_image = zip(*columns.values(), strict=True)
        columns["all"] = [None if None in row else geometric_change(row) for row in by_image]
    cells = [[*results.images, "geometric mean", "mean"]]
    for column in columns.values():
        known = [size for size in column if size is not None]
        cells.append([figure(size, "+.1f") for size in (*column, geometric_change(known), mean(known))])
    return Table(["image", *columns], list(zip(*cells, strict=True)), has_total=True)


def lossless(results: Results) -> Table:
    smallest = {
        key: min(sizes) for key, curve in results.curves.items() if (sizes := [p.bpp for p in curve if p.is_lossless])
    }
    codecs = [codec for codec in results.codecs if any((image, codec) in smallest for image in results.images)]
    rows = [[image, *(figure(smallest.get((image, codec)), ".4f") for codec in codecs)] for image in results.images]
    return Table(["image", *codecs], rows if codecs else [])


def costs(results: Results) -> Table:
    rows = []
    for codec, points in points_by_codec(results).items():
        if timed := [point for point in points if point.encode_seconds is not None]:
            megapixels = sum(results.images[point.image].pixels for point in timed) / 1e6
            times = [sum(getattr(p, name) for p in timed) / megapixels for name in ("encode_seconds", "decode_seconds")]
            peaks = [
                max((peak for point in timed if (peak := getattr(point, name)) is not None), default=None)
                for name in ("encode_memory", "decode_memory")
            ]
            rows.append(
                [codec, *(figure(t, ",.0f", 1000) for t in times), *(figure(p, ".1f", 1 / MEBIBYTE) for p in peaks)]
            )
    return Table(["codec", "encode ms/Mpixel", "decode ms/Mpixel", "encode MiB", "decode MiB"], rows)


def race(contest: Race) -> Table:
    rows = [
        [speed.codec, speed.setting, f"{speed.size:.4g}", f"{speed.encoding:,.1f}", f"{speed.decoding:,.1f}"]
        for speed in contest.speeds
    ]
    return Table(["codec", "setting", contest.size_unit, "encode ms/Mpixel", "decode ms/Mpixel"], rows, text_columns=2)


def spending(results: Results) -> Table:
    shares: dict[str, dict[str, float]] = {}
    for codec, points in points_by_codec(results).items():
        files = [point.sections for point in points if point.sections]
        if names := dict.fromkeys(name for file in files for name in file):
            shares[codec] = {name: sum(f.get(name, 0) / sum(f.values()) for f in files) / len(files) for name in names}
    parts = list(dict.fromkeys(name for share in shares.values() for name in share))
    rows = [
        [codec, *(f"{share[part]:.1%}" if part in share else "" for part in parts)] for codec, share in shares.items()
    ]
    return Table(["codec", *parts], rows)


def all_points(points: Sequence[Point]) -> Table:
    header = ["codec", "setting", "bytes", "bpp", "PSNR", "RMSE", "largest error", "edge RMSE", "changed holes", "SSIM"]
    header += ["relative RMSE", "largest relative error"]
    specs = (",.0f", ".4f", ".2f", ".4g", ",.5g", ".4g", ",d", ".5f", ".3%", ".3%")
    rows = []
    for p in points:
        values = (p.bytes, p.bpp, psnr_of(p), p.rmse, p.max_error, p.edge_rmse, p.changed_holes, p.ssim)
        rows.append([p.codec, p.setting, *map(figure, (*values, p.relative_rmse, p.max_relative_error), specs)])
    return Table(header, rows, text_columns=2, folded_as="Every point")


def regressions(found: Sequence[Regression]) -> Table:
    return Table(["image", "codec", "what got worse", "baseline", "now", "change"], list(map(astuple, found)), 3)


def notes(entries: Sequence[Note]) -> Table:
    """One row for each codec and reason, however many images share it."""
    grouped = defaultdict(list)
    for note in entries:
        grouped[note.codec, note.reason].append(note.image)
    rows = []
    for (codec, reason), images in grouped.items():
        more = f" and {len(images) - MOST_NAMES} more" if len(images) > MOST_NAMES else ""
        rows.append([codec, reason, ", ".join(images[:MOST_NAMES]) + more])
    return Table(["codec", "reason", "images"], rows, text_columns=3)
