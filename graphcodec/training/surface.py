"""Trains the surface layer's tables: contours, the search's turn costs, coefficients, and the filter."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from graphcodec.coders.surface.format.coefficients import COEFFICIENT_OUTPUTS, CoefficientCoder
from graphcodec.coders.surface.format.contour_course import HISTORY_TURNS
from graphcodec.coders.surface.format.contour_features import AHEAD, LEFT, RIGHT
from graphcodec.coders.surface.format.contours import ContourCoder
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET
from graphcodec.training.perceptron import Schedule, Tensor, fit, import_torch, save
from graphcodec.training.surface_examples import CodedSurface, coded_surfaces, outlines, read_depth_maps
from graphcodec.training.surface_filter import train_filter

OUTCOMES = (AHEAD | RIGHT | LEFT) + 1
SURFACES, OUTLINES = 700, 1800
CONTOUR_WIDTHS = (128, 64, 32, OUTCOMES)
COEFFICIENT_WIDTHS = (96, 48, 32, COEFFICIENT_OUTPUTS)
CONTOUR_SCHEDULE = Schedule(64_000_000, batch=4096, rate=0.006, weight_decay=0.08, orthogonal=True)
COEFFICIENT_SCHEDULE = Schedule(56_000_000, batch=4096, rate=0.008, weight_decay=0.04, orthogonal=True)
FILTER_SCHEDULE = Schedule(80_000_000, batch=4096, rate=0.008, weight_decay=0.005, orthogonal=True)
BACK_OFF_COUNT = 12
LEAST_CHANCE = 1 / 256


def as_arrays(examples: list[tuple]) -> tuple[np.ndarray, np.ndarray]:
    features = np.frombuffer(b"".join(example[0] for example in examples), np.float32)
    return features.reshape(len(examples), -1).astype(np.float16), np.array(
        [example[1:] for example in examples], np.int32
    )


def stacked(batches: Iterable[list[tuple]]) -> tuple[np.ndarray, np.ndarray]:
    """The features take gigabytes, so each part is let go as soon as it is copied."""
    parts = [as_arrays(batch) for batch in batches if batch]
    targets = np.concatenate([part[1] for part in parts])
    features, end = np.empty((len(targets), parts[0][0].shape[1]), np.float16), len(targets)
    while parts:
        part = parts.pop()[0]
        features[end - len(part) : end] = part
        end -= len(part)
    return features, targets


def contour_examples(lattice: Lattice) -> list[tuple]:
    examples: list[tuple] = []
    ContourCoder(Coder(Direction.COUNT), lattice, surface_tables(FIRST_SET), examples).count()
    return examples


def coefficient_examples(coded: CodedSurface) -> list[tuple]:
    examples: list[tuple] = []
    surface, tables = coded.with_pyramid(), FIRST_SET.load("surface_coefficients")
    assert surface.coefficients is not None
    CoefficientCoder(Coder(Direction.COUNT), surface.pyramid, surface.step, tables, examples).code(surface.coefficients)
    return examples


def contour_loss(logits: Tensor, targets: Tensor) -> Tensor:
    torch = import_torch()
    allowed = targets[:, 1:2].long() >> torch.arange(OUTCOMES) & 1
    return torch.nn.functional.cross_entropy(logits - 1e4 * (1 - allowed), targets[:, 0].long())


def coefficient_loss(logits: Tensor, targets: Tensor) -> Tensor:
    """The decisions of CoefficientCoder.code_modelled, each counted where it is coded."""
    torch = import_torch()
    value, known_not_zero = targets[:, :1], targets[:, 1:2]
    larger = value.abs() > 2.0 ** torch.arange(COEFFICIENT_OUTPUTS - 2)
    answers = torch.cat([value != 0, value < 0, larger], dim=1).float()
    asked = torch.cat([known_not_zero == 0, value != 0, value != 0, larger[:, :-1]], dim=1).float()
    return torch.nn.functional.binary_cross_entropy_with_logits(logits, answers, asked, reduction="sum") / len(logits)


def turn_costs(targets: np.ndarray) -> np.ndarray:
    """Bits for each turn after each history, with every estimate drawn towards that of the shorter history."""
    outcomes, _, histories = targets.T
    chances = np.full((1, 3), 1 / 3)
    for turns in range(1, HISTORY_TURNS + 1):
        counts = np.stack(
            [np.bincount(histories[outcomes == way] % 3**turns, minlength=3**turns) for way in (AHEAD, RIGHT, LEFT)],
            axis=1,
        )
        chances = counts + BACK_OFF_COUNT * np.tile(chances, (3, 1))
        chances /= chances.sum(axis=1, keepdims=True)
    return np.round(-16 * np.log2(np.maximum(chances, LEAST_CHANCE))) / 16


def train(images: list[Path], output: Path) -> None:
    """`output` is a folder. The encoder searches with the present tables, so a second run can still gain a little."""
    real = read_depth_maps(images)
    surfaces = list(coded_surfaces(real, SURFACES))
    save(train_filter(surfaces, FILTER_SCHEDULE), output / "surface_filter.npz")
    features, targets = stacked(map(coefficient_examples, surfaces))
    tables = fit(features, targets, COEFFICIENT_WIDTHS, coefficient_loss, COEFFICIENT_SCHEDULE)
    save(tables, output / "surface_coefficients.npz")
    features, targets = stacked(map(contour_examples, outlines(real, OUTLINES)))
    save({"bits": turn_costs(targets)}, output / "turn_costs.npz")
    save(fit(features, targets, CONTOUR_WIDTHS, contour_loss, CONTOUR_SCHEDULE), output / "contours.npz")
