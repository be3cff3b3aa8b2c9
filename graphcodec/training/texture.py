"""Trains the texture layer's tables in rounds: encode crops with the tables so far, then fit them to the choices."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from graphcodec.coders.texture.format.header import TileLayout
from graphcodec.coders.texture.format.tables import NEURAL_PREDICTOR, TextureTables
from graphcodec.coders.texture.format.tree import Tool  # type: ignore[attr-defined]
from graphcodec.coders.texture.search.efforts import EFFORTS
from graphcodec.coders.texture.search.encoder import TextureEncoder
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET
from graphcodec.training import texture_linear as linear
from graphcodec.training import texture_networks as networks
from graphcodec.training.crops import SIDE, Crops, Supply
from graphcodec.training.perceptron import save
from graphcodec.training.texture_examples import ExampleCollector, Recorder

COLOUR_SHARE = 0.12
# The efforts that match by themselves are too slow to train with.
LEAST_MATCHING_EFFORT = 4
TUNING_RATE = 0.012
Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Round:
    """Crops are encoded at these efforts in turn. `passes` is how often a network sees each example."""

    crops: int
    efforts: tuple[int, ...]
    passes: float


ROUNDS = (
    Round(50, (3, 4, 1), 3),
    Round(100, (3, 4, 1), 3),
    Round(200, (4, 4, 1, 4), 3),
    Round(350, (4, 4, 1, 4, 3, 4), 3),
    Round(1100, (4, 4, 1, 4, 5, 4, 3, 4, 2, 4), 4),
)


def first_tables() -> Arrays:
    arrays = {"rotations": linear.first_rotations(), "level_chances": linear.fit_level_chances(np.zeros((0, 3)))}
    return arrays | networks.first_networks()


def new_collector(recorders: list[tuple[str, Recorder]]) -> ExampleCollector:
    """For one plane. Its recorders are added to the list, by the table that they are for."""

    def record(name: str, width: int, samples_per_row: int, every: int = 1) -> Recorder:
        recorders.append((name, Recorder(width, SIDE * SIDE // samples_per_row, every)))
        return recorders[-1][1]

    return ExampleCollector(
        **{name: record(name, networks.ROW_WIDTHS[name], 16) for name in ("splits", "modes", "transforms")},
        contexts=record("contexts", 3, 1, every=3),
        levels=record("levels", networks.ROW_WIDTHS["levels"], 4, every=2),
        rotations=record("rotations", 34, 16),
        predictions=record(NEURAL_PREDICTOR, networks.ROW_WIDTHS[NEURAL_PREDICTOR], 8),
    )


def collect(crops: Supply, arrays: Arrays, plan: Round) -> Arrays:
    """Examples for each table."""
    tables, examples = TextureTables(arrays, FIRST_SET), defaultdict(list)
    for crop, effort in zip(itertools.islice(crops.stream(COLOUR_SHARE), plan.crops), itertools.cycle(plan.efforts)):
        layout = TileLayout(crop.samples.shape, crop.maxval, crop.holes, None)
        # Every transform gets its chance, or those that start badly would never be trained.
        breadth = replace(EFFORTS[effort].breadth, transforms=13)
        tools = EFFORTS[effort].tools | (Tool.MATCHING if effort >= LEAST_MATCHING_EFFORT else 0)
        assert not tools & Tool.LEARNING
        settings = replace(EFFORTS[effort], tools=tools, breadth=breadth, reach=1)
        encoder = TextureEncoder(crop.samples, layout, settings, tables)
        recorders: list[tuple[str, Recorder]] = []
        encoder.observer_for = partial(new_collector, recorders)
        encoder.search(Coder(Direction.WRITE), crop.step)
        for name, recorder in recorders:
            examples[name].append(recorder.rows().clip(-6e4, 6e4).astype(np.float16))
    return {name: np.concatenate(examples.pop(name)) for name in list(examples)}


def refit(arrays: Arrays, examples: Arrays, passes: float, rate: float = networks.RATE) -> Arrays:
    fitted = dict(arrays)
    fitted["rotations"] = linear.fit_rotations(examples["rotations"], arrays["rotations"])
    fitted["level_chances"] = linear.fit_level_chances(examples["contexts"])
    for name in networks.WIDTHS:
        fitted |= networks.refit(name, TextureTables(arrays, FIRST_SET).network(name), examples[name], passes, rate)
    return fitted


def tune(crops: Supply, rounds: tuple[Round, ...], output: Path) -> None:
    """Go on from the tables for photographs."""
    arrays = FIRST_SET.load("texture")
    for plan in rounds:
        arrays = refit(arrays, collect(crops, arrays, plan), plan.passes, TUNING_RATE)
    save(arrays, output)


def train(images: list[Path], output: Path, rounds: tuple[Round, ...] = ROUNDS) -> None:
    crops, arrays = Crops(images, seed=0), first_tables()
    even_odds = {name: array for name, array in arrays.items() if name.startswith("transforms.")}
    for number, plan in enumerate(rounds):
        arrays = refit(arrays, collect(crops, arrays, plan), plan.passes)
        if number == 0 < len(rounds) - 1:  # the first round had no rotations to choose
            arrays |= even_odds
    save(arrays, output)
