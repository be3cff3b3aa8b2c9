"""From a tile's samples to the indices that are coded: its alphabet, and under a bound the choices that remain."""

from dataclasses import dataclass

import numpy as np

from graphcodec.coders.wavefront.format.header import HOLE, Alphabet
from graphcodec.coders.wavefront.search.alphabet import Bound, lossless_values, merged_values, used_values

NO_POSITION = -(2**30)
DENSE_VALUES = 192


@dataclass(frozen=True)
class Indexing:
    """`table` takes each value to its index. Samples of 32 bits have none."""

    alphabet: Alphabet
    table: np.ndarray | None


def index_wide_samples(samples: np.ndarray) -> Indexing:
    lowest, highest = int(samples.min()), int(samples.max())
    has_holes = lowest == HOLE
    if has_holes:
        lowest = int(samples.min(where=samples != HOLE, initial=max(highest, 0)))
    # Before the first sample, predictions are 0.
    bits = (max(highest, 0) - min(lowest, 0)).bit_length()
    # Later planes are differences from the first, and beside a hole may be anything.
    return Indexing(Alphabet(None, has_holes, max(bits, 1) if samples.shape[2] == 1 else 32), None)


class Values:
    """The values that a tile of uint8 or uint16 uses, from which alphabets are made."""

    def __init__(self, samples: np.ndarray, nodata: int | None) -> None:
        self.channels = samples.shape[2]
        # A glimpse of a photograph shows that a list would not pay, which spares looking at all of it.
        is_dense = self.channels == 3 and samples.itemsize == 1 and len(used_values(samples[::16])) > DENSE_VALUES
        used = np.arange(int(samples.max()) + 1) if is_dense else used_values(samples)
        self.highest = int(used[-1])
        # A tile of holes alone is a constant like any other.
        self.hole = nodata if nodata is not None and len(used) > 1 and nodata in used else None
        self.nodata = nodata if nodata is not None and len(used) > 1 else -1
        values = lossless_values(samples, used if self.hole is None else used[used != self.hole])
        self.values = values[values != self.nodata] if values[0] < self.nodata < values[-1] else values

    def fit_eight_bits(self) -> bool:
        """They do also when 8 bits were shifted or scaled into 16."""
        offsets = self.values - self.values[0]
        return bool(offsets[-1] <= 255 * np.gcd.reduce(offsets))

    def outnumber(self, alphabet: Alphabet) -> bool:
        return len(self.values) > alphabet.highest + 1

    def by_value(self, entries: np.ndarray, at_holes: int = HOLE) -> np.ndarray:
        table = np.empty(self.highest + 1, np.int32)
        table[self.values] = entries
        if self.hole is not None:
            table[self.hole] = at_holes
        return table

    def indexing(self, bound: Bound | None) -> Indexing:
        if bound is None:
            values, indices = self.values, np.arange(len(self.values), dtype=np.int32)
        else:
            values, indices = merged_values(self.values, bound.allowed(self.values), self.nodata, 0)
        return Indexing(Alphabet.of_values(values, self.hole is not None, self.channels), self.by_value(indices))

    def overlapping(self, bound: Bound, overlap: float) -> Alphabet:
        """An alphabet that leaves about this share of the values a choice between two."""
        values, _ = merged_values(self.values, bound.allowed(self.values), self.nodata, overlap)
        return Alphabet.of_values(values, self.hole is not None, self.channels)

    def choices(self, bound: Bound, alphabet: Alphabet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By value: the lowest and the highest index within the bound, and its place among the indices in 256ths."""
        allowed, values = bound.allowed(self.values), alphabet.values
        assert values is not None
        lows = np.searchsorted(values, self.values - allowed)
        highs = np.searchsorted(values, self.values + allowed, "right") - 1
        positions = np.interp(self.values, values, 256 * np.arange(len(values)))
        return self.by_value(lows), self.by_value(highs), self.by_value(positions, NO_POSITION)
