"""format-surface.md. Masks are rows × columns, and `cuts` is two: the pixels with a cut on their left, and above."""

import numpy as np

from reference import surface_filter
from reference.arithmetic import single
from reference.contours import read_cuts
from reference.reading import NotCoveredError, fresh_contexts, require
from reference.surface_coefficients import CoefficientReader
from reference.surface_pyramid import build_pyramid, neighbours
from reference.surface_taps import find_taps


def read_surface(coder, tile, holes):
    """The picture, as height × width singles."""
    require(tile.channels == 1, "a surface has three channels")
    if tile.table_set == 1:
        raise NotCoveredError("a surface of table set 1")
    step = coder.step()
    cuts = read_cuts(coder, holes, tile.table_set)
    surface = ~holes & ~read_zero_regions(coder, ~holes, cuts)
    scales = build_pyramid(surface, cuts)
    find_taps(scales)
    picture = np.zeros(holes.shape, single)
    with np.errstate(all="ignore"):  # "Damaged payloads"
        CoefficientReader(coder, step, tile.table_set).read(scales)
        picture[surface] = [node.value for node in scales[0]]
        if coder.raw(1):
            weights = [coder.raw(5) - 16 for _ in range(4)]
            corrections = surface_filter.find_corrections(picture, step, surface, cuts, tile.table_set)
            picture = surface_filter.corrected(picture, step, surface, corrections, weights)
    return picture


def regions(valid, cuts):
    """The rows and the columns of each region's pixels."""
    left_over = valid.copy()
    for first in np.ndindex(valid.shape):
        if left_over[first]:
            left_over[first] = False
            region = [first]
            for pixel in region:
                for other, cut in neighbours(pixel, valid, cuts):
                    if left_over[other] and not cut:
                        left_over[other] = False
                        region.append(other)
            yield tuple(np.transpose(region))


def read_zero_regions(coder, valid, cuts):
    zero = np.zeros_like(valid)
    if coder.raw(1):
        contexts = fresh_contexts()
        for region in regions(valid, cuts):
            area, cut_on_the_left = len(region[0]), int(cuts[0][region].sum())
            context = 2 * ((area > 3) + (area > 24) + (area > 400)) + (3 * cut_on_the_left > area)
            zero[region] = coder.flag(contexts[context])
    return zero
