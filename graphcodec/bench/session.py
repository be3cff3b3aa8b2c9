"""One use of the benchmark, from a request to the files and the text that answer it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from graphcodec.batch import open_executor
from graphcodec.batch.plan import refuse_input
from graphcodec.bench.analysis import SPEED_KEYS, Analysis
from graphcodec.bench.cache import Cache
from graphcodec.bench.config import Config, load_config, within
from graphcodec.bench.gate import Gate, Regression
from graphcodec.bench.imported import read_points
from graphcodec.bench.output import Output
from graphcodec.bench.report import tables
from graphcodec.bench.report.compose import compose
from graphcodec.bench.report.render import as_text
from graphcodec.bench.results import load_results
from graphcodec.bench.runner import Progress, Run, Workshop
from graphcodec.bench.speeds import races
from graphcodec.core import require_build
from graphcodec.errors import OptionError
from graphcodec.images.files import suffix_of, write_whole
from graphcodec.images.formats import IMAGE_SUFFIXES


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `graphcodec bench`."""

    output: Path
    config: Path | None = None
    images: Sequence[Path] = ()
    codecs: Sequence[str] = ()
    points: Sequence[Path] = ()
    anchor: str | None = None
    interpolation: str | None = None
    baseline: Path | None = None
    save_baseline: Path | None = None
    tolerance: float | None = None
    time_tolerance: float | None = None
    fresh: bool = False
    force: bool = False
    threads: int | None = None
    scheduler: str | None = None

    def settled_config(self) -> Config:
        config = Config() if self.config is None else load_config(self.config)
        if self.codecs:
            config = config.with_codecs(self.codecs)
        return replace(
            config,
            images=self.images or config.images,
            points=[*config.points, *self.points],
            anchor=self.anchor or config.anchor,
            interpolation=self.interpolation or config.interpolation,
            tolerance=config.tolerance if self.tolerance is None else self.tolerance,
        )

    def gate(self, config: Config) -> Gate | None:
        if self.baseline is None:
            if self.tolerance is not None or self.time_tolerance is not None:
                raise OptionError("a tolerance needs --baseline")
            return None
        baseline = load_results(self.baseline)
        if self.time_tolerance is not None and not any(point.encode_seconds for point in baseline.points):
            raise OptionError(f"{self.baseline} holds no times: --time-tolerance needs a run's results.json")
        return Gate(baseline, config.tolerance, self.time_tolerance, config.interpolation)

    def check_saving(self, inputs: Sequence[Path]) -> None:
        """A baseline never replaces an input or an image, and without --force only another baseline."""
        if self.save_baseline is None:
            return
        if self.baseline is not None:
            raise OptionError("--baseline and --save-baseline contradict each other: give one")
        if suffix_of(self.save_baseline) in IMAGE_SUFFIXES:
            raise OptionError(f"{self.save_baseline} is an image's name: end a baseline's with .json")
        refuse_input(str(self.save_baseline), map(str, inputs))
        if self.save_baseline.exists() and not self.force:
            with within("--save-baseline replaces other files only with --force"):
                load_results(self.save_baseline)


@dataclass(frozen=True)
class Answer:
    analysis: Analysis
    regressions: list[Regression] | None  # None without a baseline
    measured: int
    reused: int

    def as_dict(self) -> dict[str, Any]:
        found = {} if self.regressions is None else {"regressions": list(map(asdict, self.regressions))}
        return self.analysis.results.as_dict() | self.analysis.as_dict() | found

    def as_text(self) -> str:
        analysis, parts = self.analysis, []
        if len(analysis.codecs) > 1:
            parts += [as_text(tables.ranking(analysis)), analysis.verdict()]
        for pair in analysis.config.comparisons:
            parts.append(f"{pair.test} against {pair.anchor}\n{as_text(tables.comparison(analysis, pair))}")
        for margins in analysis.margins:
            parts.append(f"{tables.margins_title(margins)}\n{as_text(tables.margins(margins, analysis.results))}")
        if (lossless := tables.lossless(analysis.results)).rows:
            parts.append(f"Lossless, bits per pixel\n{as_text(lossless)}")
        if any(contender.varies(SPEED_KEYS) for contender in analysis.config.contenders):
            parts += (f"{race.title}\n{as_text(tables.race(race))}" for race in races(analysis))
        if self.regressions is not None:
            worse = f"Worse than the baseline\n{as_text(tables.regressions(self.regressions))}"
            parts.append(worse if self.regressions else "Nothing is worse than the baseline.")
        return "\n\n".join(filter(None, parts))


def run_bench(request: Request, progress: Progress = lambda done, total: None) -> Answer:
    """Whatever can be refused is refused before the first image is coded."""
    require_build()
    config = request.settled_config()
    imported = [point for path in config.points for point in read_points(path)]
    with within(request.config or "bench"):
        config.check_names(dict.fromkeys(point.codec for point in imported))
    gate = request.gate(config)
    inputs = [*config.images, *config.points, *filter(None, (request.config, request.baseline))]
    request.check_saving(inputs)
    output = Output(request.output.absolute())
    output.claim(inputs, request.force)
    with open_executor(request.threads, request.scheduler) as executor:
        workshop = Workshop(executor, Cache(output.cache, request.fresh), request.scheduler is None, progress)
        run = Run(config, workshop, imported)
    results = run.results
    answer = Answer(
        Analysis(results, config, run.asked),
        gate.regressions(results) if gate else None,
        workshop.done,
        workshop.reused,
    )
    if results.points:  # a run that came to nothing leaves the last one's files alone
        output.write_results(answer.as_dict(), results.as_csv())
        output.write_report(compose(answer.analysis, run.close_ups, answer.regressions))
        if request.save_baseline is not None and not results.failures:
            write_whole(request.save_baseline, results.as_baseline().encode(), overwrite=True)
    return answer
