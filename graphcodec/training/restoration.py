"""Trains the restoration filter on crops that the texture layer has coded with the shipped tables."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from graphcodec.coders.texture.format.cells import FACTS, GUIDED_SIGNALS, describe_blocks, describe_signals
from graphcodec.coders.texture.format.deblock import deblock
from graphcodec.coders.texture.format.plane import Plane
from graphcodec.coders.texture.format.restoration import SPACINGS, Guide
from graphcodec.coders.texture.format.shrinkage import VALUE_SCALE
from graphcodec.coders.texture.format.spectra import Spectra
from graphcodec.coders.texture.search.encoder import texture_encoder
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.errors import GraphcodecError
from graphcodec.tables import FIRST_SET
from graphcodec.training.crops import Crops
from graphcodec.training.orthogonal import Optimiser
from graphcodec.training.perceptron import Tensor, import_torch, save
from graphcodec.training.restoration_network import (
    Weights,
    adjust_coefficients,
    corrected,
    first_stage,
    run_stage,
    to_cells,
)

SIDE = 128
BATCH = 2
COLOUR_SHARE = 0.1
EFFORT = 4
# An example's channels are the signals, the four errors to correct, the facts, and which errors count.
PARTS = [GUIDED_SIGNALS, 4, FACTS, 4]
# Compiling the network pays for itself in a run of this many steps.
LONG_RUN = 1000


@dataclass(frozen=True)
class Example:
    cells: np.ndarray
    spectra: Spectra


@dataclass(frozen=True)
class Phase:
    """`shares` weighs the loss after each stage. The rate falls in a straight line."""

    steps: int
    shares: tuple[float, ...]
    rates: tuple[float, float]


CROPS = 5000
PHASES = (
    Phase(8000, (1.0,), (0.02, 0.008)),
    Phase(6000, (0.5, 0.5), (0.01, 0.008)),
    Phase(20000, (0.35, 0.15, 0.5), (0.008, 0.0)),
)


def examples_of(planes: list[Plane]) -> list[Example]:
    pictures, examples = [deblock(plane) for plane in planes], []
    for plane, picture in zip(planes, pictures, strict=True):
        errors = np.clip(to_cells(plane.view("source") - picture[:, : plane.width]), -8, 8)
        counted = to_cells(plane.view("known")) if "known" in plane.arrays else np.ones_like(errors)
        guided_change = Guide(plane, pictures[0]).change_for(picture) if plane.guide_count else np.zeros_like(picture)
        inside = np.s_[1:-1, 1 : plane.width // 2 + 1]
        signals, facts = describe_signals(plane, picture, guided_change)[inside], describe_blocks(plane)[inside]
        cells = np.dstack([signals, errors * VALUE_SCALE, facts, counted * VALUE_SCALE]).astype(np.int16)
        examples.append(Example(cells, plane.spectra))
    return examples


def collect(crops: Crops, count: int) -> list[Example]:
    examples = []
    for crop in itertools.islice(crops.stream(COLOUR_SHARE), count):
        if crop.samples.shape[:2] == (SIDE, SIDE):
            encoder = texture_encoder(crop.samples, crop.maxval, FIRST_SET, EFFORT, crop.holes)
            examples += examples_of(encoder.search(Coder(Direction.WRITE), crop.step))
    if not examples:
        raise GraphcodecError(f"training restoration needs pictures of at least {SIDE} × {SIDE}")
    return examples


def unpack(batch: list[Example]) -> tuple[Tensor, ...]:
    cells = import_torch().from_numpy(np.stack([example.cells for example in batch]))
    return (cells.float() / VALUE_SCALE).split(PARTS, 3)


def corrections(stages: list[Weights], batch: list[Example], run: Callable[..., Tensor] = run_stage) -> list[Tensor]:
    """What has been added to the picture after each stage."""
    signals, errors, facts, _ = unpack(batch)
    totals = [0 * errors]
    for weights, spacing in zip(stages, SPACINGS, strict=False):
        total = totals[-1] + run(weights, corrected(signals, totals[-1]), facts, spacing)
        moved = total - signals[..., 10:14] / 2
        totals.append(total + adjust_coefficients(weights, moved, [example.spectra for example in batch]))
    return totals[1:]


def remaining_error(totals: list[Tensor], batch: list[Example], shares: tuple[float, ...]) -> Tensor:
    """As a share of the squared error before. A constant keeps flat crops from ruling."""
    _, errors, _, counted = unpack(batch)
    before = (errors * counted).square().sum((1, 2, 3)) + 0.3 * errors[0].numel()
    after = sum(share * ((errors - total) * counted).square() for share, total in zip(shares, totals, strict=True))
    return (after / before[:, None, None, None]).sum() / len(batch)


def fit(stages: list[Weights], examples: list[Example], phase: Phase) -> None:
    """A new stage starts as a faint copy of the one before."""
    torch, random = import_torch(), np.random.default_rng(phase.steps)
    while len(stages) < len(phase.shares):
        scales = {"synthesis.weights": 0.2, "leans": 0.1, "pulls": 0.1}
        stages.append({name: tensor.detach() * scales.get(name, 1) for name, tensor in stages[-1].items()})
    optimiser = Optimiser(tensor.requires_grad_() for weights in stages for tensor in weights.values())
    run = torch.compile(run_stage, dynamic=False) if phase.steps >= LONG_RUN else run_stage
    for step, rate in enumerate(np.linspace(*phase.rates, phase.steps)):
        batch = [examples[number] for number in random.integers(len(examples), size=BATCH)]
        loss = remaining_error(corrections(stages, batch, run), batch, phase.shares)
        optimiser.step(loss, rate * min((step + 1) / 20, 1))


def train(images: list[Path], output: Path, crops: int = CROPS, phases: tuple[Phase, ...] = PHASES) -> None:
    examples = collect(Crops(images, seed=1, side=SIDE), crops)
    stages = [{name: import_torch().from_numpy(array) for name, array in first_stage().items()}]
    for phase in phases:
        fit(stages, examples, phase)
        save({f"{n}.{name}": t.detach().numpy() for n, stage in enumerate(stages) for name, t in stage.items()}, output)
