"""Trains the tables for soft depth: those of the texture layer, tuned further on such maps."""

from pathlib import Path

from graphcodec.training.soft_crops import SoftCrops
from graphcodec.training.texture import Round, tune

ROUNDS = (Round(400, (4, 5), 3), Round(1700, (4, 5), 3))


def train(images: list[Path], output: Path, rounds: tuple[Round, ...] = ROUNDS) -> None:
    tune(SoftCrops(images, seed=0), rounds, output)
