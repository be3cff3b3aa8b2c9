"""Fits the tables of the wavefront's live model, and the one that each context takes unless a file says otherwise."""

from collections.abc import Iterable

import numpy as np

from graphcodec.coders.wavefront.format.live_model import LiveSweep
from graphcodec.coders.wavefront.format.raster import Raster
from graphcodec.coders.wavefront.search.live_writer import LiveWriter

CONTEXTS, TOKENS, TABLES, SLOTS = 59308, 64, 64, 512
ROUNDS = 20
# A context of one picture is an example if it has so many samples.
FEWEST_SAMPLES = 30
# A token that is due fewer slots than this gets none, and follows an escape.
FEWEST_SLOTS = 0.15


def count_tokens(planes: list[np.ndarray]) -> Iterable[tuple[np.ndarray, np.ndarray]]:
    """For each plane of int32 indices, the contexts that it uses and their counts."""
    as_indices = np.arange(65536, dtype=np.int32)
    rasters = [Raster(np.where(plane < 0, 65535, plane).astype(np.uint16), as_indices) for plane in planes]
    writer = LiveWriter(LiveSweep(rasters, bool((planes[0] < 0).any()), np.zeros(CONTEXTS, np.uint8)))
    for plane in range(len(planes)):
        rows, counts = writer.count_tokens(plane)
        yield np.flatnonzero(rows), counts[rows[rows > 0]].astype(np.float32)


def widths_of(chances: np.ndarray) -> np.ndarray:
    shares = np.where(chances * SLOTS < FEWEST_SLOTS, 0, chances)
    shares[-1] = 1 - shares[:-1].sum() + 1e-6
    widths = (shares > 0).astype(np.int16)
    while widths.sum() < SLOTS:
        widths[np.argmax(shares / (widths + 0.5))] += 1
    return widths


def fit_live_tables(pictures: Iterable[list[np.ndarray]]) -> dict[str, np.ndarray]:
    """Lloyd's clustering by code length. Table 0 is the mean of the rare contexts, and serves those never seen."""
    totals, found = np.zeros((CONTEXTS, TOKENS), np.float32), []
    for planes in pictures:
        for contexts, counts in count_tokens(planes):
            sizes = counts.sum(axis=1, keepdims=True)
            totals[contexts] += counts / np.sqrt(1 + sizes / 100)
            found.append(counts[sizes[:, 0] >= FEWEST_SAMPLES] / len(planes) ** 2)
    examples, usual = np.concatenate(found), totals[totals.sum(axis=1) < 50].sum(axis=0) + 1
    usual /= usual.sum()
    odds = np.sqrt(examples.sum(axis=1, dtype=float))
    sums = examples[np.random.default_rng(0).choice(len(examples), TABLES, p=odds / odds.sum())]
    for _ in range(ROUNDS):
        chances = (sums + usual) / (sums.sum(axis=1, keepdims=True) + 1)
        chances[0] = usual
        sums = np.zeros_like(sums)
        np.add.at(sums, (examples @ np.log(chances).T).argmax(axis=1), examples)
    widths = np.stack([widths_of(row) for row in chances])
    gains = np.log(np.where(widths > 0, widths, widths[:, -1:] / 64), dtype=np.float32)
    return {"widths": widths, "choices": ((totals + usual) @ gains.T).argmax(axis=1).astype(np.uint8)}
