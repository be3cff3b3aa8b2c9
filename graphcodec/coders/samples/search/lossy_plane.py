"""The choices that an encoder makes while it writes a plane with loss: of the indices, and of the filter."""

from dataclasses import dataclass

import numpy as np

from graphcodec.coders.samples.format.filter import FRACTION_BITS, TAPS, WEIGHT_BITS, SampleFilter
from graphcodec.coders.samples.format.padded_plane import PaddedPlane
from graphcodec.coders.samples.format.plane import IndexedPlane
from graphcodec.coders.samples.search.index_search import IndexSearch
from graphcodec.coders.samples.search.quantiser import Tolerance
from graphcodec.core.distortion import squared_error


def fit_weights(sums: np.ndarray, errors: np.ndarray, valid: np.ndarray) -> list[int]:
    terms = sums[:, valid].astype(float)
    moments = np.einsum("an,bn", terms, terms) + np.eye(len(TAPS))
    weights = np.linalg.solve(moments, np.einsum("an,n", terms, errors[valid].astype(float)))
    limit = 1 << WEIGHT_BITS - 1
    return np.clip(np.rint(weights * (1 << FRACTION_BITS)), -limit, limit - 1).astype(int).tolist()


@dataclass(frozen=True)
class LossyPlane(IndexedPlane):
    """Its indices are a first choice, which may change within the tolerance."""

    originals: np.ndarray
    tolerance: Tolerance

    def index_chooser(self, padded: PaddedPlane) -> IndexSearch:
        search = IndexSearch(padded, self.originals, self.value_set, self.tolerance)
        search.relax()
        return search

    def filter_weights(self, sample_filter: SampleFilter) -> list[int] | None:
        """A filter is sent if it is worth its bits and keeps the bound. It would move samples off a floor."""
        if not self.tolerance.step or self.tolerance.floor is not None:
            return None
        valid, unfiltered = ~sample_filter.holes, sample_filter.unfiltered
        weights = fit_weights(sample_filter.sums, self.originals - unfiltered, valid)
        wanted, before, after = self.originals[valid], unfiltered[valid], sample_filter.apply(weights)[valid]
        saved_bits = (squared_error(before, wanted) - squared_error(after, wanted)) / self.tolerance.price
        is_worth_it = saved_bits > len(weights) * WEIGHT_BITS
        return weights if is_worth_it and np.abs(after - wanted).max() <= self.tolerance.bound else None
