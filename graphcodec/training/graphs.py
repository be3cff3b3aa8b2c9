"""Trains the table of graphs that the modes `depth-gft-trained` and `depth-lifting-trained` send by number.

Every 8×8 block with an edge suggests a graph. The most frequent suggestions compete for the blocks, and the least
used drop out until the table is full.
"""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graphcodec.coders.papers.graphs.clusters import CUT, RISE, link_differences
from graphcodec.coders.papers.modes.parameters import PARAMETERS
from graphcodec.errors import ImageError
from graphcodec.images import read_image

GRAPH_COUNT = 124
SIDE = 8
COMPETITORS = 2000
MOST_BLOCKS = 30000
# For samples scaled to span 255: the least difference at an edge, the least at a cut, and a typical step.
LEAST_EDGE, LEAST_CUT, STEP = 6.0, 24.0, 12.0
# Roughly the bits lost by weakening or cutting a link that was smooth.
WEAK_BITS, CUT_BITS = 0.4, 0.6


def edge_blocks(samples: np.ndarray) -> np.ndarray:
    """The magnitudes of the differences in each block that has an edge, in all eight orientations: N×128."""
    plane = np.atleast_3d(samples)[:, :, 0].astype(np.float32)
    if min(plane.shape) < SIDE:
        return np.empty((0, 2 * SIDE**2), np.float32)
    plane *= 255 / max(float(np.ptp(plane)), 1.0)
    blocks = sliding_window_view(plane, (SIDE, SIDE))[::SIDE, ::SIDE].reshape(-1, SIDE, SIDE)
    turned = np.concatenate([np.rot90(each, turns, (1, 2)) for each in (blocks, blocks[:, ::-1]) for turns in range(4)])
    # The blocks are on the last axis for `link_differences`, which works on the first two.
    differences = np.abs(link_differences(np.moveaxis(turned, 0, 2))).reshape(2 * SIDE**2, -1).T
    return differences[differences.max(axis=1) > LEAST_EDGE]


def suggest_graphs(differences: np.ndarray) -> np.ndarray:
    """The distinct graphs of the blocks, the most frequent first."""
    largest = differences.max(axis=1, keepdims=True)
    labels = (differences > largest / 2) * np.where(largest > LEAST_CUT, CUT, RISE).astype(np.uint8)
    graphs, counts = np.unique(labels, axis=0, return_counts=True)
    return graphs[np.argsort(-counts, kind="stable")[:COMPETITORS]]


def estimate_bits(differences: np.ndarray, graphs: np.ndarray) -> np.ndarray:
    """Blocks × graphs, from each block's variation along each graph's links."""
    weak, cut = graphs == RISE, graphs == CUT
    weights = np.where(weak, PARAMETERS["weak-weight"].default, ~cut).astype(np.float32)
    variation = differences**2 @ weights.T
    penalties = (WEAK_BITS * weak + CUT_BITS * cut).sum(axis=1, dtype=np.float32)
    return SIDE**2 * np.log2(1 + 2 * variation / (SIDE * STEP) ** 2) + penalties


def most_used(differences: np.ndarray, graphs: np.ndarray) -> np.ndarray:
    bits = estimate_bits(differences, graphs)
    plain = estimate_bits(differences, np.zeros_like(graphs[:1]))[:, 0]
    while True:
        helped = bits.min(axis=1) < plain - np.log2(GRAPH_COUNT)
        uses = np.bincount(bits.argmin(axis=1)[helped], minlength=len(graphs))
        staying = np.argsort(-uses, kind="stable")[: max(len(graphs) * 4 // 5, GRAPH_COUNT)]
        if len(graphs) <= GRAPH_COUNT:
            return graphs[staying]
        graphs, bits = graphs[staying], bits[:, staying]


def train(images: list[Path], output: Path) -> None:
    """Write the table for these depth maps to `output`, a .npz file."""
    found = [edge_blocks(read_image(path).samples) for path in images]
    if not sum(map(len, found)):
        raise ImageError("no 8x8 block of the training images has an edge")
    differences = np.concatenate(found)
    sample = np.random.default_rng(0).permutation(len(differences))[:MOST_BLOCKS]
    graphs = most_used(differences[sample], suggest_graphs(differences))
    np.savez_compressed(output, labels=graphs.reshape(-1, SIDE, SIDE, 2))
