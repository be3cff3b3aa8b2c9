"""Fits the distributions that the contexts of the wavefront's counting model start from."""

from collections.abc import Iterable

import numpy as np

from graphcodec.coders.wavefront.format.raster import Raster
from graphcodec.coders.wavefront.format.sweep import sweep
from graphcodec.training.wavefront_examples import TokenCounter

CONTEXTS, TOKENS = 14752, 31
PRIORS, ROUNDS = 512, 8
SLOTS = 32767 - TOKENS


def count_tokens(pictures: Iterable[list[np.ndarray]]) -> np.ndarray:
    """A prior matters for a context's first samples, so a picture that uses it often has little more say."""
    total = np.zeros((CONTEXTS, TOKENS), np.float32)
    for planes in pictures:
        counts = np.zeros((CONTEXTS, 32), np.int32)
        sweep([TokenCounter(Raster(plane), counts) for plane in planes])
        total += counts[:, :TOKENS] / np.sqrt(1 + counts.sum(axis=1, keepdims=True) / 16)
    return total


def fit_priors(pictures: Iterable[list[np.ndarray]]) -> dict[str, np.ndarray]:
    """Lloyd's clustering by code length. Prior 0 is the mean of the rare contexts, and serves those never seen."""
    counts = count_tokens(pictures)
    sizes = counts.sum(axis=1)
    usual = counts[sizes < 50].sum(axis=0) + 1
    usual /= usual.sum()
    chances = np.sqrt(sizes, dtype=float) + 1e-9
    sums = counts[np.random.default_rng(0).choice(CONTEXTS, PRIORS, replace=False, p=chances / chances.sum())]
    for _ in range(ROUNDS + 1):
        priors = (sums + 2 * usual) / (sums.sum(axis=1, keepdims=True) + 2)
        priors[0] = usual
        numbers = ((counts + usual) @ np.log(priors).T).argmax(axis=1)
        sums = np.zeros_like(sums)
        np.add.at(sums, numbers, counts)
    below = np.pad(priors.cumsum(axis=1), ((0, 0), (1, 0))).clip(0, 1)
    starts = np.arange(TOKENS + 1) + np.floor(below * SLOTS)
    return {"numbers": numbers.astype(np.uint16), "starts": starts.astype(np.int16)}
