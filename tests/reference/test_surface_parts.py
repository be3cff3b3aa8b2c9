"""The package and the reference decoder agree on the surface layer's contours and filter."""

import numpy as np
import pytest

from graphcodec.coders.surface.format.contours import ContourCoder
from graphcodec.coders.surface.format.finishing import corrected, find_corrections
from graphcodec.coders.surface.format.lattice import Cell, Lattice
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import TableSet
from reference import surface_filter
from reference.contours import read_cuts
from reference.contours_grid import Grid, moved
from reference.reading import RangeDecoder

pytest.importorskip("numpy", minversion="2", reason="the reference decoder relies on how NumPy 2 rounds scalars")

TABLE_SET = 2


def outlines(labels):
    cuts = np.zeros((2, *labels.shape), bool)
    cuts[0, :, 1:] = labels[:, 1:] != labels[:, :-1]
    cuts[1, 1:] = labels[1:] != labels[:-1]
    return cuts


def scattered(shape, cut_share, hole_share, seed=1):
    random = np.random.default_rng(seed)
    return random.random(shape) < hole_share, random.random((2, *shape)) < cut_share


def discs(shape, count, gap_share, hole_share, seed=1):
    """Overlaps make junctions, and gaps in the outlines make loose ends."""
    random = np.random.default_rng(seed)
    y, x = np.indices(shape)
    labels = np.zeros(shape, int)
    for label in range(1, count + 1):
        row, column = random.uniform(0.2, 0.8, 2) * shape
        labels[np.hypot(y - row, x - column) < random.uniform(0.1, 0.4) * min(shape)] = label
    return random.random(shape) < hole_share, outlines(labels) & (random.random((2, *shape)) >= gap_share)


def rods(shape, slope, spacing):
    y, x = np.indices(shape)
    return np.zeros(shape, bool), outlines((y - slope * x) // spacing)


def comb(shape):
    """One contour, which runs to and fro between the rows."""
    y, x = np.indices(shape)
    return np.zeros(shape, bool), outlines((x == 0) | (y % 2 == 0) & (x < shape[1] - 1))


def spiral(side):
    """One contour, which keeps turning the same way."""
    grid = Grid(np.zeros((side, side), bool))
    corner = side // 2, side // 2
    for leg in range(2, side - 4):
        for _ in range(leg // 2 * 2):
            grid.visit(corner, [leg])
            corner = moved(corner, leg)
    return np.zeros((side, side), bool), grid.cut_masks()


SCENES = {
    "one disc": discs((61, 67), 1, 0, 0),
    "junctions": discs((50, 75), 6, 0, 0),
    "loose ends": discs((64, 56), 5, 0.08, 0),
    "discs and holes": discs((45, 43), 5, 0.02, 0.02),
    "flat rods": rods((19, 90), 0.13, 4.5),
    "steep rods": rods((70, 37), -3.3, 31),
    "long runs": comb((3, 300)),
    "spiral": spiral(22),
    "sparse": scattered((70, 81), 0.002, 0),
    "dense": scattered((21, 23), 0.7, 0),
    "dense with holes": scattered((22, 19), 0.6, 0.15),
    "all cut": scattered((9, 12), 1, 0),
    "no cuts": scattered((8, 16), 0, 0.1),
    "all holes": scattered((3, 5), 0, 1),
    "one column": scattered((37, 1), 0.4, 0.1),
    "one row": scattered((1, 37), 0.4, 0.1),
    "one pixel": scattered((1, 1), 0, 0),
}


def lattice_of(holes, cuts):
    """And the cuts that it took, which are those between valid pixels."""
    lattice = Lattice(holes)
    links = lattice.left_links(), lattice.upper_links()
    cuts = cuts & (np.array(links) == Cell.OPEN)
    for view, mask in zip(links, cuts, strict=True):
        view[mask] = Cell.CUT
    return lattice, cuts


def assert_contours_agree(holes, cuts):
    lattice, cuts = lattice_of(holes, cuts)
    coder = Coder(Direction.WRITE)
    ContourCoder(coder, lattice, TableSet(TABLE_SET).load("contours")).code()
    np.testing.assert_array_equal(read_cuts(RangeDecoder(bytes(coder.finish())), holes, TABLE_SET), cuts)


def assert_filters_agree(holes, cuts, step, roughness, seed=1):
    random = np.random.default_rng(seed)
    lattice, cuts = lattice_of(holes, cuts)
    labels, _ = lattice.regions()
    zero = ~holes & (labels % 4 == 2)
    lattice.pixels()[zero] = Cell.ZERO
    surface = ~holes & ~zero
    y, x = np.indices(holes.shape)
    picture = 40 + 3 * np.sin(x / 9) * np.cos(y / 7) + labels % 5 + random.normal(0, roughness, holes.shape)
    picture = (picture * step * surface).astype(np.float32)
    wild = surface & (random.random(holes.shape) < 0.01)
    picture[wild] = random.choice([np.nan, np.inf, -1e30, -step, 2**18 * step, 2**19 * step], wild.sum())

    ours = surface_filter.find_corrections(picture, step, surface, cuts, TABLE_SET)
    theirs = find_corrections(lattice, picture, step, TableSet(TABLE_SET).load("surface_filter"))
    np.testing.assert_array_equal(ours, theirs)
    for weights in ([15, -16, 15, -16], random.integers(-16, 16, 4).tolist()):
        np.testing.assert_array_equal(
            surface_filter.corrected(picture, step, surface, ours, weights),
            corrected(lattice, picture.copy(), step, theirs, weights),
        )


@pytest.mark.parametrize("scene", SCENES)
def test_contours(scene):
    assert_contours_agree(*SCENES[scene])


@pytest.mark.parametrize(("step", "roughness"), [(0.75, 0.02), (307.5, 2)])
@pytest.mark.parametrize("scene", SCENES)
def test_filter(scene, step, roughness):
    assert_filters_agree(*SCENES[scene], step, roughness)
