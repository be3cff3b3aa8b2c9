"""From a config to results: plan the jobs, run those that the cache lacks, and gather what they found."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from graphcodec.batch import Executor
from graphcodec.batch.plan import SPECIAL
from graphcodec.bench.adapters.base import MissingCodecError
from graphcodec.bench.cache import Cache
from graphcodec.bench.config import Config
from graphcodec.bench.crops import CloseUp, plan_close_up
from graphcodec.bench.imported import ImportedPoint
from graphcodec.bench.isolation import Processes
from graphcodec.bench.jobs import Job, Outcome, Subject
from graphcodec.bench.pictures import Picture, name_images, write_built_in
from graphcodec.bench.results import ImageFacts, Note, Point, Results
from graphcodec.bench.text import printable
from graphcodec.errors import GraphcodecError
from graphcodec.images import FileError
from graphcodec.images.files import is_special, naming
from graphcodec.images.formats import images_at

IMPORTED = "imported"
Progress = Callable[[int, int], None]  # jobs done, and jobs known so far


@dataclass
class Workshop:
    """Where jobs run. With `isolate`, each thread of the executor hands its jobs to a process of its own."""

    executor: Executor
    cache: Cache
    isolate: bool = True
    progress: Progress = lambda done, total: None

    def __post_init__(self) -> None:
        self.processes = Processes()
        self.done = self.total = self.reused = 0

    def outcomes(self, jobs: Sequence[Job]) -> list[Outcome]:
        known = {job.key(): outcome for job in jobs if (outcome := self.cache.get(job))}
        self.reused += len(known)
        waiting = {job.key(): replace(job, is_alone=self.isolate) for job in jobs if job.key() not in known}
        self.total += len(waiting)
        work = self.processes.run if self.isolate else Job.run
        for job, outcome in self.executor.map_unordered(work, waiting.values(), Job.failure):
            self.cache.put(job, outcome)
            known[job.key()] = outcome
            self.done += 1
            self.progress(self.done, self.total)
        return [known[job.key()] for job in jobs]

    def close(self) -> None:
        self.processes.close()


class Run:
    def __init__(self, config: Config, workshop: Workshop, imported: Sequence[ImportedPoint] = ()) -> None:
        self.config = config
        self.results = Results()
        self.close_ups: dict[str, CloseUp] = {}
        self.subjects: list[Subject] = []
        self.find_codecs()
        images = self.find_images(workshop.cache.folder)
        jobs = [job for name, path in images.items() for job in self.plan(name, path)]
        self.asked = {(job.subject.name, job.contender.name, job.rung.label): job.rung.settings for job in jobs}
        with closing(workshop):
            measured = [pair for pair in zip(jobs, workshop.outcomes(jobs), strict=True) if self.accept(*pair)]
            self.results.points += (
                Point(job.subject.name, job.contender.name, job.rung.label, **outcome) for job, outcome in measured
            )
            self.add_close_ups(measured, workshop)
        self.add_imported(imported)

    def find_codecs(self) -> None:
        for contender in self.config.contenders:
            try:
                self.results.codecs[contender.name] = contender.version()
            except MissingCodecError as error:
                self.results.skipped.append(Note("", contender.name, str(error)))

    def find_images(self, scratch: Path) -> dict[str, Path]:
        paths = [] if self.config.images else write_built_in(scratch)
        for given in self.config.images:
            try:
                if not (found := images_at(given)):
                    raise FileError(f"{given}: no images in this folder")
                paths += found
            except FileError as error:
                self.results.failures.append(Note("", "", printable(str(error))))
        special = list(filter(is_special, paths))
        self.results.skipped += (Note(printable(str(path)), "", SPECIAL) for path in special)
        return name_images(path for path in paths if path not in special)

    def plan(self, name: str, path: Path) -> list[Job]:
        try:
            with naming(path):
                picture = Picture.read(path, self.config.nodata)
        except FileError as error:
            self.results.failures.append(Note("", "", printable(str(error))))
            return []
        height, width = picture.samples.shape[:2]
        dtype = picture.samples.dtype.name
        facts = ImageFacts(width, height, picture.channels, picture.peak, picture.nodata, picture.digest, dtype)
        self.results.images[name] = facts
        self.subjects.append(subject := Subject(name, path, facts))
        jobs: list[Job] = []
        for contender in self.config.contenders:
            if (version := self.results.codecs.get(contender.name)) is None:
                continue
            if reason := contender.adapter.refusal(picture):
                self.results.skipped.append(Note(name, contender.name, reason))
            else:
                jobs += (Job(subject, contender, version, rung) for rung in contender.rungs(picture))
        return jobs

    def accept(self, job: Job, outcome: Outcome) -> bool:
        """True if the job measured something; otherwise a note says why not."""
        for key, notes in (("failed", self.results.failures), ("skipped", self.results.skipped)):
            if key in outcome:
                notes.append(Note(job.subject.name, job.contender.name, printable(f"{job.rung.label}: {outcome[key]}")))
                return False
        return True

    def add_close_ups(self, measured: Sequence[tuple[Job, Outcome]], workshop: Workshop) -> None:
        curves: dict[str, dict[str, list[tuple[Job, Outcome]]]] = defaultdict(lambda: defaultdict(list))
        for job, outcome in measured:
            curves[job.subject.name][job.contender.name].append((job, outcome))
        jobs: list[Job] = []
        for subject in islice(self.subjects, self.config.crops):
            try:
                planned = plan_close_up(subject.read(), list(curves[subject.name].values()))
            except GraphcodecError as error:
                self.results.skipped.append(Note(subject.name, "", printable(f"no close-up: {error}")))
                continue
            if planned:
                self.close_ups[subject.name] = planned[0]
                jobs += planned[1]
        for job, outcome in zip(jobs, workshop.outcomes(jobs), strict=True):
            if self.accept(job, outcome):
                self.close_ups[job.subject.name].outcomes[job.contender.name] = outcome

    def add_imported(self, imported: Sequence[ImportedPoint]) -> None:
        images = self.results.images
        for row in imported:
            if name := next((name for name in (row.image, Path(row.image).stem) if name in images), None):
                self.results.codecs[row.codec] = IMPORTED
                self.results.points.append(row.to_point(name, images[name]))
        for codec in dict.fromkeys(row.codec for row in imported if row.codec not in self.results.codecs):
            self.results.skipped.append(Note("", codec, "none of its imported points names an image of this run"))
