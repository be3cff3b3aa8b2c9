"""The transforms, against SciPy and the mathematics of the papers."""

import numpy as np
import pytest
from scipy import fft
from scipy.sparse.csgraph import connected_components

from graphcodec.coders.papers.graphs.reduction import kron_reduce
from graphcodec.coders.papers.modes import load_mode
from graphcodec.coders.papers.modes.parts import SPLITS, TRANSFORMS

LEFT_SIDE, UPPER_SIDE = 1, 2


def make(name, size, separable=False, **changes):
    return TRANSFORMS[name].make(load_mode("dct").settings | {"block": size} | changes, separable)


def vectors_of(transform):
    return transform.apply(np.eye(transform.size**2), inverse=True)


def adjacency(links):
    size = len(links)
    nodes = np.arange(size * size).reshape(size, size)
    weights = np.zeros((size * size, size * size))
    weights[nodes[:, 1:], nodes[:, :-1]] = links[:, 1:, 0]
    weights[nodes[1:], nodes[:-1]] = links[1:, :, 1]
    return weights + weights.T


def laplacian(weights):
    return np.diag(weights.sum(axis=1)) - weights


def generalised_laplacian(links, sides):
    loops = np.zeros(links.shape[:2])
    loops[:, 0] += links[:, 0, 0] * bool(sides & LEFT_SIDE)
    loops[0] += links[0, :, 1] * bool(sides & UPPER_SIDE)
    return laplacian(adjacency(links)) + np.diag(loops.ravel())


def random_links(rng, size):
    """From a whole grid to dust, with unit, weak and cut links."""
    cut = rng.choice([0, 0.1, 0.5, 0.9])
    weak = rng.uniform(0.001, 1, (size, size, 2))
    links = np.where(rng.random(weak.shape) < rng.choice([0, 0.3]), weak, 1)
    return links * (rng.random(weak.shape) >= cut)


def product_links(across, down):
    return np.stack(np.broadcast_arrays(across[None, :], down[:, None]), axis=2).astype(float)


def dst7(size):
    frequency, place = np.indices((size, size))
    return 2 / np.sqrt(2 * size + 1) * np.sin(np.pi * (2 * frequency + 1) * (place + 1) / (2 * size + 1))


def dct2(size):
    return fft.dct(np.eye(size), norm="ortho", axis=0)


def assert_same_vectors(found, expected, tolerance=1e-4):
    """In any order, signs included."""
    assert np.allclose(found[np.argmax(expected @ found.T, axis=1)], expected, atol=tolerance)


@pytest.mark.parametrize("size", [4, 8, 16])
@pytest.mark.parametrize(("sides", "down", "across"), [(0, dct2, dct2), (UPPER_SIDE, dst7, dct2), (3, dst7, dst7)])
def test_unit_weights_give_the_dct_and_with_a_loop_the_dst(size, sides, down, across):
    transform = make("adst", size)
    transform.build(np.ones((size, size, 2)), sides)
    assert_same_vectors(vectors_of(transform), np.kron(down(size), across(size)))


def test_the_zigzag_scan_is_jpegs():
    transform = make("dct", 4, scan="zigzag")
    transform.build(np.ones((4, 4, 2)))
    order = [0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15]
    assert np.allclose(vectors_of(transform), np.kron(dct2(4), dct2(4))[order], atol=1e-4)


@pytest.mark.parametrize(("size", "separable"), [(4, True), (8, True), (16, True), (4, False), (8, False)])
@pytest.mark.parametrize("name", ["gft", "ggft"])
def test_bases_are_orthonormal_and_diagonalise_their_laplacian(name, size, separable):
    rng = np.random.default_rng(size)
    transform = make(name, size, separable)
    for sides in [0, 1, 2, 3] * (1 if size == 16 else 8):
        cauchy = 1 / (1 + rng.choice([0, 1, 10, 3000], (2, size)) ** 2)
        links = product_links(*cauchy) if separable else random_links(rng, size)
        frequencies = transform.build(links, sides)
        vectors = vectors_of(transform)
        matrix = generalised_laplacian(links, sides if name == "ggft" else 0)
        assert np.allclose(vectors @ vectors.T, np.eye(size**2), atol=1e-6)
        assert np.allclose(vectors @ matrix @ vectors.T, np.diag(frequencies), atol=1e-5)
        assert np.allclose(transform.apply(vectors), np.eye(size**2), atol=1e-6)
        assert np.diff(frequencies).min() > -1e-5


@pytest.mark.parametrize(("at_border", "inside", "known"), [(0.3, 0.05, None), (1, 1, dst7), (0, 1, dct2)])
def test_the_ggft_of_a_row_is_the_klt_of_its_model(at_border, inside, known):
    precisions = np.array([at_border, 1, 1, inside, 1, 1, 1, 1])
    transform = make("ggft", 8)
    transform.build(product_links(precisions, np.zeros(8)), LEFT_SIDE)
    rows = vectors_of(transform)[:, :8]
    rows = rows[np.abs(rows).sum(axis=1) > 0]
    # The residual is a running sum of independent innovations; a cut border is the limit of a huge first one.
    running_sum = np.tri(8)
    covariance = running_sum @ np.diag(1 / np.maximum(precisions, 1e-8)) @ running_sum.T
    klt = np.linalg.eigh(covariance)[1].T[::-1]
    assert np.allclose(np.abs(rows @ klt.T), np.eye(8), atol=1e-4)
    assert known is None or np.allclose(rows, known(8), atol=1e-4)


