"""Outcomes of earlier runs, a small file each, so that a run can stop anywhere and resume."""

import json
from dataclasses import dataclass
from pathlib import Path

from graphcodec.bench.jobs import Job, Outcome
from graphcodec.documents import parse_json
from graphcodec.images.files import write_whole


@dataclass(frozen=True)
class Cache:
    folder: Path
    fresh: bool = False  # read nothing, but still write

    def path(self, job: Job) -> Path:
        return self.folder / f"{job.key()[:32]}.json"

    def get(self, job: Job) -> Outcome | None:
        try:
            outcome = None if self.fresh else parse_json(self.path(job).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None
        return outcome if isinstance(outcome, dict) and outcome.keys() & {"bytes", "skipped"} else None

    def put(self, job: Job, outcome: Outcome) -> None:
        """A failure is not kept: its cause may pass."""
        if "failed" not in outcome:
            write_whole(self.path(job), json.dumps(outcome).encode(), overwrite=True)
