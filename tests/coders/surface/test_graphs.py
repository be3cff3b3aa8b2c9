import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from graphcodec.coders.surface.format.contours import ContourCoder
from graphcodec.coders.surface.format.first_set.contours import FirstContourCoder
from graphcodec.coders.surface.format.hierarchy import Hierarchy
from graphcodec.coders.surface.format.lattice import Cell, Lattice
from graphcodec.coders.surface.format.pyramid import Pyramid
from graphcodec.coders.surface.format.syntax import to_picture
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.coders.surface.search.contour_search import ContourSearch
from graphcodec.coders.surface.search.corridor import Corridor
from graphcodec.coders.surface.search.fit import Fit
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET, newest_set

CONTOURS = surface_tables(newest_set()).contours


def random_lattice(seed):
    random = np.random.default_rng(seed)
    holes = random.random(random.integers(1, 30, 2)) < random.choice([0, 0.1, 0.6])
    lattice = Lattice(holes)
    for links in (lattice.left_links(), lattice.upper_links()):
        links[(links == Cell.OPEN) & (random.random(links.shape) < random.choice([0.02, 0.3, 0.7, 1]))] = Cell.CUT
    return lattice, holes


def outlined(labels):
    lattice = Lattice(np.zeros(labels.shape, bool))
    lattice.left_links()[:, 1:][labels[:, 1:] != labels[:, :-1]] = Cell.CUT
    lattice.upper_links()[1:][labels[1:] != labels[:-1]] = Cell.CUT
    return lattice


def contour_bits(lattice):
    counter = Coder(Direction.COUNT)
    ContourCoder(counter, lattice, CONTOURS).code()
    return counter.tell()


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize(
    ("coder", "tables"), [(ContourCoder, CONTOURS), (FirstContourCoder, FIRST_SET.load("contours"))]
)
def test_any_cuts_come_back(coder, tables, seed):
    lattice, holes = random_lattice(seed)
    writer, decoded = Coder(Direction.WRITE), Lattice(holes)
    coder(writer, lattice, tables).code()
    coder(Coder(Direction.READ, writer.finish()), decoded, tables).code()
    assert np.array_equal(decoded.array, lattice.array)


@pytest.mark.parametrize("seed", range(25))
def test_moving_contours_keeps_the_regions_and_counts_the_real_bits(seed):
    lattice, holes = random_lattice(seed)
    if seed % 2:
        blobs = gaussian_filter(np.random.default_rng(seed).random((90, 120)), seed / 8) > 0.5
        lattice, holes = outlined(blobs), np.zeros_like(blobs)
    flat, count = np.zeros(holes.shape, np.float32), lattice.regions()[1]
    search = ContourSearch(Corridor(lattice, flat, flat.copy(), 1), CONTOURS, 1 + 2 * seed)
    search.code()
    assert lattice.regions()[1] == count
    # The flags after the last net belong to no corner.
    assert search.bits.sum() - 0.1 < contour_bits(lattice) < search.bits.sum() + 20


@pytest.mark.parametrize("seed", range(10))
def test_regions_are_the_connected_components(seed):
    lattice, holes = random_lattice(seed)
    left, upper = (np.flatnonzero(links == Cell.OPEN) for links in (lattice.left_links(), lattice.upper_links()))
    ends = np.concatenate([left, upper]), np.concatenate([left - 1, upper - lattice.width])
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(holes.size, holes.size))
    expected = connected_components(graph, directed=False)[1][~holes.ravel()]
    labels, count = lattice.regions()
    assert count == len(set(expected)) == len(set(zip(expected, labels[~holes], strict=True)))
    assert (labels[holes] == -1).all()


def test_no_bump_crosses_a_closed_cut():
    y, x = np.mgrid[:40, :50]
    inside = np.hypot(x - 21, y - 17) < 13
    lattice = outlined(inside)
    fit = Fit(Pyramid(Hierarchy(lattice)), np.zeros(inside.shape, np.float32), 1, 1)
    for node in range(inside.size, len(fit.values)):
        fit.values[:] = np.arange(len(fit.values)) == node
        assert len(set(inside[to_picture(lattice, fit.surface()) != 0])) == 1


def test_two_slanted_planes_take_few_bumps():
    y, x = np.mgrid[:96, :96]
    inside = np.hypot(x - 50, y - 40) < 30
    samples = np.where(inside, 150 + 0.5 * x, 20 + 0.3 * y).astype(np.float32)
    lattice = outlined(inside)
    fit = Fit(Pyramid(Hierarchy(lattice)), samples, 10, 10)
    for finest in (5, 4, 3, 2, 1, 0, 0):
        fit.relax(20, 0.5, finest)
    fit.round_off(0.5)
    assert np.count_nonzero(fit.values) < 50
    assert np.sqrt(np.mean((to_picture(lattice, fit.surface()) - samples) ** 2)) < 0.3


@pytest.mark.parametrize(("error_per_bit", "is_straightened"), [(2000, True), (0.1, False)])
def test_a_ragged_edge_is_straightened_only_when_bits_are_dear(error_per_bit, is_straightened):
    edge = 10 + np.random.default_rng(0).integers(0, 2, 120)
    samples = (20.0 * (np.arange(24) > edge[:, None])).astype(np.float32)
    lattice, cartoon = outlined(samples), samples.copy()
    before = contour_bits(lattice)
    ContourSearch(Corridor(lattice, samples, cartoon, error_per_bit), CONTOURS, 8).code()
    assert (contour_bits(lattice) < before / 3) == is_straightened
    assert np.array_equal(cartoon, samples) != is_straightened
    assert np.array_equal(outlined(cartoon).array, lattice.array)
