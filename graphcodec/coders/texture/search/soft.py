"""Encodes a tile of soft depth, at the size that quick trials find cheapest."""

import math
from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from graphcodec.coders.texture.format.enlargement import FULL_SIZE, WEIGHT_BITS, taps
from graphcodec.coders.texture.format.soft import Reduction, code_size
from graphcodec.coders.texture.format.tables import TextureTables
from graphcodec.coders.texture.search.efforts import SOFT_EFFORTS, SoftEffort
from graphcodec.coders.texture.search.encoder import TextureEncoder, fill_holes
from graphcodec.core import progress
from graphcodec.core.distortion import ERROR_PER_BIT
from graphcodec.core.range_coder import Coder, Direction

TRIAL_EFFORT = 3
# Smaller sizes are not tried after one that costs this share of its bits more than the best.
HOPELESS = 0.08
# Within this ratio of steps the size is kept, so that the error follows the step smoothly.
KEEPING_RATIO = 1.25


def fit_rows(values: np.ndarray, height: int) -> np.ndarray:
    """The picture of this height whose enlargement is nearest to the values, by least squares."""
    if height == len(values):
        return values
    places, weights = taps(len(values), height)
    rows = np.broadcast_to(np.arange(len(values)), places.shape)
    shrinking = sparse.csr_array((weights.ravel() / 2**WEIGHT_BITS, (places.ravel(), rows.ravel())))
    products = shrinking.dot(shrinking.T)  # sparse products and narrow bands start no threads of BLAS
    bands = [np.pad(products.diagonal(offset), (0, offset)) for offset in range(min(len(places), height))]
    return linalg.cho_solve_banded((linalg.cholesky_banded(bands, lower=True), True), shrinking.dot(values))


class SoftEncoder:
    """Minimises squared error + 0.1 · step² · bits over the H×W×1 samples that are not holes."""

    def __init__(
        self,
        samples: np.ndarray,
        maxval: int,
        effort: SoftEffort,
        tables: TextureTables,
        holes: np.ndarray | None = None,
    ) -> None:
        self.samples, self.maxval, self.effort, self.tables, self.holes = samples, maxval, effort, tables, holes
        self.chosen: tuple[float, SizedEncoder] | None = None

    def encode(self, coder: Coder, step: float) -> np.ndarray:
        """Write the tile, and return the H×W×1 int32 samples that it decodes to."""
        if self.chosen is None or not 1 / KEEPING_RATIO < step / self.chosen[0] < KEEPING_RATIO:
            with progress.followed_by(None):
                self.chosen = step, self.best_size(step)
        return self.chosen[1].encode(coder, step)

    def best_size(self, step: float) -> "SizedEncoder":
        plane = self.samples[:, :, 0].astype(float)
        plane = plane if self.holes is None else fill_holes(plane, self.holes == 0)
        trial_effort = SOFT_EFFORTS[TRIAL_EFFORT] if self.effort.layer.restoration else self.effort
        best, least = None, math.inf
        for size in self.effort.sizes:
            reduction = Reduction(plane.shape, self.maxval, self.holes, size)
            height, width, _ = reduction.layout.shape
            reduced = fit_rows(fit_rows(plane, height).T, width).T * 2**reduction.fraction_bits
            reduced = np.ascontiguousarray(np.rint(reduced).clip(0, reduction.layout.maxval), np.int32)[:, :, None]
            if best and self.error_bits(reduction.samples_from(reduced), step) > least:
                break
            trial, coder = SizedEncoder(reduction, reduced, trial_effort, self.tables), Coder(Direction.WRITE)
            cost = self.error_bits(trial.encode(coder, step), step) + coder.tell()
            if cost > least + HOPELESS * coder.tell():
                break
            if cost < least:
                best, least = trial, cost
        assert best
        return (
            best
            if trial_effort == self.effort
            else SizedEncoder(best.reduction, best.layer.samples, self.effort, self.tables)
        )

    def error_bits(self, picture: np.ndarray, step: float) -> float:
        errors = (picture - self.samples)[:, :, 0] * (1 if self.holes is None else self.holes == 0)
        return float(np.einsum("ij,ij", errors, errors, dtype=float)) / (ERROR_PER_BIT * step * step)


class SizedEncoder:
    """Codes a tile at one size. `reduced` is the picture for the layer."""

    def __init__(self, reduction: Reduction, reduced: np.ndarray, effort: SoftEffort, tables: TextureTables) -> None:
        self.reduction, self.share = reduction, reduction.size / FULL_SIZE
        # A smaller picture may take as much work in all.
        layer_effort = replace(effort.layer, most_work=effort.layer.most_work / self.share**2)
        self.layer = TextureEncoder(reduced, reduction.layout, layer_effort, tables)

    def encode(self, coder: Coder, step: float) -> np.ndarray:
        """An error in the reduced picture is spread over more samples, so its step is finer."""
        code_size(coder, self.reduction.size)
        return self.reduction.samples_from(
            self.layer.encode(coder, step * self.share * 2**self.reduction.fraction_bits)
        )
