"""Trains the surface layer's tables: the model of contours, that of coefficients, and the filter."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from graphcodec.coders.surface.format.coefficients import COEFFICIENT_OUTPUTS, CoefficientCoder
from graphcodec.coders.surface.format.contour_model import OUTCOMES
from graphcodec.coders.surface.format.integer_network import ONE
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import newest_set
from graphcodec.training.contour_examples import contour_examples
from graphcodec.training.integers import integer_perceptron
from graphcodec.training.perceptron import Schedule, Tensor, fit, import_torch, save
from graphcodec.training.surface_examples import CodedSurface, coded_surfaces, outlines
from graphcodec.training.surface_filter import train_filter
from graphcodec.training.surface_maps import lessons, read_depth_maps

LESSONS = 2200
# So that a few ragged maps do not outweigh the rest.
MOST_EXAMPLES_EACH = 6000
CONTOUR_WIDTHS = (96, 32, 32, int(OUTCOMES))
COEFFICIENT_WIDTHS = (96, 48, 32, COEFFICIENT_OUTPUTS)
CONTOUR_SCHEDULE = Schedule(70_000_000, batch=4096, rate=0.006, weight_decay=0.08, orthogonal=True)
COEFFICIENT_SCHEDULE = Schedule(56_000_000, batch=4096, rate=0.008, weight_decay=0.04, orthogonal=True)
FILTER_SCHEDULE = Schedule(160_000, batch=8, rate=0.006, weight_decay=0.02, orthogonal=True)

Examples = tuple[np.ndarray, np.ndarray]


def stacked(batches: Iterable[Examples], unit: float = 1) -> Examples:
    """A draw from each batch, with the inputs in float16. They take gigabytes, so each part is let go once copied."""
    random, parts = np.random.default_rng(0), []
    for inputs, targets in batches:
        drawn = random.permutation(len(inputs))[:MOST_EXAMPLES_EACH]
        if len(drawn):
            parts.append(((inputs[drawn] * np.float32(unit)).astype(np.float16), targets[drawn]))
    targets = np.concatenate([part[1] for part in parts])
    inputs, end = np.empty((len(targets), parts[0][0].shape[1]), np.float16), len(targets)
    while parts:
        part = parts.pop()[0]
        inputs[end - len(part) : end] = part
        end -= len(part)
    return inputs, targets


def coefficient_examples(surfaces: Iterable[CodedSurface]) -> Iterator[Examples]:
    tables = surface_tables(newest_set()).coefficients
    for surface in (coded.with_pyramid() for coded in surfaces):
        seen: list[tuple] = []
        assert surface.coefficients is not None
        CoefficientCoder(Coder(Direction.COUNT), surface.pyramid, surface.step, tables, seen).code(surface.coefficients)
        inputs = np.frombuffer(b"".join(example[0] for example in seen), np.float32)
        yield inputs.reshape(-1, len(tables["weights0"])), np.array([example[1:] for example in seen], np.int32)


def contour_loss(logits: Tensor, targets: Tensor) -> Tensor:
    """The logits are in bits."""
    torch = import_torch()
    outcomes, undecided, is_start = torch.arange(int(OUTCOMES)), targets[:, 1:2].long(), targets[:, 2:3] > 0
    is_impossible = (outcomes & ~undecided != 0) | (is_start & (outcomes == 0))
    return torch.nn.functional.cross_entropy(logits * float(np.log(2)) - 1e4 * is_impossible, targets[:, 0].long())


def coefficient_loss(logits: Tensor, targets: Tensor) -> Tensor:
    """The decisions of CoefficientCoder.code_modelled, each counted where it is coded."""
    torch = import_torch()
    value, known_not_zero = targets[:, :1], targets[:, 1:2]
    larger = value.abs() > 2.0 ** torch.arange(COEFFICIENT_OUTPUTS - 2)
    answers = torch.cat([value != 0, value < 0, larger], dim=1).float()
    asked = torch.cat([known_not_zero == 0, value != 0, value != 0, larger[:, :-1]], dim=1).float()
    return torch.nn.functional.binary_cross_entropy_with_logits(logits, answers, asked, reduction="sum") / len(logits)


def train_coefficients(surfaces: Iterable[CodedSurface]) -> dict[str, np.ndarray]:
    return fit(*stacked(coefficient_examples(surfaces)), COEFFICIENT_WIDTHS, coefficient_loss, COEFFICIENT_SCHEDULE)


def train_contours(lattices: Iterable[Lattice]) -> dict[str, np.ndarray]:
    tables = surface_tables(newest_set()).contours
    examples = stacked((contour_examples(lattice, tables) for lattice in lattices), 1 / int(ONE))
    return integer_perceptron(fit(*examples, CONTOUR_WIDTHS, contour_loss, CONTOUR_SCHEDULE))


def train(images: list[Path], output: Path) -> None:
    """`output` is a folder. The encoder searches with the present tables, so a second run can still gain a little."""
    maps = read_depth_maps(images)
    save(train_contours(outlines(lessons(maps, LESSONS, 1))), output / "contours.npz")
    surfaces = list(coded_surfaces(lessons(maps, LESSONS, 1)))
    save(train_coefficients(surfaces), output / "surface_coefficients.npz")
    save(train_filter(surfaces, FILTER_SCHEDULE), output / "surface_filter.npz")
