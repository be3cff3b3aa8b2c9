"""What the encoder knows of the samples before it gives them codes: their range, and a sample of them."""

import math

import numpy as np

from graphcodec.caching import cached_attribute
from graphcodec.codec.numbers.format.scales import Bits
from graphcodec.codec.numbers.format.value_map import chunks_of
from graphcodec.codec.sample_type import SampleType, is_valid

SQUARES = 1024
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly, and fall in with no period of the image
STRAY_SHARE = 0.002


def distinct(values: np.ndarray) -> np.ndarray:
    """As np.unique, which is far slower on integers in some versions of NumPy."""
    values = np.sort(values, axis=None)
    return values[np.append(True, values[1:] != values[:-1])] if len(values) else values


class SampleSurvey:
    def __init__(self, samples: np.ndarray, sample_type: SampleType) -> None:
        self.samples = np.ascontiguousarray(samples, sample_type.dtype)  # H×W×C
        self.flat, self.sample_type, self.dtype = self.samples.ravel(), sample_type, sample_type.dtype

    def is_valid(self, samples: np.ndarray) -> np.ndarray:
        return is_valid(samples, self.sample_type.nodata)

    def valid_in(self, chunk: slice) -> np.ndarray:
        samples = self.flat[chunk]
        return samples if (valid := self.is_valid(samples)).all() else samples[valid]

    @cached_attribute
    def ends(self) -> np.ndarray:
        """The lowest and the highest valid sample, or 0 and 0 if there is none."""
        parts = (self.valid_in(chunk) for chunk in chunks_of(len(self.flat)))
        if self.dtype == np.float16:  # NumPy compares these one at a time
            parts = (Bits().numbers(part) for part in parts)
        ends = np.array([end for part in parts if part.size for end in (part.min(), part.max())] or [0])
        ends = np.array([ends.min(), ends.max()])
        return Bits().samples(ends, self.dtype) if self.dtype == np.float16 else ends.astype(self.dtype)

    @cached_attribute
    def least_magnitude(self) -> float:
        """Of the valid samples other than 0, or 1 if there is none."""
        if self.ends[0] > 0:
            return float(self.ends[0])
        parts = (np.abs(self.valid_in(chunk), dtype=np.float64) for chunk in chunks_of(len(self.flat)))
        least = min(float(part.min(initial=math.inf, where=part > 0)) for part in parts)
        return least if least < math.inf else 1.0

    @cached_attribute
    def corners(self) -> np.ndarray:
        """4×N: some 2×2 squares, each in raster order."""
        height, width, channels = self.samples.shape
        count = min(SQUARES, len(self.flat))
        turns = np.arange(count)
        rows, places = turns * max(height - 1, 1) // count, turns * GOLDEN % 1 * max(width - 1, 1) * channels
        across, down = channels * (width > 1), width * channels * (height > 1)
        return self.flat[rows * width * channels + places.astype(np.intp) + [[0], [across], [down], [across + down]]]

    @cached_attribute
    def squares(self) -> np.ndarray:
        """Those without holes."""
        return self.corners[:, self.is_valid(self.corners).all(axis=0)]

    @cached_attribute
    def values(self) -> np.ndarray:
        """Distinct valid samples in rising order, the ends included. In a sparse image the squares find too few."""
        found = self.corners[self.is_valid(self.corners)]
        if len(found) < self.corners.size // 8:
            parts = [self.valid_in(chunk) for chunk in chunks_of(len(self.flat))]
            stride = 1 + sum(map(len, parts)) // (4 * SQUARES)
            found = np.concatenate([part[::stride] for part in parts])
        return distinct(np.append(found, self.ends))

    @cached_attribute
    def usual(self) -> np.ndarray:
        """The same without the outermost, which may be strays or a marker far from the rest."""
        strays = 1 + int(STRAY_SHARE * len(self.values))
        return self.values[strays:-strays] if len(self.values) > 8 else self.values

    def all_numbers(self, most: int) -> np.ndarray | None:
        """The numbers by `Bits` of all distinct valid samples, in rising order; None if there are more."""
        parts = [np.zeros(0, np.int64)]
        for chunk in chunks_of(len(self.flat)):
            samples = self.valid_in(chunk)
            parts.append(Bits().numbers(distinct(samples.view(f"i{samples.itemsize}")).view(self.dtype)))
            if sum(map(len, parts)) > 2 * most:
                parts = [distinct(np.concatenate(parts))]
                if len(parts[0]) > most:
                    return None
        numbers = distinct(np.concatenate(parts))
        return numbers if 0 < len(numbers) <= most else None
