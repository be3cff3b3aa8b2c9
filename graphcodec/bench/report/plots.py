"""Plots, as SVG. A codec's place among those of the run picks its look, which is so the same in every plot."""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from graphcodec.bench.speeds import Race

COLOURS = "#d1343b #2166ac #1b9e77 #e08a00 #7b4fb0 #4aa8d8 #8c5a3c #d466a8 #6b7280 #8f9a1e #14395e #00b3a4".split()
MARKERS = "os^Dvph"
# Names stay text: no TeX, and no glyphs drawn as paths. The salt makes equal plots equal files.
STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "rd",
    "font.size": 10,
}
LONGEST_LABEL = 32


def plot_curves(curves: Mapping[str, Sequence[tuple[float, float]]], codecs: Sequence[str]) -> bytes:
    """Of (bpp, PSNR) points."""
    with styled():
        figure = Figure(figsize=(9, 4.4))
        axes = figure.add_axes((0.07, 0.12, 0.66, 0.85), xscale="log", xlabel="bits per pixel", ylabel="PSNR (dB)")
        add_legend(axes, draw_lines(axes, curves, codecs))
        return as_svg(figure)


def plot_race(race: Race, codecs: Sequence[str]) -> bytes:
    """Size against the time to encode, and against the time to decode. A line joins the settings of one codec."""
    by_codec = {codec: own for codec in codecs if (own := [speed for speed in race.speeds if speed.codec == codec])}
    with styled():
        figure = Figure(figsize=(11, 4.6))
        left = figure.add_axes((0.06, 0.12, 0.37, 0.85), xscale="log", ylabel=race.size_unit)
        right = figure.add_axes((0.45, 0.12, 0.37, 0.85), xscale="log", sharey=left)
        right.tick_params(labelleft=False)
        for axes, name in ((left, "encoding"), (right, "decoding")):
            axes.set_xlabel(f"{name}, ms a megapixel")
            curves = {codec: [(getattr(speed, name), speed.size) for speed in own] for codec, own in by_codec.items()}
            lines = draw_lines(axes, curves, codecs)
            for codec, own in by_codec.items():
                for speed, place in zip(own, curves[codec], strict=True) if len(own) > 1 else ():
                    label, colour = speed.setting.partition("=")[2], lines[codec].get_color()
                    axes.annotate(label, place, (3, 3), textcoords="offset points", fontsize=8, color=colour)
        if race.size_unit == "bits per pixel":
            left.set_ylim(bottom=0)
        add_legend(right, lines)
        return as_svg(figure)


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the viewer's fonts draw the text
        yield


def draw_lines(axes: Any, curves: Mapping[str, Sequence[tuple[float, float]]], codecs: Sequence[str]) -> dict[str, Any]:
    lines = {}
    for codec, curve in curves.items():
        place = codecs.index(codec)
        colour, marker = COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)]
        (lines[codec],) = axes.plot(*zip(*curve, strict=True), color=colour, marker=marker, markersize=4, linewidth=1.5)
    low, high = axes.get_xlim()
    marks = (1,) if high > 500 * low else (1, 2, 5) if high > 12 * low else (1, 1.5, 2, 3, 4, 5, 7)
    axes.xaxis.set_major_locator(LogLocator(subs=marks))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="#e3e6ea")
    axes.spines[["top", "right"]].set_visible(False)
    return lines


def add_legend(axes: Any, lines: Mapping[str, Any]) -> None:
    legend = axes.legend(
        lines.values(), ["name"] * len(lines), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False
    )
    for text, codec in zip(legend.get_texts(), lines, strict=True):  # legend() would drop a name like _x
        text.set_text(codec if len(codec) <= LONGEST_LABEL else codec[: LONGEST_LABEL - 1] + "…")


def as_svg(figure: Figure) -> bytes:
    figure.savefig(svg := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return svg.getvalue()
