"""Contours, levels and clusters."""

import itertools

import numpy as np
import pytest

from graphcodec.coders.papers.graphs.clusters import CUT, FALL, RISE, find_clusters, link_differences
from graphcodec.coders.papers.graphs.edge_chains import ChainCoder
from graphcodec.coders.papers.modes.parts import COEFFICIENT_CODERS
from graphcodec.core.range_coder import Coder, Direction


def code_contours(labels, detail, looks_around=False):
    writer = Coder(Direction.WRITE)
    ChainCoder(*labels.shape[:2], detail, looks_around).code_map(writer, labels.copy())
    payload, read = writer.finish(), np.zeros_like(labels)
    ChainCoder(*labels.shape[:2], detail, looks_around).code_map(Coder(Direction.READ, payload), read)
    return payload, read


@pytest.mark.parametrize(("detail", "alphabet"), [(1, [CUT]), (2, [RISE, CUT]), (3, [RISE, FALL, CUT])])
@pytest.mark.parametrize("looks_around", [False, True])
def test_any_edge_map_comes_back(detail, alphabet, looks_around):
    rng = np.random.default_rng(detail)
    for density in [0, 0.02, 0.3, 0.7, 1] * 8:
        shape = (*rng.integers(1, 20, 2), 2)
        labels = (rng.choice(alphabet, shape) * (rng.random(shape) < density)).astype(np.uint8)
        labels[:, 0, 0] = labels[0, :, 1] = 0
        assert np.array_equal(code_contours(labels, detail, looks_around)[1], labels)


def test_a_smooth_contour_costs_under_a_bit_and_a_quarter_a_step():
    y, x = np.indices((200, 200))
    differences = link_differences(1 * (np.hypot(y - 100, x - 100) < 80))
    labels = np.select([differences > 0, differences < 0], [RISE, FALL]).astype(np.uint8)
    assert 8 * len(code_contours(labels, 3)[0]) < 1.25 * np.count_nonzero(labels)


def test_the_signs_of_contours_side_by_side_are_cheaper_with_labels_around():
    rng = np.random.default_rng(0)
    labels = np.zeros((40, 200, 2), np.uint8)
    for y, x in itertools.product(range(0, 40, 5), range(1, 190, 8)):
        labels[y : y + 3, x : x + 5, 0] = rng.choice([RISE, FALL])
    along, around = (len(code_contours(labels, 3, looks_around)[0]) for looks_around in (False, True))
    # Of a group's five signs, four follow from the first.
    assert 8 * (along - around) > 3 * 8 * 24


def test_itemising_numbers_the_contours_and_accounts_for_their_bits():
    labels = np.zeros((9, 30, 2), np.uint8)
    labels[1, 2:28, 1] = labels[5:7, 4, 0] = CUT
    counter = Coder(Direction.COUNT)
    numbers, bits = ChainCoder(9, 30, 1).itemise(counter, labels)
    assert numbers.tolist() == [0] * 26 + [1] * 2
    assert 0 < bits[1] < bits[0] < counter.counted - bits[1]


@pytest.mark.parametrize("name", COEFFICIENT_CODERS)
@pytest.mark.parametrize("size", [4, 8, 16])
def test_any_levels_come_back(name, size):
    rng = np.random.default_rng(size)
    area = size * size
    frequencies = np.linspace(0, 8, area)
    blocks = [*np.eye(area, dtype=np.int32), np.full(area, 1 - 2**30, np.int32)]
    for bits in range(1, 31):
        levels = rng.integers(1 - 2**bits, 2**bits, area) >> rng.integers(0, bits, area)
        blocks.append((levels * (rng.random(area) < rng.random())).astype(np.int32))
    blocks = [levels for levels in blocks if levels.any()]
    writer, part = Coder(Direction.WRITE), COEFFICIENT_CODERS[name].make({"block": size})
    for levels in blocks:
        part.code_array(writer, levels.copy(), frequencies)
    reader, part = Coder(Direction.READ, writer.finish()), COEFFICIENT_CODERS[name].make({"block": size})
    for levels in blocks:
        read = np.zeros_like(levels)
        part.code_array(reader, read, frequencies)
        assert np.array_equal(read, levels)


def test_lloyd_finds_the_clusters_and_pins_the_first_at_zero():
    differences = np.repeat([1, -1, 18, -22, 100, -100], [500, 500, 50, 50, 20, 20])
    clusters = find_clusters(differences, least_edge=0, ceiling=255)
    assert (clusters.weak_from, clusters.weak_mean, clusters.cut_from) == (11, 20, 61)
    assert clusters.weak_weight == pytest.approx(1 / 4)
    assert clusters.label(np.array([-61, -11, 10, 60])).tolist() == [CUT, FALL, 0, RISE]


def test_a_flat_plane_has_no_edges():
    differences = link_differences(np.full((4, 4), 9))
    assert not find_clusters(differences, least_edge=0, ceiling=48).label(differences).any()
