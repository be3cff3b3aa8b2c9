"""The layer's trained tables, and the forms of them that the coders use."""

import numpy as np

from graphcodec.caching import kept_for_ever
from graphcodec.coders.texture.format.separable import pair_rotations
from graphcodec.tables import TableSet

# The prefix that the released tables give the network of neural prediction.
NEURAL_PREDICTOR = "opinion"


class TextureTables:
    """The arrays that the blocks need, and the set in which the restoration filter finds its own."""

    def __init__(self, arrays: dict[str, np.ndarray], table_set: TableSet) -> None:
        self.arrays, self.table_set = arrays, table_set
        self.rotations = pair_rotations(arrays["rotations"])

    def network(self, name: str) -> dict[str, np.ndarray]:
        prefix = f"{name}."
        return {key.removeprefix(prefix): array for key, array in self.arrays.items() if key.startswith(prefix)}


@kept_for_ever
def texture_tables(table_set: TableSet) -> TextureTables:
    return TextureTables(table_set.load("texture"), table_set)


@kept_for_ever
def soft_tables(table_set: TableSet) -> TextureTables:
    return TextureTables(table_set.load("soft_texture"), table_set)


@kept_for_ever
def sensor_tables(table_set: TableSet) -> TextureTables:
    return TextureTables(table_set.load("sensor_texture"), table_set)
