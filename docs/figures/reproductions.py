"""python docs/figures/reproductions.py FOLDER: draws a plot for each paper, from FOLDER/CONFIG/results.json."""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import PchipInterpolator

from graphcodec.bench.bjontegaard import front
from graphcodec.bench.report.plots import COLOURS, MARKERS, as_svg, draw_lines, styled
from graphcodec.bench.results import Results, load_results, rate_and_psnr


class Panel(NamedTuple):
    image: str
    title: str
    curves: dict[str, list[str]]  # a label, and the config's codecs whose points it joins
    is_relative: bool = False  # sizes are drawn against those of the last curve


def named(modes: str, *prefixes: str) -> dict[str, list[str]]:
    return {mode: [prefix + mode for prefix in prefixes] for mode in modes.split()}


WEIGHTS = "ip-gwp-ggft gwp-gft ip-adst dct"
CLUSTERS = "pintra-ggft eintra-gft eintra-adst eintra-dct"
INTRA = "intra-gft lifting lifting-maxcut-kron lifting-maxcut"
DEPTHS = {f"{split}, {n} levels": [f"paper {split} {n}"] for split in ("sampling", "maxcut") for n in (2, 3, 5)}
DEPTH_MODES = "depth-lifting:levels=3 depth-lifting-maxcut:levels=3 depth-lifting-maxcut:levels=5 depth-gft depth-dct"
FIGURES = {
    "verdoja2017": [
        Panel("airplane", "the paper's encoder, steps 2 to 34", named(WEIGHTS, "paper ", "coarse "), True),
        Panel("airplane", "defaults, steps 2 to 34", named(WEIGHTS, "fine ", ""), True),
    ],
    "hu2015": [
        Panel("teddy", "the paper's conditions", named(CLUSTERS, "paper ")),
        Panel("teddy", "defaults", named(CLUSTERS, "")),
        Panel("girl", "the paper's conditions", named(CLUSTERS, "paper ") | named("dct:block=4", "")),
        Panel("girl", "defaults", named(f"{CLUSTERS} dct:block=4", "")),
    ],
    "chao2015": [
        Panel("teddy", "the paper's conditions", DEPTHS),
        Panel("teddy", "defaults", named(DEPTH_MODES, "")),
    ],
    "chao2016": [
        Panel("foreman", "the paper's conditions", named(f"{INTRA} intra-dct", "paper "), True),
        Panel("foreman", "defaults", named(f"{INTRA} intra-adst intra-dct", ""), True),
    ],
}


def draw(axes, results: Results, panel: Panel) -> None:
    curves = {
        label: front(rate_and_psnr(point for codec in codecs for point in results.curves[panel.image, codec]))
        for label, codecs in panel.curves.items()
    }
    axes.set_title(f"{panel.image}: {panel.title}", fontsize=10)
    if panel.is_relative:
        anchor, anchor_curve = curves.popitem()
        rates, psnrs = np.transpose(anchor_curve)
        log_rate_at = PchipInterpolator(psnrs, np.log(rates), extrapolate=False)
        for (label, curve), colour, marker in zip(curves.items(), COLOURS, MARKERS, strict=False):
            rates, psnrs = np.transpose(curve)
            change = 100 * (rates / np.exp(log_rate_at(psnrs)) - 1)
            axes.plot(psnrs, change, color=colour, marker=marker, markersize=4, label=label)
        axes.set(xlabel="PSNR (dB)", ylabel=f"size against {anchor} (%)")
        axes.grid(color="#e3e6ea")
        axes.spines[["top", "right"]].set_visible(False)
    else:
        axes.set(xscale="log", xlabel="bits per pixel", ylabel="PSNR (dB)")
        for label, line in draw_lines(axes, curves, list(curves)).items():
            line.set_label(label)
    axes.legend(fontsize=8, frameon=False)


def main() -> None:
    for name, panels in FIGURES.items():
        results = load_results(Path(sys.argv[1], name, "results.json"))
        rows = len(panels) // 2
        with styled():
            figure = Figure(figsize=(10, 3.8 * rows), layout="constrained")
            for axes, panel in zip(figure.subplots(rows, 2, sharey="row").flat, panels, strict=True):
                draw(axes, results, panel)
            Path(__file__).with_name(f"{name}.svg").write_bytes(as_svg(figure))


if __name__ == "__main__":
    main()
