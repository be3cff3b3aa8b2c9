"""Trained tables, in a folder for each set. `graphcodec.training` writes them, and a released one never changes."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from graphcodec.caching import kept_for_ever
from graphcodec.errors import NewerFormatError

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class TableSet:
    """The tables that a file is coded with. A set's folder holds only those that differ from the set before."""

    number: int
    root: Path = FOLDER

    def load(self, name: str) -> dict[str, np.ndarray]:
        """The arrays of one table, which all callers share and none may change."""
        return _read(_find(self, name))

    def oldest_with(self, names: tuple[str, ...]) -> int:
        """The number of the oldest set in which these tables are as they are in this one."""
        return max((int(_find(self, name).parent.name) for name in names), default=1)


FIRST_SET = TableSet(1)


def newest_set() -> TableSet:
    """The one that encoders work with."""
    return TableSet(_newest(FOLDER), FOLDER)


def table_set_numbered(number: int) -> TableSet:
    """The set that a file's header names."""
    if not 1 <= number <= _newest(FOLDER):
        raise NewerFormatError(f"table set {number}")
    return TableSet(number, FOLDER)


@cache
def _newest(root: Path) -> int:
    return max(int(folder.name) for folder in root.iterdir() if folder.name.isdecimal())


@cache
def _find(table_set: TableSet, name: str) -> Path:
    for number in range(table_set.number, 0, -1):
        if (path := table_set.root / str(number) / f"{name}.npz").exists():
            return path
    raise FileNotFoundError(f"table set {table_set.number} in {table_set.root} has no table {name}")


@kept_for_ever
def _read(path: Path) -> dict[str, np.ndarray]:
    """Weights are stored as float16 and widened, which is exact."""
    with np.load(path) as stored:
        arrays = {key: stored[key] for key in stored.files}
    return {key: array.astype(np.float32) if array.dtype.kind == "f" else array for key, array in arrays.items()}
