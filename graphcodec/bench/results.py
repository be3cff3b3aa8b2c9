"""What a run measured, and its JSON and CSV forms."""

import csv
import io
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, get_type_hints

from graphcodec.bench.text import read_text, to_cell
from graphcodec.caching import cached_attribute
from graphcodec.documents import parse_json
from graphcodec.errors import NewerFormatError, OptionError

FORMAT = "graphcodec-bench 1"
ANY_FORMAT = r"graphcodec-bench \d+"
LASTING = ("image", "codec", "setting", "bytes", "bpp", "psnr", "rmse", "max_error", "changed_holes")


@dataclass(frozen=True)
class Point:
    """One file. None is for what was not measured, and for the PSNR of an exact copy."""

    image: str
    codec: str
    setting: str
    bytes: float
    bpp: float
    psnr: float | None
    rmse: float
    max_error: float | None = None
    changed_holes: int | None = None
    edge_rmse: float | None = None
    ssim: float | None = None
    encode_seconds: float | None = None
    decode_seconds: float | None = None
    encode_memory: int | None = None
    decode_memory: int | None = None
    sections: dict[str, float] = field(default_factory=dict)
    max_relative_error: float | None = None
    relative_rmse: float | None = None

    @property
    def is_lossless(self) -> bool:
        return not (self.rmse or self.max_error or self.changed_holes)


@dataclass(frozen=True)
class ImageFacts:
    width: int
    height: int
    channels: int
    maxval: float  # the peak of the PSNR
    nodata: float | None
    digest: str
    dtype: str = ""

    @property
    def pixels(self) -> int:
        return self.width * self.height


@dataclass(frozen=True)
class Note:
    """Why something is not in the results. No image means every image, and no codec every codec."""

    image: str
    codec: str
    reason: str

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.image, self.codec, self.reason)))


@dataclass
class Results:
    images: dict[str, ImageFacts] = field(default_factory=dict)
    codecs: dict[str, str] = field(default_factory=dict)  # name: version
    points: list[Point] = field(default_factory=list)
    skipped: list[Note] = field(default_factory=list)
    failures: list[Note] = field(default_factory=list)

    @cached_attribute
    def curves(self) -> dict[tuple[str, str], list[Point]]:
        """By image and codec. For use once the run is over."""
        curves = defaultdict(list)
        for point in self.points:
            curves[point.image, point.codec].append(point)
        return dict(curves)

    def as_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    def as_baseline(self) -> str:
        """Only what another machine would measure too, a point to a line, so that a change makes a readable diff."""
        head = {"format": FORMAT, "images": {name: asdict(facts) for name, facts in self.images.items()}}
        lines = (json.dumps({name: _rounded(getattr(point, name)) for name in LASTING}) for point in self.points)
        return json.dumps(head)[:-1] + ', "points": [\n' + ",\n".join(lines) + "\n]}\n"

    def as_csv(self) -> str:
        names = [column.name for column in fields(Point) if column.name != "sections"]
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(names)
        for point in self.points:
            cells = asdict(point) | {"psnr": psnr_of(point)}
            writer.writerow(to_cell(cell) if isinstance(cell := cells[name], str) else cell for name in names)
        return text.getvalue()


def _rounded(value: object) -> object:
    return float(f"{value:.9g}") if isinstance(value, float) else value


def psnr_of(point: Point) -> float:
    return math.inf if point.psnr is None else point.psnr


def rate_and_psnr(points: Iterable[Point]) -> list[tuple[float, float]]:
    return [(point.bpp, psnr_of(point)) for point in points]


def _known(kind: type, entry: dict[str, Any]) -> dict[str, Any]:
    """Without the keys that a later version has added."""
    return {key.name: entry[key.name] for key in fields(kind) if key.name in entry}


def load_results(path: Path) -> Results:
    """The images and points of a results.json or of a saved baseline."""
    text = read_text(path)
    try:
        stored = parse_json(text)
        if stored["format"] != FORMAT:
            if re.fullmatch(ANY_FORMAT, stored["format"]):
                raise NewerFormatError(f"format {stored['format']!r}")
            raise ValueError(f"its format is {stored['format']!r}")
        images = {name: ImageFacts(**_known(ImageFacts, facts)) for name, facts in stored["images"].items()}
        points = [Point(**_known(Point, entry)) for entry in stored["points"]]
        kinds = {name: kind for name, kind in get_type_hints(Point).items() if name != "sections"}
        for point in points:
            for name, kind in kinds.items():
                if not isinstance(getattr(point, name), kind | int if issubclass(float, kind) else kind):
                    raise ValueError(f"a point's {name} is {getattr(point, name)!r}")
            if not (point.bytes > 0 and point.bpp > 0 and point.image in images):
                raise ValueError(f"a point of {point.image!r} has no size or no image")
    except NewerFormatError as error:
        raise OptionError(f"{path}: {error}") from None
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise OptionError(f"{path}: not a results.json of graphcodec bench: {cause}") from None
    if not points:
        raise OptionError(f"{path}: holds no points to compare with")
    return Results(images, {point.codec: "" for point in points}, points)
