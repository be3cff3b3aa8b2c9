"""The surface layer as a file holds it: step, cuts, zero regions, coefficients, filter."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphcodec.coders.surface.format.coefficients import CoefficientCoder
from graphcodec.coders.surface.format.contours import ContourCoder
from graphcodec.coders.surface.format.finishing import WeightChooser, code_finish
from graphcodec.coders.surface.format.hierarchy import Hierarchy
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.pyramid import Pyramid
from graphcodec.coders.surface.format.tables import SurfaceTables
from graphcodec.coders.surface.format.zero_regions import code_zero_regions
from graphcodec.core.range_coder import Coder, Section
from graphcodec.core.steps import code_step


@dataclass
class Surface:
    """A decoder starts from a lattice without cuts, and `code_surface` fills in the rest."""

    lattice: Lattice
    step: float = 1.0
    pyramid: Pyramid | None = None
    coefficients: np.ndarray | None = None


def to_picture(lattice: Lattice, values: np.ndarray) -> np.ndarray:
    """H×W floats from the values of scale 0; holes and zero regions are 0."""
    if len(values) == lattice.height * lattice.width:
        return values.reshape(lattice.height, lattice.width).astype(np.float32, copy=False)
    return lattice.spread(values)


def first_tools() -> tuple[Callable, Callable]:
    """Their modules load only for a file of table set 1."""
    from graphcodec.coders.surface.format.first_set import contours, finishing

    return contours.FirstContourCoder, finishing.code_finish


def code_surface(
    coder: Coder, surface: Surface, tables: SurfaceTables, choose_weights: WeightChooser | None = None
) -> np.ndarray:
    """Write or read the layer, and return its picture. A writer gives a chooser if it wants the filter."""
    lattice = surface.lattice
    contour_coder, finish = first_tools() if tables.are_first else (ContourCoder, code_finish)
    surface.step = code_step(coder, surface.step)
    coder.charge(Section.PARAMETERS)
    contour_coder(coder, lattice, tables.contours).code()
    coder.charge(Section.EDGES)
    code_zero_regions(coder, lattice)
    coder.charge(Section.HOLES)
    if surface.pyramid is None or surface.coefficients is None:
        surface.pyramid = Pyramid(Hierarchy(lattice))
        surface.coefficients = np.zeros(surface.pyramid.graph.count, np.int32)
    heights = CoefficientCoder(coder, surface.pyramid, surface.step, tables.coefficients, None, tables.are_first)
    values = heights.code(surface.coefficients)
    coder.charge(Section.COEFFICIENTS)
    picture = finish(coder, lattice, to_picture(lattice, values), surface.step, tables.filter, choose_weights)
    coder.charge(Section.FILTERS)
    return picture
