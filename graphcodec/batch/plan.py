"""Which output each input gets. Folders are walked again for each pass, so that no list of files is kept."""

import os
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphcodec.errors import OptionError
from graphcodec.images.files import FileError, is_device, is_special, walk
from graphcodec.images.places import Identity, Spellings, identity_of, loosest_spelling

PIPE = "-"
SPECIAL = "passed over, as it is not a regular file"
IS_INPUT = "is an input, and inputs are never overwritten"


class Task(NamedTuple):
    source: str
    target: str
    problem: str | None = None  # why it cannot start
    is_special: bool = False  # found in a folder, but no regular file


@dataclass(frozen=True)
class Plan:
    inputs: Sequence[str]
    output: str | None  # None puts each output beside its input
    source_suffixes: Collection[str]  # what to pick from folders
    target_suffix: str
    suffix_for: Callable[[str], str] | None = None  # where an input may call for another one

    @property
    def is_batch(self) -> bool:
        return len(self.inputs) > 1 or is_folder(self.inputs[0])

    @property
    def output_is_folder(self) -> bool:
        if self.output is None:
            return False
        return self.is_batch or self.output.endswith((os.sep, "/")) or is_folder(self.output)

    @property
    def source_kind(self) -> str:
        return "an image file" if len(self.source_suffixes) > 1 else "a graphcodec file"

    def tasks(self) -> Iterator[Task]:
        for given in self.inputs:
            if is_folder(given):
                yield from self.tasks_under(given)
            elif self.output is None and given.endswith(f".{self.target_suffix}") and os.path.isfile(given):
                # Its output would be itself; the real mistake is the choice of input.
                yield Task(given, "", f"{given}: not {self.source_kind}; if it is one, name the output with -o")
            else:
                yield Task(given, self.target(given, os.path.basename(given)))

    def tasks_under(self, folder: str) -> Iterator[Task]:
        # A lone folder's content goes straight into the output; several folders keep their names.
        stem = os.path.basename(os.path.abspath(folder)) if len(self.inputs) > 1 else ""
        found = None
        for found in walk(folder, self.source_suffixes):
            if isinstance(found, FileError):
                yield Task(folder, "", str(found))
            elif is_special(found):
                yield Task(found, "", is_special=True)
            else:
                yield Task(found, self.target(found, os.path.join(stem, found[len(folder) :].lstrip(os.sep))))
        if found is None:
            kind = "images" if len(self.source_suffixes) > 1 else f".{next(iter(self.source_suffixes))} files"
            yield Task(folder, "", f"{folder}: no {kind} in this folder")

    def target(self, source: str, relative: str) -> str:
        if self.output is not None and not self.output_is_folder:
            return self.output
        if source == PIPE:
            return PIPE
        path = source if self.output is None else os.path.join(self.output, relative)
        return f"{os.path.splitext(path)[0]}.{self.suffix_for(source) if self.suffix_for else self.target_suffix}"

    def check(self) -> int:
        """Count the tasks, and refuse outputs that would land on each other or on an input."""
        places, sources, replaced = array("q"), array("q"), array("q")
        count = 0
        for task in self.tasks():
            count += 1
            if not task.target or task.target == PIPE or is_device(task.target):
                continue
            places.append(hash(loosest_spelling(os.path.realpath(task.target))))
            for path, identities in ((task.source, sources), (task.target, replaced)):
                if (known := identity(path)) is not None:
                    identities.append(hash(known))
        # Hashes keep a million files in a few megabytes; the names behind equal ones are looked up after.
        ordered = np.sort(places)
        if repeated := set(ordered[1:][ordered[1:] == ordered[:-1]].tolist()):
            self.refuse_shared_targets(repeated)
        inputs, outputs = np.sort(sources), np.asarray(replaced)  # intersect1d would load numpy.ma, which is slow
        if both := set(outputs[inputs.searchsorted(outputs) < inputs.searchsorted(outputs, "right")].tolist()):
            self.refuse_replaced_sources(both)
        return count

    def refuse_shared_targets(self, hashes: set[int]) -> None:
        owners: dict[str, Task] = {}
        clashes: dict[str, Task] = {}
        spellings = Spellings()
        for task in self.tasks():
            place = os.path.realpath(task.target)
            if task.target and hash(loosest_spelling(place)) in hashes:
                if owners.setdefault(spelling := spellings.of(place), task) is not task:
                    clashes.setdefault(spelling, task)
        for spelling, task in clashes.items():
            owner, where = owners[spelling], task.target
            if os.path.realpath(owner.target) != os.path.realpath(where):
                where += f", which this drive does not tell from {owner.target}"
            more = f" ({len(clashes) - 1} more names clash)" if len(clashes) > 1 else ""
            raise OptionError(f"{owner.source} and {task.source} would both be written to {where}{more}")

    def refuse_replaced_sources(self, hashes: set[int]) -> None:
        sources = {known for task in self.tasks() if (known := identity(task.source)) and hash(known) in hashes}
        for task in self.tasks():
            if task.target != PIPE and identity(task.target) in sources:
                raise OptionError(f"{task.target} {IS_INPUT}")


def is_folder(path: str) -> bool:
    return path != PIPE and os.path.isdir(path)


def refuse_input(output: str, inputs: Iterable[str]) -> None:
    if (known := identity(output)) is not None and known in map(identity, inputs):
        raise OptionError(f"{output} {IS_INPUT}")


def identity(path: str) -> Identity | None:
    """What all the names of one file share; None if there is no such file."""
    try:
        status = os.fstat(0) if path == PIPE else os.stat(path)
    except OSError:
        return None
    return identity_of(path, status)
