"""Trains the texture layer's tables in rounds: encode crops with the tables so far, then fit them to the choices."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from graphcodec.coders.texture.format.blocks import BlockCoder
from graphcodec.coders.texture.format.header import TileLayout
from graphcodec.coders.texture.format.recorder import Recorder
from graphcodec.coders.texture.format.tables import TextureTables
from graphcodec.coders.texture.format.tree import Tool  # type: ignore[attr-defined]
from graphcodec.coders.texture.search.efforts import EFFORTS
from graphcodec.coders.texture.search.encoder import TextureEncoder
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET
from graphcodec.training import texture_linear as linear
from graphcodec.training import texture_networks as networks
from graphcodec.training.crops import SIDE, Crops
from graphcodec.training.perceptron import save

COLOUR_SHARE = 0.12
# The efforts that match by themselves are too slow to train with.
LEAST_MATCHING_EFFORT = 4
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


def watcher(recorders: list[tuple[str, Recorder]]) -> Callable[[BlockCoder], None]:
    """A function that gives a block coder's parts a recorder each, and lists them by the table that they are for."""

    def record(name: str, width: int, samples_per_row: int, every: int = 1) -> Recorder:
        recorders.append((name, Recorder(width, SIDE * SIDE // samples_per_row, every)))
        return recorders[-1][1]

    def watch(blocks: BlockCoder) -> None:
        for name in ("splits", "modes", "transforms"):
            getattr(blocks, name).recorder = record(name, networks.ROW_WIDTHS[name], 16)
        blocks.contexts.recorder = record("contexts", 3, 1, 3)
        blocks.rotation_recorder = record("rotations", 34, 16)
        if blocks.neural is not None:
            blocks.neural.recorder = record("opinion", networks.ROW_WIDTHS["opinion"], 8)
        if blocks.level_network is not None:
            blocks.level_network.recorder = record("levels", networks.ROW_WIDTHS["levels"], 4, 2)

    return watch


def collect(crops: Crops, arrays: Arrays, plan: Round) -> Arrays:
    """Examples for each table."""
    tables, examples = TextureTables(arrays, FIRST_SET), defaultdict(list)
    for crop, effort in zip(itertools.islice(crops.stream(COLOUR_SHARE), plan.crops), itertools.cycle(plan.efforts)):
        layout = TileLayout(crop.samples.shape, crop.maxval, crop.holes, None)
        # Every transform gets its chance, or those that start badly would never be trained.
        breadth = replace(EFFORTS[effort].breadth, transforms=13)
        tools = EFFORTS[effort].tools | (Tool.MATCHING if effort >= LEAST_MATCHING_EFFORT else 0)
        settings = replace(EFFORTS[effort], tools=tools, breadth=breadth, reach=1)
        encoder = TextureEncoder(crop.samples, layout, settings, tables)
        recorders: list[tuple[str, Recorder]] = []
        encoder.watch = watcher(recorders)
        encoder.search(Coder(Direction.WRITE), crop.step)
        for name, recorder in recorders:
            examples[name].append(recorder.rows().clip(-6e4, 6e4).astype(np.float16))
    return {name: np.concatenate(examples.pop(name)) for name in list(examples)}


def refit(arrays: Arrays, examples: Arrays, passes: float) -> Arrays:
    fitted = dict(arrays)
    fitted["rotations"] = linear.fit_rotations(examples["rotations"], arrays["rotations"])
    fitted["level_chances"] = linear.fit_level_chances(examples["contexts"])
    for name in networks.WIDTHS:
        fitted |= networks.refit(name, TextureTables(arrays, FIRST_SET).network(name), examples[name], passes)
    return fitted


def train(images: list[Path], output: Path, rounds: tuple[Round, ...] = ROUNDS) -> None:
    crops, arrays = Crops(images, seed=0), first_tables()
    even_odds = {name: array for name, array in arrays.items() if name.startswith("transforms.")}
    for number, plan in enumerate(rounds):
        arrays = refit(arrays, collect(crops, arrays, plan), plan.passes)
        if number == 0 < len(rounds) - 1:  # the first round had no rotations to choose
            arrays |= even_odds
    save(arrays, output)
