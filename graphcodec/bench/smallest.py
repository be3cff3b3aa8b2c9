"""The size of graphcodec's files against the smallest that any of several peers makes at the same target."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from statistics import geometric_mean
from typing import Any

from graphcodec.bench.adapters.base import Settings
from graphcodec.bench.bjontegaard import rate_at
from graphcodec.bench.config import AgainstSmallest
from graphcodec.bench.results import Point, Results, psnr_of

Asked = Mapping[tuple[str, str, str], Settings]  # by a point's image, codec and setting; errors are in sample units


@dataclass(frozen=True)
class Margin:
    """One of the test's files. `size` is the change from the peer's, in percent."""

    image: str
    setting: str
    peer: str
    size: float


@dataclass(frozen=True)
class Margins:
    pair: AgainstSmallest
    points: Sequence[Margin]
    lacking: Sequence[str]  # the peers that are not installed or that failed, which may flatter the test

    @classmethod
    def of(cls, pair: AgainstSmallest, results: Results, asked: Asked, interpolation: str) -> "Margins":
        points = []
        for point in (point for point in results.points if point.codec == pair.test):
            target, peak = asked[point.image, point.codec, point.setting], results.images[point.image].maxval
            offers = (
                (size, peer)
                for peer in pair.smallest_of
                for size in sizes_that_meet(target, results.curves.get((point.image, peer), []), peak, interpolation)
            )
            if best := min(offers, default=None):
                points.append(Margin(point.image, point.setting, best[1], 100 * (point.bytes / best[0] - 1)))
        working = {point.codec for point in results.points} - {note.codec for note in results.failures}
        return cls(pair, points, [peer for peer in pair.smallest_of if peer not in working])

    def as_dict(self) -> dict[str, Any]:
        return asdict(self.pair) | {"points": list(map(asdict, self.points))}


def sizes_that_meet(target: Settings, curve: Sequence[Point], peak: float, interpolation: str) -> Iterator[float]:
    """Of the files that are good enough, and for a squared error also where the curve crosses the target."""
    curve = [point for point in curve if not point.changed_holes]
    if "psnr" in target or target.get("rmse"):
        psnr = target["psnr"] if "psnr" in target else 20 * math.log10(peak / target["rmse"])
        yield from (point.bytes for point in curve if psnr_of(point) >= psnr)
        if size := rate_at([(point.bytes, psnr_of(point)) for point in curve], psnr, interpolation):
            yield size
    else:
        bound = target.get("max_error", 0)
        for point in curve:
            if point.is_lossless or (point.max_error is not None and point.max_error <= bound):
                yield point.bytes


def geometric_change(changes: Iterable[float]) -> float | None:
    """The geometric mean of changes in percent."""
    ratios = [1 + change / 100 for change in changes]
    return 100 * (geometric_mean(ratios) - 1) if ratios else None
