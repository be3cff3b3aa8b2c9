"""The syntax of a tile that is coded sample by sample, and the encoder's choices in it."""

from dataclasses import replace

import numpy as np

from graphcodec.codec.pixels.efforts import choose_model
from graphcodec.codec.pixels.models import LEARNED, QUICK
from graphcodec.codec.pixels.palette import code_palette, find_palette
from graphcodec.codec.pixels.plane import Plane, PlaneSequence
from graphcodec.codec.pixels.quantiser import EXACT, Tolerance, choose_quantiser
from graphcodec.entropy.coder import Coder, Direction, Section
from graphcodec.errors import NewerFormatError

MODEL_BITS = 6
CHANNEL_ORDER = {1: (0,), 3: (1, 0, 2)}
LEAST_EFFORT_FOR_OVERLAP = 4


def code_channels(sequence: PlaneSequence, count: int, planes: list[Plane] | None = None) -> np.ndarray:
    picture = np.zeros((*sequence.holes.shape, count), np.int32)
    for channel in CHANNEL_ORDER[count]:
        if not sequence.coder.damaged:
            picture[:, :, channel] = sequence.code(planes[channel] if planes else None)
    if sequence.nodata is not None:
        picture[:, :, 0][sequence.holes] = sequence.nodata
    return picture


def code_indexed(sequence: PlaneSequence, palette: Plane | None = None) -> np.ndarray:
    colours = code_palette(sequence.coder, sequence.maxval, palette.levels if palette else None)
    sequence.coder.charge(Section.VALUE_SET)
    return colours[sequence.code_indices(len(colours), palette)]


def quick_sequence(holes: np.ndarray, maxval: int) -> PlaneSequence:
    """Counts bits with the quick model, which judges between the encoder's options."""
    return PlaneSequence(Coder(Direction.COUNT), max(QUICK), holes, maxval, None)


def quick_cost(planes: list[Plane], holes: np.ndarray, maxval: int) -> float:
    sequence = quick_sequence(holes, maxval)
    code_channels(sequence, len(planes), planes)
    return sequence.coder.tell()


def quantised(samples: np.ndarray, holes: np.ndarray, maxval: int, tolerance: Tolerance) -> list[Plane]:
    planes = []
    for originals in np.moveaxis(samples, 2, 0):
        quantiser = choose_quantiser(originals, ~holes, maxval, tolerance)
        planes.append(Plane(originals, quantiser.levels, quantiser.indices.take(originals), tolerance))
    return planes


def best_planes(samples: np.ndarray, holes: np.ndarray, maxval: int, tolerance: Tolerance, effort: int) -> list[Plane]:
    """Under a bound alone, smooth pictures gain from levels that overlap, and noisy ones lose."""
    if tolerance.step or not tolerance.bound or effort < LEAST_EFFORT_FOR_OVERLAP:
        return quantised(samples, holes, maxval, tolerance)
    overlaps = sorted({0, (tolerance.bound + 3) // 4, (tolerance.bound + 1) // 2})
    options = (quantised(samples, holes, maxval, replace(tolerance, overlap=overlap)) for overlap in overlaps)
    return min(options, key=lambda planes: quick_cost(planes, holes, maxval))


def palette_that_pays(planes: list[Plane], holes: np.ndarray, maxval: int) -> Plane | None:
    found = find_palette([plane.levels for plane in planes], [plane.indices for plane in planes])
    if found is None:
        return None
    palette, sequence = Plane(found[1], *found, EXACT), quick_sequence(holes, maxval)
    code_indexed(sequence, palette)
    separate = quick_cost([replace(plane, tolerance=EXACT) for plane in planes], holes, maxval)
    return palette if sequence.coder.tell() < separate else None


def encode_samples(
    coder: Coder,
    samples: np.ndarray,
    maxval: int,
    nodata: int | None,
    effort: int,
    max_error: int | None = 0,
    step: float | None = None,
) -> np.ndarray:
    """Write the H×W×C samples that are not holes, and return what they decode to.

    No sample is off by more than `max_error`, unless that is None. With a `step`, the encoder minimises
    squared error + 0.1 × step² × bits. Holes are exact and no other sample becomes one. If the coder
    becomes `damaged`, as it does past its budget, this gives up soon and the picture means nothing.
    """
    holes = np.zeros(samples.shape[:2], bool) if nodata is None else samples[:, :, 0] == nodata
    if holes.all() or coder.damaged:
        return samples.copy()
    tolerance = Tolerance(maxval if max_error is None else min(max_error, maxval), step, nodata)
    planes = best_planes(samples, holes, maxval, tolerance, effort)
    model = coder.raw(choose_model(samples, maxval, bool(holes.any()), effort), MODEL_BITS)
    palette = None
    if len(planes) == 3:
        palette = palette_that_pays(planes, holes, maxval)
        coder.raw(palette is not None, 1)
    coder.charge(Section.PARAMETERS)
    sequence = PlaneSequence(coder, model, holes, maxval, nodata)
    return code_indexed(sequence, palette) if palette else code_channels(sequence, len(planes), planes)


def decode_samples(
    coder: Coder, shape: tuple[int, int, int], holes: np.ndarray, maxval: int, nodata: int | None
) -> np.ndarray:
    if holes.all():
        return np.full(shape, nodata, np.int32)
    model = coder.raw(0, MODEL_BITS)
    if model not in QUICK and model not in LEARNED:
        raise NewerFormatError(f"model of samples {model}")
    is_indexed = shape[2] == 3 and coder.raw(0, 1)
    coder.charge(Section.PARAMETERS)
    sequence = PlaneSequence(coder, model, holes, maxval, nodata)
    return code_indexed(sequence) if is_indexed else code_channels(sequence, shape[2])
