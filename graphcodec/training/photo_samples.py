"""Trains the sample-by-sample models of photographs, on the photographs given and on drawn graphics."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from graphcodec.coders.samples.format.models import LEARNED
from graphcodec.coders.samples.search.quantiser import LOSSLESS, Tolerance
from graphcodec.core.distortion import is_photographic
from graphcodec.errors import ImageError
from graphcodec.training.examples import cropped, read_picture, turned
from graphcodec.training.mixtures import Case, train_sizes

MODEL = LEARNED[9]  # whose least-squares fits make the examples
EXAMPLES = {"small": 30_000_000, "large": 25_000_000}
CROPS = 200
DRAWINGS = 20
SIDE = 192
LETTERS = list("etaoinshrdlucmfwypETAS0123.,:   ")


def drawing(random: Generator) -> np.ndarray:
    """Boxes, discs and lines of text in a few colours, like a screenshot."""
    colours = [tuple(colour) for colour in random.integers(256, size=(6, random.choice([1, 3, 3]))).tolist()]
    colours = [colour * (3 // len(colour)) for colour in colours]
    image = Image.new("RGB", (2 * SIDE, SIDE), colours[0])
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(int(random.integers(10, 20)))
    for _ in range(8):
        left, top, width, height = random.integers(SIDE, size=4).tolist()
        shape = pen.rectangle if random.random() < 0.7 else pen.ellipse
        shape((2 * left, top, 2 * left + width, top + height), *(colours[pick] for pick in random.integers(4, size=2)))
    for top in range(0, SIDE, 20):
        pen.text((4, top), "".join(random.choice(LETTERS, 60)), colours[random.integers(4, 6)], font)
    return np.asarray(image).astype(np.int32)


def view(random: Generator, photograph: np.ndarray) -> np.ndarray:
    """A crop. Some are reduced, which sharpens them, some are grey, and some have film grain."""
    reduction = int(random.choice([1, 1, 2]))
    crop = turned(random, cropped(random, photograph, SIDE * reduction), 0.5).astype(float)
    height, width = (length // reduction for length in crop.shape[:2])
    crop = crop[: height * reduction, : width * reduction].reshape(height, reduction, width, reduction, -1).mean((1, 3))
    if random.random() < 0.3:
        crop += random.normal(0, random.uniform(0.5, 3), (height, width, 1))
    if crop.shape[2] == 3 and random.random() < 0.4:
        crop = crop @ [[0.299], [0.587], [0.114]]
    return np.rint(crop.clip(0, photograph.max())).astype(np.int32)


def cases(images: list[Path]) -> Iterator[Case]:
    random = np.random.default_rng(0)
    photographs = [picture for picture in map(read_picture, images) if is_photographic(picture, picture.max())]
    if not photographs:
        raise ImageError("there are no photographs among the images to train on")
    for index in range(CROPS + DRAWINGS):
        picture = view(random, photographs[index % len(photographs)]) if index < CROPS else drawing(random)
        tolerance = LOSSLESS if random.random() < 0.8 else Tolerance(int(random.integers(1, 4)), None, None)
        yield picture, np.zeros(picture.shape[:2], bool), tolerance, 0.25 if index < CROPS else 0.1


def train(images: list[Path], output: Path) -> None:
    train_sizes(cases(images), MODEL, EXAMPLES, output)
