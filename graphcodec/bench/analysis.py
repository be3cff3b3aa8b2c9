"""Bjøntegaard figures between the codecs of a run."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from graphcodec.bench.bjontegaard import Delta, bd_psnr, bd_rate, front
from graphcodec.bench.config import Config
from graphcodec.bench.results import Results, rate_and_psnr
from graphcodec.bench.smallest import Asked, Margins

FIGURES = {"rate": bd_rate, "psnr": bd_psnr}
SPEED_KEYS = ("effort", "level")  # a list of these trades size for time, not for PSNR


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


@dataclass(frozen=True)
class Win:
    """`rate` is the winner's BD-rate against its nearest rival."""

    winner: str
    rival: str
    rate: Delta


class Analysis:
    def __init__(self, results: Results, config: Config, asked: Asked | None = None) -> None:
        self.results = results
        self.config = config
        self.fronts = {key: front(rate_and_psnr(points)) for key, points in results.curves.items()}
        timed = {each.name for each in config.contenders if each.adapter.controls and each.varies(SPEED_KEYS)}
        curved = (codec for codec in results.codecs if any(self.has_curve(image, codec) for image in results.images))
        self.codecs = [codec for codec in curved if codec not in timed]
        self.anchor = config.anchor if config.anchor in self.codecs else next(iter(self.codecs), "")
        self.margins = [
            Margins.of(pair, results, asked or {}, config.interpolation) for pair in config.against_smallest
        ]
        self._deltas: dict[tuple[str, str, str, str], Delta | None] = {}

    def has_curve(self, image: str, codec: str) -> bool:
        return len(self.fronts.get((image, codec), ())) > 1

    def delta(self, figure: str, image: str, test: str, anchor: str) -> Delta | None:
        key = figure, image, test, anchor
        if key not in self._deltas:
            curves = (self.fronts.get((image, codec), []) for codec in (anchor, test))
            self._deltas[key] = FIGURES[figure](next(curves), next(curves), self.config.interpolation)
        return self._deltas[key]

    def deltas(self, figure: str, test: str, anchor: str) -> dict[str, Delta]:
        """By image, without those on which the curves do not overlap."""
        return {image: delta for image in self.results.images if (delta := self.delta(figure, image, test, anchor))}

    def mean_delta(self, figure: str, test: str, anchor: str) -> float | None:
        return mean(delta.value for delta in self.deltas(figure, test, anchor).values())

    def win(self, image: str) -> Win | None:
        """The codec whose worst BD-rate against any other is lowest."""
        hardest = []
        for codec in self.codecs:
            others = (other for other in self.codecs if other != codec)
            wins = [Win(codec, other, rate) for other in others if (rate := self.delta("rate", image, codec, other))]
            hardest += sorted(wins, key=lambda win: win.rate.value)[-1:]
        return min(hardest, key=lambda win: win.rate.value, default=None)

    def verdict(self) -> str:
        counts = Counter(win.winner for image in self.results.images if (win := self.win(image)))
        if not counts:
            return ""
        [(winner, count)] = counts.most_common(1)
        rates = {other: self.mean_delta("rate", winner, other) for other in self.codecs if other != winner}
        rate, rival = max((rate, other) for other, rate in rates.items() if rate is not None)
        total, shared = counts.total(), len(self.deltas("rate", winner, rival))
        images = "this image" if total == 1 else f"{count} of {total} images"
        basis = "BD-rate" if shared == 1 else f"mean BD-rate over {shared} images"
        return (
            f"At equal PSNR, {winner} makes the smallest files for {images}. It needs {abs(rate):.1f} %"
            f" {'fewer' if rate <= 0 else 'more'} bytes than {rival}, its nearest rival ({basis})."
        )

    def as_dict(self) -> dict[str, Any]:
        pairs = [(codec, self.anchor) for codec in self.codecs if codec != self.anchor]
        pairs += [(pair.test, pair.anchor) for pair in self.config.comparisons]
        comparisons = [
            {
                "test": test,
                "anchor": anchor,
                **{f"bd_{figure}": self._entry(figure, test, anchor) for figure in FIGURES},
            }
            for test, anchor in dict.fromkeys(pairs)
        ]
        margins = {"against_smallest": [each.as_dict() for each in self.margins]} if self.margins else {}
        return {"interpolation": self.config.interpolation, "comparisons": comparisons} | margins

    def _entry(self, figure: str, test: str, anchor: str) -> dict[str, Any]:
        deltas = {image: self.delta(figure, image, test, anchor) for image in self.results.images}
        images = {image: delta and vars(delta) for image, delta in deltas.items()}
        return {"mean": self.mean_delta(figure, test, anchor), "images": images}
