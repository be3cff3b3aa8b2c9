"""The depth maps that the surface layer learns from: real ones, warped copies, filled outlines and rendered scenes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from graphcodec.core.distortion import is_photographic
from graphcodec.images import read_image
from graphcodec.scenes import render
from graphcodec.training.examples import cropped

WIDTH, HEIGHT = 384, 320
SENSORS = ("structured-light", "disparity", "estimated-stereo", "rendered", "disparity", "kinect", "active-stereo")
# Steps for 8-bit maps, and for 16-bit ones as a share of the median depth.
STEPS = (8.0, 180.0)
RELATIVE_STEPS = (0.03, 0.35)
# A label map numbers its regions from 0 or 1, and changes along few links.
MOST_LABELS, MOST_LABEL_CHANGES = 128, 0.05
# Measured disparity leaves headroom, where a map that was scaled to 8 bits reaches the top.
HEADROOM = 250


@dataclass(frozen=True)
class Lesson:
    samples: np.ndarray  # float32
    holes: np.ndarray
    step: float


def oriented(array: np.ndarray, symmetry: int) -> np.ndarray:
    """One of the eight symmetries of a square."""
    return np.ascontiguousarray(np.rot90(array.T if symmetry & 4 else array, symmetry & 3))


def varied(image: np.ndarray, random: Generator) -> np.ndarray:
    """A crop, often thinned so that shapes appear at other sizes."""
    if random.random() < image.size / (8 * WIDTH * HEIGHT):
        image = image[random.integers(2) :: 2, random.integers(2) :: 2]
    return cropped(random, image, HEIGHT, WIDTH)


def warped(image: np.ndarray, random: Generator) -> np.ndarray:
    """Turned, stretched and mostly shrunk, which gives real shapes new pixels. Weighted medians keep edges sharp."""
    angle = random.uniform(0, 2 * np.pi) if random.random() < 0.5 else random.normal(0, 0.1)
    scales = np.exp(random.uniform(-0.2, 0.5) + random.normal(0, 0.12, 2))
    matrix = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * scales
    middle = np.array(image.shape) * random.uniform(0.4, 0.6, 2)
    shape = np.clip(image.shape / scales, 1, (HEIGHT, WIDTH)).astype(int)
    places = (np.moveaxis(np.indices(tuple(shape)), 0, -1) - shape / 2) @ matrix.T + middle
    corners = np.floor(places).astype(int)[:, :, None] + np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
    weights = (1 - np.abs(corners - places[:, :, None])).prod(axis=-1)
    mirrored = np.pad(image, ((0, image.shape[0]), (0, image.shape[1])), "symmetric")
    values = mirrored[corners[..., 0] % mirrored.shape[0], corners[..., 1] % mirrored.shape[1]]
    order = values.argsort(axis=-1)
    rank = (np.take_along_axis(weights, order, -1).cumsum(axis=-1) < 0.5).sum(axis=-1, keepdims=True)
    return np.take_along_axis(values, np.take_along_axis(order, rank, -1), -1)[:, :, 0]


def without_occlusions(disparity: np.ndarray) -> np.ndarray:
    """Each run of zeros takes the farther of its two ends, as the background behind an object would."""
    columns = np.arange(disparity.shape[1])
    before = np.maximum.accumulate(np.where(disparity > 0, columns, 0), axis=1)
    after = np.minimum.accumulate(np.where(disparity > 0, columns, columns[-1])[:, ::-1], axis=1)[:, ::-1]
    left, right = (np.take_along_axis(disparity, ends, 1) for ends in (before, after))
    return np.where((left > 0) & (right > 0), np.minimum(left, right), np.maximum(left, right))


def sloping(labels: np.ndarray, random: Generator) -> np.ndarray:
    """A tilted plane in each labelled region."""
    count = int(labels.max()) + 1
    heights, tilts = random.uniform(40, 40 + random.uniform(40, 180), count), random.normal(0, 0.05, (2, count))
    places = np.indices(labels.shape) - np.reshape(labels.shape, (2, 1, 1)) / 2
    return np.rint(heights[labels] + (tilts[:, labels] * places).sum(axis=0)).clip(1, 255).astype(np.uint8)


def kind_of(image: np.ndarray) -> str:
    if image.dtype != np.uint8:
        return "sensor"
    is_numbered = len(np.unique(image)) >= image.max() and image.max() < MOST_LABELS
    if is_numbered and np.mean(image[1:] != image[:-1]) < MOST_LABEL_CHANGES:
        return "labels"
    return "measured" if image.max() < HEADROOM and np.any(image == 0) else "other"


def read_depth_maps(images: list[Path]) -> dict[str, list[np.ndarray]]:
    """By kind."""
    maps: dict[str, list[np.ndarray]] = {}
    for samples in (read_image(path).samples for path in images):
        if samples.ndim == 2 and not is_photographic(samples[:, :, None], samples.max()):
            maps.setdefault(kind_of(samples), []).append(samples)
    return maps


def lessons(maps: dict[str, list[np.ndarray]], count: int, seed: int) -> Iterator[Lesson]:
    """A rendered scene stands in for a kind of which there is no map."""
    random = np.random.default_rng(seed)

    def reshaped(image: np.ndarray) -> np.ndarray:
        return (varied if random.random() < 0.5 else warped)(image, random)

    changes: dict[str, Callable[[np.ndarray], np.ndarray]] = {
        "measured": lambda image: reshaped(without_occlusions(image) if random.random() < 0.3 else image),
        "other": lambda image: varied(image, random),
        "labels": lambda image: sloping(reshaped(image), random),
        "sensor": lambda image: varied(image, random),
    }
    shares = {"measured": 0.32, "other": 0.36, "labels": 0.1, "sensor": 0.1, "rendered": 0.12}
    for kind in random.choice(list(shares), count, p=list(shares.values())):
        if kind in maps:
            image = changes[kind](maps[kind][random.integers(len(maps[kind]))])
        else:
            image = render(int(random.integers(1 << 30)), WIDTH, HEIGHT, random.choice(SENSORS))
        holes = ((image == 0) & (image.dtype != np.uint8)).astype(np.uint8)
        if holes.all():
            continue
        if image.dtype == np.uint8:
            step = np.exp(random.uniform(*np.log(STEPS)))
        else:
            step = np.exp(random.uniform(*np.log(RELATIVE_STEPS))) * np.median(image[image > 0])
        yield Lesson(np.ascontiguousarray(image, np.float32), holes, float(step))
