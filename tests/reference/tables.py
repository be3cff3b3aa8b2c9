"""format.md, "Trained tables". The files are read as data."""

from functools import cache
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[2] / "graphcodec" / "tables"
NEWEST_SET = max(int(path.parent.name) for path in FOLDER.glob("*/*.npz"))


@cache
def load(name, table_set):
    """The arrays of a file, from the named set or else from the newest one before it that has the file."""
    paths = (FOLDER / str(number) / f"{name}.npz" for number in range(table_set, 0, -1))
    with np.load(next(path for path in paths if path.exists())) as archive:
        return dict(archive)


def perceptron(name, table_set, prefix=""):
    """The weights and biases of each layer, as new arrays of singles."""
    arrays = load(name, table_set)
    layers = sum(key.startswith(f"{prefix}weights") for key in arrays)
    return [[arrays[f"{prefix}{part}{i}"].astype(np.float32) for part in ("weights", "biases")] for i in range(layers)]