@pytest.mark.parametrize("split", SPLITS)
@pytest.mark.parametrize("coarsening", ["kron", "two-hop", "pure-two-hop"])
@pytest.mark.parametrize(
    ("reconnection", "update"), [("none", "plain"), ("none", "orthogonal"), ("kron", "orthogonal")]
)
def test_lifting_inverts_on_any_graph(split, coarsening, reconnection, update):
    rng = np.random.default_rng(5)
    for size in (4, 8):
        transform = make("lifting", size, split=split, coarsening=coarsening, reconnection=reconnection, update=update)
        for links in [np.zeros((size, size, 2)), *(random_links(rng, size) for _ in range(12))]:
            transform.build(links)
            signals = rng.normal(size=(3, size**2))
            assert np.allclose(transform.apply(transform.apply(signals), inverse=True), signals, atol=1e-9)
            assert np.allclose(np.linalg.norm(vectors_of(transform), axis=1), 1)


@pytest.mark.parametrize("mode", ["lifting", "lifting-maxcut", "depth-lifting", "depth-lifting-maxcut"])
def test_lifting_needs_one_coefficient_for_each_flat_region(mode):
    y, x = np.indices((8, 8))
    regions = (2 * x + y > 12) + 2 * (y > 5) * (x < 2)
    links = np.stack([regions == np.roll(regions, 1, axis) for axis in (1, 0)], axis=2).astype(float)
    assert connected_components(adjacency(links))[0] == 3
    transform = TRANSFORMS["lifting"].make(load_mode(mode).settings)
    transform.build(links)
    coefficients = transform.apply(1.0 + regions.reshape(1, 64))[0]
    assert np.allclose(coefficients[:3], (1 + np.arange(3)) * np.sqrt(np.bincount(regions.ravel())))
    assert np.allclose(coefficients[3:], 0)


def test_a_pure_two_hop_graph_falls_apart_under_optimised_sampling():
    def coefficients_of_a_flat_block(coarsening):
        transform = make("lifting", 8, split="sampling", coarsening=coarsening)
        transform.build(np.ones((8, 8, 2)))
        return np.count_nonzero(abs(transform.apply(np.ones((1, 64)))) > 1e-9)

    assert coefficients_of_a_flat_block("two-hop") == 1 < coefficients_of_a_flat_block("pure-two-hop")


@pytest.mark.parametrize(("update", "share"), [("plain", 1 / 4), ("orthogonal", 2 / 7)])
def test_the_update_on_a_path(update, share):
    transform = make("lifting", 8, split="maxcut", levels=1, update=update)
    transform.build(product_links(np.ones(8), np.zeros(8)))
    filters = transform.apply(np.eye(64)).T[:, :8]
    low_pass = np.array([0, -share / 2, share, 1 - share, share, -share / 2, 0, 0])
    assert np.isclose((filters @ low_pass / np.linalg.norm(filters, axis=1).clip(1e-9)).max(), np.linalg.norm(low_pass))


def test_kron_reduction_is_the_schur_complement():
    rng = np.random.default_rng(6)
    for count in (2, 7, 30, 64):
        weights = np.triu(rng.random((count, count)) * (rng.random((count, count)) < 0.3), 1) + np.eye(count, k=1)
        weights += weights.T
        kept = rng.permutation(count) < (count + 1) // 2
        matrix = laplacian(weights)
        extension = -np.linalg.solve(matrix[~kept][:, ~kept], matrix[~kept][:, kept])
        reduced = kron_reduce(weights, kept)[:, kept]
        assert np.allclose(laplacian(reduced[kept]), matrix[kept][:, kept] + matrix[kept][:, ~kept] @ extension)
        assert np.allclose(reduced[~kept], extension)


def map_error(weights, sampled, extended):
    """tr(Q_PP⁻¹) on a 4×4 grid. A sampled mirror image is a link to a known value: a self-loop."""
    precision = laplacian(weights) + 0.01 * np.eye(16)
    for node in sampled if extended else ():
        for neighbour in np.flatnonzero(weights[node]):
            beyond = 2 * neighbour - node
            onward = weights[neighbour, beyond] if 0 <= beyond < 16 else 0
            precision[neighbour, neighbour] += weights[node, neighbour] * (1 - onward)
    rest = np.setdiff1d(range(16), sampled)
    return np.trace(np.linalg.inv(precision[rest][:, rest]))


@pytest.mark.parametrize("extension", ["none", "mirror"])
def test_each_greedy_gmrf_step_equals_brute_force(extension):
    rng = np.random.default_rng(7)
    for _ in range(5):
        weights = adjacency(rng.uniform(0.01, 1, (4, 4, 2)))
        sampled = []
        for _ in range(8):
            errors = {
                n: map_error(weights, [*sampled, n], extension == "mirror") for n in range(16) if n not in sampled
            }
            sampled.append(min(errors, key=errors.get))
        kept = SPLITS["gmrf"].make({"extension": extension}).update_set(weights, 4)
        assert np.flatnonzero(kept).tolist() == sorted(sampled)


def test_optimised_sampling_serves_every_node_with_fewer_samples_than_maxcut():
    weights = adjacency(np.ones((8, 8, 2)))
    sampled, cut = (SPLITS[name].make({}).update_set(weights, 8) for name in ("sampling", "maxcut"))
    assert (sampled | (weights @ sampled > 0)).all()
    assert sampled.sum() < cut.sum() == 32


def test_the_cache_is_bounded_and_changes_nothing():
    rng = np.random.default_rng(8)
    transform = make("gft", 8)
    graphs = [1.0 * (rng.random((8, 8, 2)) < 0.3) for _ in range(1500)]
    transform.build(graphs[0])
    first = vectors_of(transform)
    transform.build(graphs[0])
    assert transform.builds == 1
    for links in [*graphs, graphs[0]]:
        transform.build(links)
    assert transform.builds == len(graphs) + 1
    assert np.array_equal(vectors_of(transform), first)
