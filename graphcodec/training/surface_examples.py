"""What the surface layer's networks learn from: the encoder's own output on depth maps, real and rendered."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from graphcodec.codec.pixels.efforts import is_photographic
from graphcodec.codec.surface.efforts import Effort
from graphcodec.codec.surface.encoder import SurfaceEncoder
from graphcodec.codec.surface.syntax import Surface
from graphcodec.codec.surface.tables import shipped_tables
from graphcodec.graphs.hierarchy import Hierarchy
from graphcodec.graphs.lattice import Lattice
from graphcodec.images import read_image
from graphcodec.scenes import render
from graphcodec.training.examples import cropped
from graphcodec.transforms.pyramid import Pyramid

EFFORT = Effort(rounds=2)
WIDTH, HEIGHT = 384, 320
SENSORS = ("structured-light", "disparity", "estimated-stereo", "rendered", "disparity", "kinect", "active-stereo")
# Steps for 8-bit maps, and for 16-bit ones as a share of the median depth.
STEPS = (8.0, 140.0)
RELATIVE_STEPS = (0.03, 0.35)


@dataclass(frozen=True)
class Lesson:
    samples: np.ndarray
    holes: np.ndarray
    surface: Surface
    is_real: bool

    def with_pyramid(self) -> Surface:
        return replace(self.surface, pyramid=Pyramid(Hierarchy(self.surface.lattice)))


def turned(array: np.ndarray, symmetry: int) -> np.ndarray:
    """One of the eight symmetries of a square."""
    return np.ascontiguousarray(np.rot90(array.T if symmetry & 4 else array, symmetry & 3))


def turned_lattice(lattice: Lattice, holes: np.ndarray, symmetry: int) -> Lattice:
    twin = Lattice(turned(holes, symmetry))
    twin.array[...] = turned(lattice.array, symmetry)
    return twin


def varied(image: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A crop, often thinned so that shapes appear at other sizes, and mostly left upright."""
    if random.random() < 0.3:
        image = image[::2, ::2]
    image = cropped(random, image, HEIGHT, WIDTH)
    return turned(image, int(random.integers(8) if random.random() < 0.4 else random.choice([0, 7])))


def exercises(images: list[Path], count: int) -> Iterator[tuple[np.ndarray, np.ndarray, float, bool]]:
    """An image, its holes, a step, and whether the image is real, as every second one is."""
    random = np.random.default_rng(0)
    greys = (samples for samples in (read_image(path).samples for path in images) if samples.ndim == 2)
    real = [grey for grey in greys if not is_photographic(grey[:, :, None], grey.max())]
    for index in range(count):
        is_real = bool(real) and index % 2 == 0
        if is_real:
            image = varied(real[index // 2 % len(real)], random)
        else:
            image = render(index, WIDTH, HEIGHT, SENSORS[index // 2 % len(SENSORS)])
        holes = ((image == 0) & (image.dtype != np.uint8)).astype(np.uint8)
        if holes.all():
            continue
        if image.dtype == np.uint8:
            step = np.exp(random.uniform(*np.log(STEPS)))
        else:
            step = np.exp(random.uniform(*np.log(RELATIVE_STEPS))) * np.median(image[image > 0])
        yield image, holes, float(step), is_real


def lessons(images: list[Path], count: int) -> Iterator[Lesson]:
    for image, holes, step, is_real in exercises(images, count):
        encoder = SurfaceEncoder(image, holes, EFFORT, shipped_tables())
        # The pyramid is large, and quick to build again.
        yield Lesson(encoder.samples, holes, replace(encoder.search(step), pyramid=None), is_real)
