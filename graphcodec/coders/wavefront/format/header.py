"""What a tile of the wavefront says before its samples."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from graphcodec.coders.wavefront.format.value_list import code_ascending
from graphcodec.core.range_coder import Coder, Section
from graphcodec.errors import FormatError

# A tile's first byte is this plus its model. To the other coders' syntax, those top bits are an unknown id.
FIRST_BYTE = 0xE0
HOLE = -(2**31)
WIDEST_INDEX = 2**31 - 1


class Model(IntEnum):
    """The other values, up to 31, are kept for later models."""

    LIVE = 0
    COUNTING = 1
    SMALL_NETWORK = 2
    LARGE_NETWORK = 3
    PHOTO_NETWORK = 4


@dataclass(frozen=True)
class Work:
    """How much a network model does. Each field is sent in eight bits."""

    # Where a change from the west has been rarer than this, in 256ths, one flag stands in for the network.
    rare: int = 0
    # The network learns from a sample whenever its misses, in sixteenths, add up to this. At 0 it does not learn.
    period: int = 0
    rate: int = 0
    # The refiner corrects the decisions whose odds are within so many bits of even.
    refined_within: int = 0


def code_work(coder: Coder, work: Work) -> Work:
    return Work(*(coder.raw(field, 8) for field in (work.rare, work.period, work.rate, work.refined_within)))


@dataclass(frozen=True)
class Alphabet:
    """Samples of 8 and 16 bits are coded as indices into `values`. Those of 32 bits stand for themselves."""

    values: np.ndarray | None
    has_holes: bool
    # Every change from a prediction fits this many bits.
    change_bits: int

    @property
    def highest(self) -> int:
        return WIDEST_INDEX if self.values is None else len(self.values) - 1

    @property
    def is_constant(self) -> bool:
        return self.highest == 0 and not self.has_holes

    @classmethod
    def of_values(cls, values: np.ndarray, has_holes: bool, channels: int) -> "Alphabet":
        """Later planes are differences from the first, which doubles their range."""
        return cls(values, has_holes, (len(values) - 1).bit_length() + (channels > 1))


def code_alphabet(coder: Coder, like: np.ndarray, alphabet: Alphabet | None = None) -> Alphabet:
    """`like` has the tile's shape and type."""
    has_holes = bool(coder.raw(alphabet is not None and alphabet.has_holes, 1))
    if like.dtype == np.int32:
        return Alphabet(None, has_holes, 1 + coder.raw(alphabet.change_bits - 1 if alphabet else 0, 5))
    values = code_ascending(coder, alphabet.values if alphabet else None)
    coder.charge(Section.VALUE_SET)
    if has_holes and (like.shape[2] > 1 or len(values) > 65535):
        raise FormatError("damaged: holes where there can be none")
    return Alphabet.of_values(values, has_holes, like.shape[2])
