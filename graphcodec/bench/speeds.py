"""Size against time, among files that are equally good."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from graphcodec.bench.analysis import Analysis
from graphcodec.bench.contenders import Contender
from graphcodec.bench.results import Point, Results

SHORTEST = 1e-6  # seconds; a clock may not have ticked
LOSSLESS = "Lossless"


@dataclass(frozen=True)
class Speed:
    """One setting of a codec, over all images. Times are in milliseconds a megapixel."""

    codec: str
    setting: str
    size: float
    encoding: float
    decoding: float

    @classmethod
    def of(cls, points: Sequence[Point], setting: str, size: float, results: Results) -> "Speed":
        def per_megapixel(name: str) -> float:
            return geometric_mean(
                max(getattr(p, name), SHORTEST) * 1e9 / results.images[p.image].pixels for p in points
            )

        return cls(points[0].codec, setting, size, per_megapixel("encode_seconds"), per_megapixel("decode_seconds"))


@dataclass(frozen=True)
class Race:
    title: str
    size_unit: str
    speeds: Sequence[Speed]


def promise_of(contender: Contender, setting: str) -> str | None:
    """The title under which points with this bound meet. None for other points, and for bounds that the config does
    not name, which differ from image to image."""
    settings = contender.settings
    if contender.ladder:
        key, values = contender.ladder
        rungs = (contender.rung(key, value) for value in values)
        settings = next((rung.settings for rung in rungs if rung.label == setting), settings)
    if setting == "max_error=0" or (bound := contender.adapter.promised_error(settings)) == 0:
        return LOSSLESS
    return f"Within {bound}" if bound is not None and len(contender.adapter.controls_in(settings)) == 1 else None


def races(analysis: Analysis) -> Iterator[Race]:
    """One for each bound, with the settings that were measured on every image, and one for the curves."""
    results, contenders = analysis.results, {contender.name: contender for contender in analysis.config.contenders}
    settings = defaultdict(list)
    for point in results.points:
        if point.encode_seconds is not None and point.codec in contenders:
            settings[point.codec, point.setting].append(point)
    fields = defaultdict(list)
    for (codec, setting), points in settings.items():
        if len(points) == len(results.images) and (title := promise_of(contenders[codec], setting)):
            fields[title].append(Speed.of(points, setting, geometric_mean(point.bpp for point in points), results))
    yield from (Race(title, "bits per pixel", speeds) for title, speeds in fields.items() if len(speeds) > 1)
    curves = []
    for codec in analysis.codecs:
        rates = analysis.deltas("rate", codec, analysis.anchor)
        points = [point for (name, _), some in settings.items() if name == codec for point in some]
        if points and len(rates) == len(results.images):
            curves.append(Speed.of(points, "", analysis.mean_delta("rate", codec, analysis.anchor) or 0, results))
    if len(curves) > 1:
        yield Race("At equal PSNR", f"BD-rate % against {analysis.anchor}", curves)
