"""Trains the tables for sensor depth: those of the texture layer, tuned further on such frames."""

from pathlib import Path

from graphcodec.training.sensor_crops import SensorCrops
from graphcodec.training.texture import Round, tune

ROUNDS = (Round(300, (4, 4, 2), 3), Round(1500, (4, 5, 4, 2, 4, 4), 3))


def train(images: list[Path], output: Path, rounds: tuple[Round, ...] = ROUNDS) -> None:
    tune(SensorCrops(images, seed=0), rounds, output)
