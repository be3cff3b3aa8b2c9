"""The encoder's choices in a tile that is coded sample by sample."""

from dataclasses import replace

import numpy as np

from graphcodec.coders.samples.format.models import QUICK
from graphcodec.coders.samples.format.plane import IndexedPlane, PlaneSequence
from graphcodec.coders.samples.format.tile import SampleTile, code_channels, code_indexed, code_samples
from graphcodec.coders.samples.search.efforts import choose_model
from graphcodec.coders.samples.search.lossy_plane import LossyPlane
from graphcodec.coders.samples.search.palette import find_palette
from graphcodec.coders.samples.search.quantiser import Tolerance, choose_value_map
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET, TableSet

LEAST_EFFORT_FOR_OVERLAP = 4


def quick_sequence(holes: np.ndarray, maxval: int) -> PlaneSequence:
    """Counts bits with the quick model, which reads no table, to judge between the encoder's options."""
    return PlaneSequence(Coder(Direction.COUNT), max(QUICK), holes, maxval, None, FIRST_SET)


def quick_cost(planes: list[IndexedPlane], holes: np.ndarray, maxval: int) -> float:
    sequence = quick_sequence(holes, maxval)
    code_channels(sequence, len(planes), planes)
    return sequence.coder.tell()


def quantised(samples: np.ndarray, holes: np.ndarray, maxval: int, tolerance: Tolerance) -> list[IndexedPlane]:
    planes: list[IndexedPlane] = []
    for originals in np.moveaxis(samples, 2, 0):
        value_map = choose_value_map(originals, ~holes, maxval, tolerance)
        indexed = value_map.value_set, value_map.indices.take(originals)
        planes.append(LossyPlane(*indexed, originals, tolerance) if tolerance.bound else IndexedPlane(*indexed))
    return planes


def best_planes(
    samples: np.ndarray, holes: np.ndarray, maxval: int, tolerance: Tolerance, effort: int
) -> list[IndexedPlane]:
    """Under a bound alone, smooth pictures gain from values whose ranges overlap, and noisy ones lose."""
    if tolerance.step or not tolerance.bound or effort < LEAST_EFFORT_FOR_OVERLAP:
        return quantised(samples, holes, maxval, tolerance)
    overlaps = sorted({0, (tolerance.bound + 3) // 4, (tolerance.bound + 1) // 2})
    options = (quantised(samples, holes, maxval, replace(tolerance, overlap=overlap)) for overlap in overlaps)
    return min(options, key=lambda planes: quick_cost(planes, holes, maxval))


def palette_that_pays(planes: list[IndexedPlane], holes: np.ndarray, maxval: int) -> IndexedPlane | None:
    found = find_palette([plane.value_set for plane in planes], [plane.indices for plane in planes])
    if found is None:
        return None
    palette, sequence = IndexedPlane(*found), quick_sequence(holes, maxval)
    code_indexed(sequence, palette)
    separate = quick_cost([IndexedPlane(plane.value_set, plane.indices) for plane in planes], holes, maxval)
    return palette if sequence.coder.tell() < separate else None


def encode_samples(
    coder: Coder,
    samples: np.ndarray,
    maxval: int,
    nodata: int | None,
    table_set: TableSet,
    effort: int,
    max_error: int | None = 0,
    step: float | None = None,
    floor: int | None = None,
) -> np.ndarray:
    """Write the H×W×C samples that are not holes, and return what they decode to.

    No sample is off by more than `max_error`, unless that is None. With a `step`, the encoder minimises
    squared error + 0.1 × step² × bits. Holes are kept and no other sample becomes one. If the coder
    becomes `damaged`, as it does past its budget, this gives up soon and the picture means nothing.
    Samples up to a `floor` are only told from the others: they decode to it, and their error does not count.
    """
    holes = np.zeros(samples.shape[:2], bool) if nodata is None else samples[:, :, 0] == nodata
    if holes.all() or coder.damaged:
        return samples.copy()
    tolerance = Tolerance(maxval if max_error is None else min(max_error, maxval), step, nodata, floor=floor)
    planes = best_planes(samples, holes, maxval, tolerance, effort)
    model = choose_model(samples, maxval, bool(holes.any()), effort)
    palette = palette_that_pays(planes, holes, maxval) if len(planes) == 3 else None
    return code_samples(coder, SampleTile(model, planes, palette), len(planes), holes, maxval, nodata, table_set)
