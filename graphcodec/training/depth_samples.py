"""Trains the sample-by-sample models of depth maps, on the grey images given and on rendered scenes."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator

from graphcodec.coders.samples.format.models import LEARNED
from graphcodec.coders.samples.search.quantiser import LOSSLESS, Tolerance
from graphcodec.core.distortion import is_photographic
from graphcodec.training.examples import read_picture, render_picture, turned
from graphcodec.training.mixtures import Case, train_sizes

MODEL = LEARNED[4]  # whose least-squares fits make the examples
EXAMPLES = {"small": 70_000_000, "large": 60_000_000}
VIEWS = {8: 70, 16: 72}  # of the given images of each bit depth, in all
SCENES = {
    "rendered": 8,
    "disparity": 10,
    "structured-light": 12,
    "estimated-stereo": 6,
    "kinect": 10,
    "active-stereo": 6,
    "time-of-flight": 6,
    "lidar": 8,
}


def tolerance(random: Generator, picture: np.ndarray) -> Tolerance:
    """Lossless more often than not; otherwise a small bound, or a step of up to 3 % of the mean depth."""
    if random.random() < 0.58:
        return LOSSLESS
    if random.random() < 0.3:
        return Tolerance(int(random.choice([1, 2, 4, 8] if picture.max() > 255 else [1, 2])), None, None)
    step = float(picture.sum() / max(np.count_nonzero(picture), 1)) * 0.003 * 10 ** random.random()
    return Tolerance(65535, max(step, random.uniform(1, 4)), None)


def case(random: Generator, picture: np.ndarray, transposed_share: float, share: float) -> Case:
    picture = turned(random, picture, transposed_share)
    holes = (picture[:, :, 0] == 0) & (picture.max() > 255 or random.random() < 0.3)
    return picture.max() - picture if random.random() < 0.2 else picture, holes, tolerance(random, picture), share


def cases(images: list[Path]) -> Iterator[Case]:
    random = np.random.default_rng(0)
    pictures = [picture for picture in map(read_picture, images) if not is_photographic(picture, picture.max())]
    for bits, views in VIEWS.items():
        alike = [picture for picture in pictures if (picture.max() > 255) == (bits == 16)]
        for view in range(views if alike else 0):
            yield case(random, alike[view % len(alike)], 0.25, 0.25 if bits == 8 else 0.15)
    for sensor, count in SCENES.items():
        for _ in range(count):
            yield case(random, render_picture(random, sensor), 0, 0.4 if sensor == "lidar" else 0.15)


def train(images: list[Path], output: Path) -> None:
    train_sizes(cases(images), MODEL, EXAMPLES, output)
