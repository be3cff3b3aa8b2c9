"""What the surface layer's networks learn from: the encoder's own output on depth maps, real and rendered."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from graphcodec.coders.surface.format.hierarchy import Hierarchy
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.pyramid import Pyramid
from graphcodec.coders.surface.format.syntax import Surface
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.coders.surface.search.cut_search import CutSearch
from graphcodec.coders.surface.search.efforts import PROPOSALS, SurfaceEffort
from graphcodec.coders.surface.search.encoder import SurfaceEncoder
from graphcodec.core.distortion import is_photographic
from graphcodec.images import read_image
from graphcodec.scenes import render
from graphcodec.tables import FIRST_SET
from graphcodec.training.examples import cropped

EFFORT = SurfaceEffort(rounds=2)
WIDTH, HEIGHT = 384, 320
SENSORS = ("structured-light", "disparity", "estimated-stereo", "rendered", "disparity", "kinect", "active-stereo")
OUTLINE_SENSORS = (*SENSORS, "disparity", *["structured-light"] * 4)
LARGEST_WARP = 560
# Steps for 8-bit maps, and for 16-bit ones as a share of the median depth.
STEPS = (8.0, 140.0)
RELATIVE_STEPS = (0.03, 0.35)


@dataclass(frozen=True)
class CodedSurface:
    samples: np.ndarray
    surface: Surface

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


def warped(image: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Turned, stretched and mostly shrunk, which gives real shapes new pixels. Weighted medians keep edges sharp."""
    angle = random.uniform(0, 2 * np.pi) if random.random() < 0.5 else random.normal(0, 0.1)
    scales = np.exp(random.uniform(-0.2, 0.5) + random.normal(0, 0.12, 2))
    matrix = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * scales
    middle = np.array(image.shape) / 2 + random.random(2)
    shape = np.clip(image.shape / scales, 1, LARGEST_WARP).astype(int)
    places = (np.moveaxis(np.indices(tuple(shape)), 0, -1) - shape / 2) @ matrix.T + middle
    corners = np.floor(places).astype(int)[:, :, None] + np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
    weights = (1 - np.abs(corners - places[:, :, None])).prod(axis=-1)
    mirrored = np.pad(image, ((0, image.shape[0]), (0, image.shape[1])), "symmetric")
    values = mirrored[corners[..., 0] % mirrored.shape[0], corners[..., 1] % mirrored.shape[1]]
    order = values.argsort(axis=-1)
    rank = (np.take_along_axis(weights, order, -1).cumsum(axis=-1) < 0.5).sum(axis=-1, keepdims=True)
    return np.take_along_axis(values, np.take_along_axis(order, rank, -1), -1)[:, :, 0]


def read_depth_maps(images: list[Path]) -> list[np.ndarray]:
    greys = (samples for samples in (read_image(path).samples for path in images) if samples.ndim == 2)
    return [grey for grey in greys if not is_photographic(grey[:, :, None], grey.max())]


def with_steps(
    maps: Iterable[np.ndarray], random: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Each map's float32 samples, its holes, and a step."""
    for image in maps:
        holes = ((image == 0) & (image.dtype != np.uint8)).astype(np.uint8)
        if holes.all():
            continue
        if image.dtype == np.uint8:
            step = np.exp(random.uniform(*np.log(STEPS)))
        else:
            step = np.exp(random.uniform(*np.log(RELATIVE_STEPS))) * np.median(image[image > 0])
        yield np.ascontiguousarray(image, np.float32), holes, float(step)


def coded_surfaces(real: list[np.ndarray], count: int) -> Iterator[CodedSurface]:
    """Whole surfaces, of which every second is real."""
    random = np.random.default_rng(0)

    def draw(index: int) -> np.ndarray:
        if real and index % 2 == 0:
            return varied(real[index // 2 % len(real)], random)
        return render(index, WIDTH, HEIGHT, SENSORS[index // 2 % len(SENSORS)])

    for samples, holes, step in with_steps(map(draw, range(count)), random):
        surface = SurfaceEncoder(samples, holes, EFFORT, surface_tables(FIRST_SET)).search(step)
        # The pyramid is large, and quick to build again.
        yield CodedSurface(samples, replace(surface, pyramid=None))


def outlines(real: list[np.ndarray], count: int) -> Iterator[Lattice]:
    """Cuts alone, which are quick to find, each in two orientations. Of five, one is real and two are warped."""
    random = np.random.default_rng(1)
    clean = [image for image in real if image.dtype == np.uint8]

    def draw(index: int) -> np.ndarray:
        if real and index % 5 == 0:
            return varied(real[random.integers(len(real))], random)
        if clean and index % 5 <= 2:
            return warped(clean[random.integers(len(clean))], random)
        return render(count + index, WIDTH, HEIGHT, OUTLINE_SENSORS[index % len(OUTLINE_SENSORS)])

    for samples, holes, step in with_steps(map(draw, range(count)), random):
        search = CutSearch(samples, holes, step, EFFORT, surface_tables(FIRST_SET))
        lattice = search.settle(search.propose(PROPOSALS[random.choice([0, 0, 1, 2, 3])]))
        for symmetry in random.permutation(8)[:2]:
            yield turned_lattice(lattice, holes, symmetry)
