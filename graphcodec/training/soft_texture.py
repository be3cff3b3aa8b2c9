"""Trains the tables for soft depth: those of the texture layer, tuned further on such maps."""

from pathlib import Path

from graphcodec.tables import FIRST_SET
from graphcodec.training.perceptron import save
from graphcodec.training.soft_crops import SoftCrops
from graphcodec.training.texture import Round, collect, refit

ROUNDS = (Round(400, (4, 5), 3), Round(1700, (4, 5), 3))
RATE = 0.012


def train(images: list[Path], output: Path, rounds: tuple[Round, ...] = ROUNDS) -> None:
    arrays, crops = FIRST_SET.load("texture"), SoftCrops(images, seed=0)
    for plan in rounds:
        arrays = refit(arrays, collect(crops, arrays, plan), plan.passes, RATE)
    save(arrays, output)
