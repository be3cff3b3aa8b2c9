"""Trains the graph filter that finishes the surface layer."""

from collections.abc import Iterable

import numpy as np

from graphcodec.coders.surface.format.finishing import CORRECTIONS, OUTPUT_UNIT, describe_surface
from graphcodec.coders.surface.format.graph_features import FEATURE_UNIT, FEATURES
from graphcodec.coders.surface.format.lattice import Cell
from graphcodec.coders.surface.format.syntax import code_surface
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET
from graphcodec.training.perceptron import Schedule, Tensor, fit, import_torch
from graphcodec.training.surface_examples import CodedSurface

WIDTHS = (48, 32, 32, CORRECTIONS)
PIXELS_PER_SURFACE = 12000
# In output units. Larger errors are dropped regions, which no filter can guess.
LARGEST_ERROR = 10
RIDGE = 8.0
MEMORY = 0.997


def examples_of(coded: CodedSurface, number: int) -> tuple[np.ndarray, np.ndarray]:
    """Features, and (error, weight, the surface's number) of pixels drawn more often where the surface is lively."""
    surface = coded.with_pyramid()
    picture = code_surface(Coder(Direction.COUNT), surface, surface_tables(FIRST_SET))
    features = describe_surface(surface.lattice, picture, surface.step).reshape(FEATURES, -1)
    odds = (0.1 + np.abs(features).sum(axis=0, dtype=np.int16) * FEATURE_UNIT / FEATURES) * (
        surface.lattice.pixels() == Cell.SURFACE
    ).ravel()
    chances = np.minimum(odds * PIXELS_PER_SURFACE / max(odds.sum(), 1e-9), 1)
    drawn = np.flatnonzero(np.random.default_rng(number).random(len(odds)) < chances)
    errors = (coded.samples - picture).ravel()[drawn] / (OUTPUT_UNIT * surface.step)
    targets = [np.clip(errors, -LARGEST_ERROR, LARGEST_ERROR), 0.1 / chances[drawn], np.full(len(drawn), number)]
    return (features[:, drawn].T * FEATURE_UNIT).astype(np.float16), np.stack(targets, axis=1).astype(np.float32)


class MixedLoss:
    """The squared error after each surface's own best mix of the outputs, as its last batches suggest that mix."""

    def __init__(self, surface_count: int) -> None:
        self.torch = import_torch()
        self.moments = self.torch.zeros(surface_count, CORRECTIONS, CORRECTIONS + 1)
        self.usual = self.torch.eye(CORRECTIONS)[0]
        self.mixes = self.usual + 0.3 * self.torch.randn(surface_count, CORRECTIONS, generator=self.torch.Generator())
        self.calls = 0

    def __call__(self, outputs: Tensor, targets: Tensor) -> Tensor:
        torch = self.torch
        errors, weights, numbers = targets[:, 0], targets[:, 1], targets[:, 2].long()
        loss = (weights * ((outputs * self.mixes[numbers]).sum(1) - errors) ** 2).mean()
        seen = outputs.detach()
        products = (weights[:, None] * seen)[:, :, None] * torch.cat([seen, errors[:, None]], 1)[:, None]
        self.moments.mul_(MEMORY).index_add_(0, numbers, products)
        self.calls += 1
        if self.calls % 100 == 0:
            # Drawn towards the last mixes, and slowly towards the usual one, which fixes the outputs' scale.
            prior = self.mixes + 0.05 * (self.usual - self.mixes)
            matrices = self.moments[:, :, :-1] + RIDGE * torch.eye(CORRECTIONS)
            self.mixes = torch.linalg.solve(matrices, self.moments[:, :, -1] + RIDGE * prior).clamp(-1.5, 1.8)
        return loss


def train_filter(surfaces: Iterable[CodedSurface], schedule: Schedule) -> dict[str, np.ndarray]:
    features, targets = zip(*(examples_of(coded, number) for number, coded in enumerate(surfaces)), strict=True)
    return fit(np.concatenate(features), np.concatenate(targets), WIDTHS, MixedLoss(len(features)), schedule)
