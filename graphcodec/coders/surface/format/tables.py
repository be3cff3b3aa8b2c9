"""The surface layer's trained tables."""

from dataclasses import dataclass

import numpy as np

from graphcodec.tables import TableSet


@dataclass(frozen=True)
class SurfaceTables:
    are_first: bool  # set 1 has other models of the contours, of quiet nodes and of the filter
    contours: dict[str, np.ndarray]
    coefficients: dict[str, np.ndarray]
    filter: dict[str, np.ndarray]


def surface_tables(table_set: TableSet) -> SurfaceTables:
    load = table_set.load
    return SurfaceTables(table_set.number == 1, load("contours"), load("surface_coefficients"), load("surface_filter"))
