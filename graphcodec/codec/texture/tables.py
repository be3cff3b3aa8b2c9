"""The layer's trained tables, and the forms of them that the coders use."""

from functools import cache

import numpy as np

from graphcodec.models import load_tables
from graphcodec.transforms.separable import pair_rotations


class Tables:
    def __init__(self, arrays: dict[str, np.ndarray]) -> None:
        self.arrays = arrays
        self.rotations = pair_rotations(arrays["rotations"])

    def network(self, name: str) -> dict[str, np.ndarray]:
        prefix = f"{name}."
        return {key.removeprefix(prefix): array for key, array in self.arrays.items() if key.startswith(prefix)}


@cache
def shipped_tables() -> Tables:
    return Tables(load_tables("texture"))
