"""The work that is sent to a worker: code an image, decode the file, and say how it went."""

import contextlib
import hashlib
import math
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from graphcodec import metrics
from graphcodec.bench.adapters.command import Command
from graphcodec.bench.adapters.own import digest_files
from graphcodec.bench.contenders import Contender, Rung
from graphcodec.bench.meter import metered
from graphcodec.bench.pictures import Picture
from graphcodec.bench.quality import assess
from graphcodec.bench.results import ImageFacts
from graphcodec.errors import GraphcodecError, TargetError
from graphcodec.images.files import cause_of
from graphcodec.images.rounding import Tolerance
from graphcodec.images.samples import distance

# Plain JSON: the measured fields of a Point, or the reason under "skipped" or "failed".
Outcome = dict[str, Any]
Window = tuple[int, int, int]  # top, left, side
WARM_UP_SIDE = 32
MOST_TRIES = 4
NEAR_ENOUGH = 0.02


@cache
def _method_digest() -> str:
    here = Path(__file__)
    measures = [here, here.with_name("quality.py"), here.with_name("meter.py"), Path(metrics.__file__)]
    return digest_files([*measures, *here.parent.glob("adapters/*.py")])


@dataclass(frozen=True)
class Subject:
    name: str
    path: Path
    facts: ImageFacts

    def read(self) -> Picture:
        picture = Picture.read(self.path, self.facts.nodata)
        if picture.digest != self.facts.digest:
            raise GraphcodecError("the file changed during the run")
        return picture


@dataclass(frozen=True)
class Job:
    subject: Subject
    contender: Contender
    version: str
    rung: Rung
    is_alone: bool = field(default=True, kw_only=True)  # in its process, which a cluster does not promise

    def identity(self) -> list[object]:
        adapter = self.contender.adapter
        commands = asdict(adapter) if isinstance(adapter, Command) else None
        return [type(adapter).__name__, commands, self.version, sorted(self.rung.settings.items())]

    def key(self) -> str:
        """Equal for jobs that must have the same outcome."""
        return hashlib.sha256(
            repr([self.subject.facts.digest, _method_digest(), *self.identity()]).encode()
        ).hexdigest()

    def run(self) -> Outcome:
        try:
            return self.measure(self.subject.read())
        except TargetError as error:
            return {"skipped": str(error)}
        except Exception as error:  # a peer may raise anything, and the other jobs must go on
            return self.failure(error)

    def failure(self, error: Exception) -> Outcome:
        return {"failed": cause_of(error)}

    def measure(self, picture: Picture) -> Outcome:
        if not isinstance(self.contender.adapter, Command):
            # So that loading libraries and tables is not timed. A corner may well be too small for the settings.
            with contextlib.suppress(Exception):
                self.round_trip(
                    replace(picture, samples=picture.samples[:WARM_UP_SIDE, :WARM_UP_SIDE].copy()), self.rung
                )
        data, _, outcome = self.round_trip(picture, self.rung)
        return outcome | {"sections": self.contender.adapter.sections(data)}

    def round_trip(self, picture: Picture, rung: Rung) -> tuple[bytes, np.ndarray, Outcome]:
        adapter, original = self.contender.adapter, picture.samples
        blank = replace(picture, samples=np.zeros_like(original))
        data, encode_seconds, encode_memory = metered(lambda: adapter.encode(picture, rung.settings), self.is_alone)
        decoded, decode_seconds, decode_memory = metered(
            lambda: adapter.decode(data, blank, rung.settings), self.is_alone
        )
        if (decoded.shape, decoded.dtype.name) != (original.shape, original.dtype.name):
            raise GraphcodecError(f"{original.shape} {original.dtype} came back as {decoded.shape} {decoded.dtype}")
        errors, size = assess(picture, decoded), adapter.counted_size(data, rung.settings)
        if (promised := adapter.promised_error(rung.settings)) is not None:
            check_promise(picture, decoded, promised)
        costs = {"encode_seconds": encode_seconds, "decode_seconds": decode_seconds}
        memory = (
            {} if isinstance(adapter, Command) else {"encode_memory": encode_memory, "decode_memory": decode_memory}
        )
        return data, decoded, {"bytes": size, "bpp": 8 * size / self.subject.facts.pixels, **errors, **costs, **memory}


@dataclass(frozen=True)
class CropJob(Job):
    """Finds the file nearest to `size` between two known (setting, size) pairs, and cuts a window from its picture."""

    varied: str
    bracket: tuple[tuple[float, float], tuple[float, float]]
    size: float
    window: Window

    def identity(self) -> list[object]:
        return [*super().identity(), self.varied, self.bracket, self.size, self.window]

    def measure(self, picture: Picture) -> Outcome:
        adapter, (small, large) = self.contender.adapter, self.bracket
        is_whole = adapter.is_whole(self.varied, (small[0], large[0]))
        tried: dict[float, Outcome] = {}
        for _ in range(MOST_TRIES):
            share = math.log(self.size / small[1]) / math.log(large[1] / small[1]) if large[1] > small[1] else 0
            value = small[0] + share * (large[0] - small[0])
            value = round(value) if is_whole else float(f"{value:.4g}")
            if value in tried:
                break
            _, decoded, outcome = self.round_trip(picture, self.contender.rung(self.varied, value, picture))
            tried[value] = outcome | {"crop": cut(decoded, self.window).tolist()}
            size = outcome["bytes"]
            if abs(size / self.size - 1) <= NEAR_ENOUGH:
                break
            small, large = ((value, size), large) if size < self.size else (small, (value, size))
        return min(tried.values(), key=lambda outcome: abs(outcome["bytes"] - self.size))


def check_promise(picture: Picture, decoded: np.ndarray, promised: float | str) -> None:
    is_broken = picture.valid & ~Tolerance.of(promised).allows(picture.samples, decoded)
    if is_broken.any():
        error = distance(picture.samples[is_broken], decoded[is_broken]).max()
        raise GraphcodecError(f"a sample is off by {error}, where at most {promised} was asked for")


def cut(samples: np.ndarray, window: Window) -> np.ndarray:
    top, left, side = window
    return samples[top : top + side, left : left + side]
