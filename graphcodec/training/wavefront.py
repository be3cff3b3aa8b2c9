"""Trains the wavefront's tables, on the images given and on rendered scenes."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from graphcodec.coders.wavefront.format.header import HOLE
from graphcodec.coders.wavefront.format.raster import Raster
from graphcodec.coders.wavefront.format.sweep import sweep
from graphcodec.coders.wavefront.format.tile import CHANNEL_ORDER
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.coders.wavefront.search.indexing import Values
from graphcodec.coders.wavefront.search.steering import Aims
from graphcodec.core.distortion import is_photographic
from graphcodec.errors import ImageError
from graphcodec.training.examples import cropped, read_picture, render_picture, turned
from graphcodec.training.photo_samples import drawing, view
from graphcodec.training.wavefront_examples import Collector
from graphcodec.training.wavefront_live import fit_live_tables
from graphcodec.training.wavefront_networks import fit_network
from graphcodec.training.wavefront_priors import fit_priors

HIDDEN = {"small": (32, 32), "large": (80, 48), "photo": (64, 32)}
EXAMPLES = {"small": 100_000_000, "large": 80_000_000, "photo": 40_000_000}
SCENES = {"rendered": 8, "lidar": 6, "kinect": 6, "time-of-flight": 4, "disparity": 6, "structured-light": 6}
TERRAINS, PHOTO_CROPS, DRAWINGS = 12, 240, 12
# The examples taken from one view of a picture.
SHARE_OF_FAMILY, SHARE_OF_MAP, SHARE_OF_SCENE, SHARE_OF_CROP = 120_000, 50_000, 100_000, 16_000


@dataclass(frozen=True)
class IndexPlanes:
    """A picture's int32 indices in the order of coding, and how many examples to take from each plane."""

    planes: list[np.ndarray]
    examples: float


def indexed(
    picture: np.ndarray, nodata: int | None, examples: float, bound: Bound | None = None, overlap: float = 0
) -> IndexPlanes:
    samples = picture.astype(np.uint16)
    values = Values(samples, nodata)
    indexing, planes = (
        values.indexing(None),
        [samples[:, :, channel] for channel in CHANNEL_ORDER[samples.shape[2]]],
    )
    assert indexing.table is not None
    if bound is None:
        return IndexPlanes([indexing.table.take(plane) for plane in planes], examples)
    choices = values.choices(bound, values.overlapping(bound, overlap))
    return IndexPlanes([Aims(plane, *choices).indices for plane in planes], examples)


def terrain(random: Generator, side: int = 256) -> np.ndarray:
    """Fractal ground of any roughness, in steps from coarse to very fine."""
    frequencies = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side)) + 0.01
    spectrum = np.fft.rfft2(random.normal(size=(side, side))) * frequencies ** -random.uniform(1.5, 4)
    ground = np.fft.irfft2(spectrum)
    return np.rint((ground - ground.min()) / np.ptp(ground) * 2 ** random.uniform(8, 20)).astype(np.int32)


def noise_planes() -> list[list[np.ndarray]]:
    """So that some tables are wide enough for anything."""
    random = np.random.default_rng(0)
    return [[random.integers(2**bits - 1, size=(96, 96), dtype=np.int32)] for bits in range(4, 17)]


def depth_planes(named: list[tuple[str, np.ndarray]]) -> Iterator[IndexPlanes]:
    """Frames whose names begin alike are taken for one sensor's, and share its weight."""
    random = np.random.default_rng(0)
    families = Counter(name for name, _ in named)
    for name, whole in named:
        if whole.max() < 256:
            nodata = 0 if random.random() < 0.2 else None
            yield indexed(turned(random, cropped(random, whole, 480, 640), 0.2), nodata, SHARE_OF_MAP)
            continue
        bounds = None, None, Bound(random.choice([1, 2, 4, 8])), Bound(relative=random.choice([0.0025, 0.01, 0.01]))
        for bound in bounds:
            picture = turned(random, cropped(random, whole, 480, 800), 0.1)
            examples = SHARE_OF_FAMILY / families[name] ** 0.7 / (2 if bound else 1)
            yield indexed(picture, 0, examples, bound, random.choice([0, 0.25]))
    for sensor, count in SCENES.items():
        for _ in range(count):
            yield indexed(render_picture(random, sensor), 0, SHARE_OF_SCENE)
    for _ in range(TERRAINS):
        yield IndexPlanes([terrain(random)], SHARE_OF_MAP / 2)


def photo_planes(photographs: list[np.ndarray]) -> Iterator[IndexPlanes]:
    random = np.random.default_rng(0)
    for number in range(PHOTO_CROPS + DRAWINGS):
        picture = view(random, photographs[number % len(photographs)]) if number < PHOTO_CROPS else drawing(random)
        yield indexed(
            picture, None, SHARE_OF_CROP, None if random.random() < 0.85 else Bound(int(random.integers(1, 4)))
        )


def gather(pictures: Iterable[IndexPlanes]) -> tuple[np.ndarray, np.ndarray]:
    """Shuffled inputs and targets. A picture that flags would mostly cover gives fewer."""
    random = np.random.default_rng(0)
    inputs, targets = [], []
    for picture in pictures:
        collectors: list = []
        highest, has_holes = max(int(plane.max()) for plane in picture.planes), bool((picture.planes[0] == HOLE).any())
        for plane in picture.planes:
            guide, rare = collectors[-1] if collectors else None, int(random.choice([1000, 6000]))
            collectors.append(Collector(Raster(plane), guide, highest, has_holes, rare))
        sweep(collectors)
        for features, outcomes in (collector.examples() for collector in collectors):
            rows = random.permutation(len(features))[
                : int(picture.examples * (len(features) / picture.planes[0].size) ** 0.5)
            ]
            inputs.append(features[rows])
            targets.append(outcomes[rows])
    order = random.permutation(sum(map(len, inputs)))
    return np.concatenate(inputs)[order], np.concatenate(targets)[order]


def load_pictures(images: list[Path]) -> tuple[list[IndexPlanes], list[IndexPlanes]]:
    """Those of depth, and those of photographs."""
    named = [(re.split("[_.]", path.name)[0], read_picture(path)) for path in images]
    photographs = [picture for _, picture in named if is_photographic(picture, picture.max())]
    if not photographs:
        raise ImageError("there are no photographs among the images to train on")
    maps = [(name, picture) for name, picture in named if not is_photographic(picture, picture.max())]
    return list(depth_planes(maps)), list(photo_planes(photographs))


def train(images: list[Path], output: Path) -> None:
    depth, photos = load_pictures(images)
    planes = [picture.planes for picture in depth + photos[::2]] + noise_planes()
    np.savez_compressed(output / "wavefront_priors.npz", **fit_priors(planes))  # type: ignore[arg-type]
    narrow = [each for each in planes if each[0].max() < 65535]
    np.savez_compressed(output / "wavefront_live.npz", **fit_live_tables(narrow))  # type: ignore[arg-type]
    matrices: dict[str, Any] = {}
    for pictures, names in ((depth, ("small", "large")), (photos, ("photo",))):
        inputs, targets = gather(pictures)
        for name in names:
            fitted = fit_network(inputs, targets, HIDDEN[name], EXAMPLES[name])
            matrices |= {f"{name}.{number}": matrix for number, matrix in enumerate(fitted)}
    np.savez_compressed(output / "wavefront_networks.npz", **matrices)
