"""Trains the model of masks, on the holes (samples of 0) of the depth maps given and of rendered scenes."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from graphcodec.core.distortion import is_photographic
from graphcodec.training.examples import read_picture, render_picture, turned
from graphcodec.training.perceptron import Schedule, binary_loss, fit, save
from graphcodec.training.sample_examples import mask_examples

WIDTHS = (96, 32, 1)
SCHEDULE = Schedule(25_000_000, batch=4096, rate=0.01, weight_decay=0.3, orthogonal=True)
VIEWS = {8: 4, 16: 12}  # of each given image, by its bit depth
SCENES = {"structured-light": 10, "kinect": 30, "active-stereo": 15, "time-of-flight": 20, "rendered": 10, "lidar": 24}
MOST_FROM_A_MASK = 40_000


def masks(images: list[Path]) -> Iterator[np.ndarray]:
    random = np.random.default_rng(0)
    for picture in map(read_picture, images):
        if not is_photographic(picture, picture.max()):
            # Raw frames mark their holes with the largest value instead.
            holes = picture[:, :, 0] == (2047 if picture.max() == 2047 else 0)
            for _ in range(VIEWS[16 if picture.max() > 255 else 8]):
                yield turned(random, holes, 0.25) ^ (random.random() < 0.15)
    for sensor, count in SCENES.items():
        for _ in range(count):
            yield render_picture(random, sensor)[:, :, 0] == 0


def train(images: list[Path], output: Path) -> None:
    random = np.random.default_rng(1)
    inputs, targets = [], []
    for mask in masks(images):
        features, outcomes = mask_examples(mask)
        kept = random.permutation(len(outcomes))[:MOST_FROM_A_MASK]
        inputs.append(features[kept].astype(np.float16))
        targets.append(outcomes[kept])
    save(fit(np.concatenate(inputs), np.concatenate(targets), WIDTHS, binary_loss, SCHEDULE), output)
