"""A writer's choices for smoothing, which keep every sample within its bound."""

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import address, int_address, octet_address

from graphcodec.coders.wavefront.format.smoothing import WIDEST_LIMIT, block_counts
from graphcodec.coders.wavefront.format.terraces import BLOCK, Passes, moved_samples

# From wide to narrow, so that each pass evens out what the one before left. The distances share few factors.
PASSES = ((17, 10), (10, 10), (6, 12), (4, 14), (3, 14), (2, 14), (1, 16))
WIDEST_JOIN = 3  # times the allowed error. Levels further apart are a sensor's own steps, or two surfaces.
# How many pinned samples, at ten bits each, a block may spend on each limit.
LIMIT_WORTH = np.array([0, 4, 7, 9, 10, 10.5, 10.75])


class BoundedSmoothing:
    """`allowed`, in int32, is the largest error for each original value. Every sample's own level must be within it."""

    def __init__(self, originals: np.ndarray, allowed: np.ndarray, passes: Passes = PASSES) -> None:
        self.originals, self.allowed, self.passes = originals, allowed, passes

    def joins(self, values: np.ndarray) -> np.ndarray:
        return np.diff(values) <= WIDEST_JOIN * self.allowed[values[1:]] + 1

    def restraints(
        self, indices: np.ndarray, moves: np.ndarray, values: np.ndarray, joins: np.ndarray, nodata: int
    ) -> tuple[np.ndarray, np.ndarray]:
        shape = block_counts(indices)
        freest = moved_samples(indices, moves, np.full(shape, WIDEST_LIMIT, np.int32), values, joins, nodata)
        # A move that is too far under some limit is so under every wider one, so no other sample needs a look.
        suspects = np.flatnonzero(self.is_too_far(freest, self.originals) & (indices >= 0))
        y, x = np.divmod(suspects, indices.shape[1])
        blocks = y // BLOCK * shape[1] + x // BLOCK
        row_indices, row_moves = indices[y, x][None], moves[y, x][None]
        breaks = np.zeros((WIDEST_LIMIT + 1, len(suspects)), bool)
        for limit in range(1, WIDEST_LIMIT + 1):
            row_limits = np.full(block_counts(row_indices), limit, np.int32)
            samples = moved_samples(row_indices, row_moves, row_limits, values, joins, nodata)
            breaks[limit] = self.is_too_far(samples[0], self.originals[y, x])
        counts = np.array([np.bincount(blocks[broken], minlength=shape[0] * shape[1]) for broken in breaks])
        limits = np.argmax(LIMIT_WORTH[:, None] - counts, axis=0)
        return limits.reshape(shape), suspects[breaks[limits[blocks], np.arange(len(suspects))]]

    def is_too_far(self, samples: np.ndarray, originals: np.ndarray) -> np.ndarray:
        originals = np.ascontiguousarray(originals, np.uint16)
        verdicts = np.empty(samples.shape, np.uint8)
        sample: cython.p_ushort = cython.cast(cython.p_ushort, address(samples, "uint16"))
        original: cython.p_ushort = cython.cast(cython.p_ushort, address(originals, "uint16"))
        allowed: cython.p_int = int_address(self.allowed)
        verdict: cython.p_uchar = octet_address(verdicts)
        last: cython.int = len(self.allowed) - 1
        size: cython.Py_ssize_t = samples.size
        at: cython.Py_ssize_t
        with cython.nogil:
            for at in range(size):
                error: cython.int = sample[at] - original[at]
                verdict[at] = max(error, -error) > allowed[min(original[at], last)]
        return verdicts.view(bool)
