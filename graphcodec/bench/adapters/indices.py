"""Any samples under any bound as small whole numbers, for a lossless codec: their places among the levels in use."""

import zlib

import numpy as np

from graphcodec.bench.pictures import Picture
from graphcodec.codec.sample_type import is_valid
from graphcodec.core.fields import Reader, sized
from graphcodec.images.rounding import Levels, Tolerance


def to_indices(picture: Picture, tolerance: Tolerance) -> tuple[bytes, np.ndarray]:
    """A table, and an index into it for each sample. Holes, and what no level serves, come first and as they are."""
    samples = picture.samples
    levels = Levels(samples.dtype, tolerance)
    numbers = levels.numbers(samples)
    nearest = levels.values(numbers)
    fits = (
        picture.valid & is_valid(nearest, picture.nodata) & tolerance.allows(samples, nearest) & (abs(numbers) < 2**53)
    )
    literals, literal_places = np.unique(samples[~fits].view(f"u{samples.itemsize}"), return_inverse=True)
    used, places = np.unique(numbers[fits].astype(np.int64), return_inverse=True)
    indices = np.empty(samples.shape, np.min_scalar_type(len(literals) + len(used) - 1))
    indices[~fits], indices[fits] = literal_places, len(literals) + places
    return sized(zlib.compress(sized(literals.tobytes()) + np.diff(used, prepend=0).tobytes(), 9)), indices


def read_table(reader: Reader, like: Picture, tolerance: Tolerance) -> np.ndarray:
    """The sample for each index."""
    table = Reader(zlib.decompress(reader.sized()))
    literals = np.frombuffer(table.sized(), like.samples.dtype)
    numbers = np.frombuffer(table.take(table.left), np.int64).cumsum().astype(np.float64)
    return np.concatenate([literals, Levels(like.samples.dtype, tolerance).values(numbers)])
