"""Trained tables. `graphcodec.training` writes them."""

from functools import cache
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent
# Names the tables of this folder in a file. They never change: new ones get a new id.
TABLE_SET = 1


@cache
def load_tables(name: str) -> dict[str, np.ndarray]:
    """The arrays of one table file. Weights are stored as float16 and widened, which is exact."""
    with np.load(FOLDER / f"{name}.npz") as stored:
        arrays = {key: stored[key] for key in stored.files}
    return {key: array.astype(np.float32) if array.dtype.kind == "f" else array for key, array in arrays.items()}
