"""The surface layer's trained tables."""

from dataclasses import dataclass

import numpy as np

from graphcodec.tables import TableSet


@dataclass(frozen=True)
class SurfaceTables:
    table_set: TableSet  # where the encoder finds those that it alone needs
    contours: dict[str, np.ndarray]
    coefficients: dict[str, np.ndarray]
    filter: dict[str, np.ndarray]
    contour_rate: float = 0.00003  # at which that network goes on learning


def surface_tables(table_set: TableSet) -> SurfaceTables:
    load = table_set.load
    return SurfaceTables(table_set, load("contours"), load("surface_coefficients"), load("surface_filter"))
