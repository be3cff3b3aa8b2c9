"""The short ways through the pyramid must give what the plain rules of release 1.0.0 gave, to the last bit."""

import hashlib
import mmap

import numpy as np
import pytest

from graphcodec.coders.surface.format import pages, room
from graphcodec.coders.surface.format.coefficients import CoefficientCoder
from graphcodec.coders.surface.format.hierarchy import Hierarchy
from graphcodec.coders.surface.format.lattice import Cell, Lattice
from graphcodec.coders.surface.format.pyramid import Pyramid
from graphcodec.coders.surface.format.syntax import to_picture
from graphcodec.coders.surface.format.zero_regions import code_zero_regions
from graphcodec.coders.surface.search.fit import Fit
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import FIRST_SET

# Height, width, discs outlined, and the shares of holes and of stray cuts.
SCENES = {
    "uncut": (130, 200, 0, 0, 0),
    "discs": (161, 203, 6, 0, 0),
    "specks": (150, 141, 2, 0.001, 0.001),
    "ragged": (67, 90, 9, 0.05, 0.1),
    "noise": (48, 51, 0, 0, 0.5),
    "sieve": (40, 40, 0, 0.6, 0),
    "row": (1, 300, 3, 0.01, 0.01),
    "column": (300, 1, 3, 0, 0.01),
}
DIGESTS = {
    "uncut": "918c32a62362b110",
    "discs": "92e0d6a65044d21c",
    "specks": "f6fdd3d9629a10dd",
    "ragged": "9368d9c283acb9fe",
    "noise": "153c9afbe3867fd8",
    "sieve": "27b3a2929c95a5a2",
    "row": "4e4b13844399bea7",
    "column": "7d50416c1bd5d405",
}


def scene(name):
    height, width, discs, hole_share, cut_share = SCENES[name]
    random = np.random.RandomState(0)
    y, x = np.mgrid[:height, :width]
    labels = np.zeros((height, width), int)
    for disc in range(discs):
        row, column, radius = random.randint(height), random.randint(width), random.randint(3, 40)
        labels[(y - row) ** 2 + (x - column) ** 2 < radius**2] = disc + 1
    lattice = Lattice(random.rand(height, width) < hole_share)
    for links, axis in ((lattice.left_links(), 1), (lattice.upper_links(), 0)):
        is_cut = (labels != np.roll(labels, 1, axis)) | (random.rand(height, width) < cut_share)
        links[is_cut & (links == Cell.OPEN)] = Cell.CUT
    lattice.pixels()[(labels == 2) & (lattice.pixels() == Cell.SURFACE)] = Cell.ZERO
    return lattice, random


def digest_of(name):
    """Of the bytes, the picture and all the network's inputs."""
    lattice, random = scene(name)
    writer, examples = Coder(Direction.WRITE), []
    code_zero_regions(writer, lattice)
    pyramid = Pyramid(Hierarchy(lattice))
    count = pyramid.graph.count
    is_used = random.rand(count) < np.where(np.arange(count) < 0.98 * count, 0.003, 0.5)
    coefficients = (random.randint(-9, 10, count) * is_used).astype(np.int32)
    coder = CoefficientCoder(writer, pyramid, 3.7, FIRST_SET.load("surface_coefficients"), examples, is_first_set=True)
    picture = to_picture(lattice, coder.code(coefficients))
    inputs = np.frombuffer(b"".join(example[0] for example in examples), np.float32)
    floats = np.concatenate([picture.ravel(), inputs]).astype("<f4")
    return hashlib.sha256(writer.finish() + floats.tobytes()).hexdigest()[:16]


@pytest.mark.parametrize("name", SCENES)
def test_results_are_those_of_the_first_release(name):
    assert digest_of(name) == DIGESTS[name]


@pytest.mark.parametrize("name", ["discs", "ragged", "row"])
@pytest.mark.parametrize("finest", [0, 1, 2])
def test_a_fit_at_no_price_finds_a_picture_that_the_bumps_can_make(name, finest):
    """It never looks at pixels, so this holds only if the products between the bumps are right."""
    lattice, random = scene(name)
    pyramid = Pyramid(Hierarchy(lattice))
    source = Fit(pyramid, np.zeros((lattice.height, lattice.width), np.float32), 1, 1)
    source.values[-12:] = 1000 * random.rand(12)
    picture = to_picture(lattice, source.surface())
    fit = Fit(pyramid, picture, 1, 1e-3)
    for scale in range(pyramid.graph.scales - 1, finest - 1, -1):
        fit.relax(100, 1, scale)
    assert np.std(to_picture(lattice, fit.surface()) - picture) < 0.01 * np.std(picture)


@pytest.mark.parametrize("has_huge_pages", [True, False])
def test_a_large_pyramid_is_the_same_in_any_kind_of_memory(has_huge_pages, monkeypatch):
    monkeypatch.setattr(room, "LEAST_NODES", 0)
    monkeypatch.setattr(pages, "LEAST_MAPPING", 0)
    pages.spare.clear()
    if not has_huge_pages:
        monkeypatch.delattr(mmap, "MADV_HUGEPAGE", raising=False)
    assert digest_of("discs") == DIGESTS["discs"]
    for mapping in pages.spare.values():
        mapping[:] = b"\xc3" * len(mapping)
    assert digest_of("discs") == DIGESTS["discs"]


def test_no_more_pages_are_kept_than_the_limit(monkeypatch):
    monkeypatch.setattr(pages, "MOST_KEPT", 3 * pages.LEAST_MAPPING)
    pages.spare.clear()
    loans = [pages.borrow(1) for _ in range(5)]
    if None in loans:
        pytest.skip("this system has no huge pages")
    assert len({id(loan.mapping) for loan in loans}) == 5
    del loans
    assert len(pages.spare) == 2 and not pages.borrow(1).is_blank


def test_values_set_after_rounding_are_what_is_improved():
    lattice, _ = scene("discs")
    samples = np.tile(np.arange(lattice.width, dtype=np.float32), (lattice.height, 1))
    fit = Fit(Pyramid(Hierarchy(lattice)), samples, 10, 10)
    fit.relax(8, 1, 3)
    fit.round_off(0.5)
    fit.values[0] = 50
    fit.improve(2, 0, 5)
    assert abs(fit.values[0]) < 5
