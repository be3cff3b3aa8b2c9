"""The folder that a run writes to."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphcodec.batch.plan import refuse_input
from graphcodec.bench.report.document import Document, Plot
from graphcodec.bench.report.render import as_html, as_markdown
from graphcodec.images.files import EXISTS, FileError, write_whole

NAMES = ("results.json", "results.csv", "report.md", "report.html", "plots")
# Backup tools pass over a folder with this tag (bford.info/cachedir). It also marks the outputs as ours to replace.
CACHE_TAG = b"Signature: 8a477f597d28d172789f06886806bc55\n# Made by graphcodec bench; safe to delete.\n"


@dataclass(frozen=True)
class Output:
    folder: Path

    @property
    def cache(self) -> Path:
        return self.folder / ".bench-cache"

    def claim(self, inputs: Sequence[Path], force: bool) -> None:
        """Before the work: only an earlier run's files are replaced, and never one that this run reads."""
        tag = self.cache / "CACHEDIR.TAG"
        for path in filter(os.path.exists, (self.folder / name for name in NAMES)):
            refuse_input(str(path), map(str, inputs))
            if not (force or tag.exists()):
                raise FileError(f"{path}: {EXISTS}")
        write_whole(tag, CACHE_TAG, overwrite=True)

    def write_results(self, results: Mapping[str, Any], csv: str) -> None:
        self.write("results.json", (json.dumps(results, indent=1) + "\n").encode())
        self.write("results.csv", csv.encode())

    def write_report(self, document: Document) -> None:
        for section in document.sections:
            for block in section.blocks:
                if isinstance(block, Plot):
                    self.write(block.name, block.svg)
        self.write("report.md", as_markdown(document).encode())
        self.write("report.html", as_html(document).encode())

    def write(self, name: str, data: bytes) -> None:
        write_whole(self.folder / name, data, overwrite=True)
