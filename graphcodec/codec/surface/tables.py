"""The surface layer's trained tables."""

from dataclasses import dataclass

import numpy as np

from graphcodec.models import load_tables


@dataclass(frozen=True)
class Tables:
    contours: dict[str, np.ndarray]
    coefficients: dict[str, np.ndarray]
    filter: dict[str, np.ndarray]
    contour_rate: float = 0.00003  # at which that network goes on learning


def shipped_tables() -> Tables:
    return Tables(load_tables("contours"), load_tables("surface_coefficients"), load_tables("surface_filter"))
