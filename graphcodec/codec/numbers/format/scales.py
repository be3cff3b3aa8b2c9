"""Scales: the four ways from a signed 64-bit number to a sample. None gives a lower sample for a higher number."""

import math
import struct
from dataclasses import astuple, dataclass

import numpy as np

from graphcodec.caching import cached_attribute
from graphcodec.codec.numbers.format.packing import pack_columns, unpack_columns
from graphcodec.codec.sample_type import limits_of, patterns_of
from graphcodec.core.fields import Reader, number, sized
from graphcodec.errors import FormatError, NewerFormatError

MOST_LISTED = 1 << 20
TABLED_BITS = 16


def in_type(reals: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """The nearest finite samples, ties to even."""
    return (reals if dtype.kind == "f" else np.rint(reals)).clip(*limits_of(dtype)).astype(dtype)


@dataclass(frozen=True)
class Bits:
    """Integers as they are, and floats in the order of their bits. The lowest `zeros` bits of each are 0."""

    zeros: int = 0

    def samples(self, numbers: np.ndarray, dtype: np.dtype) -> np.ndarray:
        if dtype.kind != "f":
            lowest, highest = map(int, limits_of(dtype))
            return (numbers.clip(lowest >> self.zeros, highest >> self.zeros) << self.zeros).astype(dtype)
        largest = int(patterns_of(np.array(np.finfo(dtype).max, dtype))) >> self.zeros
        ordered = numbers.clip(~largest, largest).astype(f"i{dtype.itemsize}")
        signs = ordered >> (8 * dtype.itemsize - 1)
        return ((ordered ^ signs) << self.zeros | signs << (8 * dtype.itemsize - 1)).view(dtype)

    def numbers(self, samples: np.ndarray) -> np.ndarray:
        """The inverse, which drops the lowest bits."""
        if samples.dtype.kind != "f":
            return samples.astype(np.int64) >> self.zeros
        signed, top = samples.view(f"i{samples.itemsize}"), 8 * samples.itemsize - 1
        return ((signed ^ (signed >> top & (1 << top) - 1)) >> self.zeros).astype(np.int64)


@dataclass(frozen=True)
class Linear:
    """Even steps. Both factors are needed, as k / 1000 is not always k × 0.001."""

    step: float
    divisor: float = 1.0

    def samples(self, numbers: np.ndarray, dtype: np.dtype) -> np.ndarray:
        with np.errstate(over="ignore"):
            return in_type(numbers * self.step / self.divisor, dtype)


@dataclass(frozen=True)
class Geometric:
    """0 stands for 0, and ±k for ±(origin × ratio^(k − 1) − offset)."""

    origin: float
    ratio: float
    offset: float = 0.0

    def samples(self, numbers: np.ndarray, dtype: np.dtype) -> np.ndarray:
        """The power is a product over the bits of the exponent, lowest first. A table holds the first factors."""
        exponents = np.maximum(np.where(numbers < 0, ~numbers, numbers - 1), 0)
        bits, table, factor = int(exponents.max(initial=0)).bit_length(), np.array([self.origin]), self.ratio
        with np.errstate(over="ignore"):
            for _ in range(min(bits, TABLED_BITS)):
                table, factor = np.append(table, table * factor), factor * factor
            powers = table[exponents & len(table) - 1]
            for place in range(TABLED_BITS, bits):
                powers, factor = np.where(exponents >> place & 1, powers * factor, powers), factor * factor
        return in_type(np.where(numbers, np.copysign(powers - self.offset, numbers), 0), dtype)


@dataclass(frozen=True)
class Listed:
    """Places in a list of numbers of the scale `Bits`, which is stored as differences."""

    count: int
    stream: bytes

    @classmethod
    def of(cls, ascending: np.ndarray) -> "Listed":
        return cls(len(ascending), pack_columns([np.diff(ascending, prepend=0).view(np.uint64)]))

    @cached_attribute
    def entries(self) -> np.ndarray:
        return unpack_columns(self.stream, [(8, self.count)])[0].cumsum(dtype=np.uint64).view(np.int64)

    def samples(self, numbers: np.ndarray, dtype: np.dtype) -> np.ndarray:
        return Bits().samples(self.entries.take(numbers, mode="clip"), dtype)


Scale = Bits | Linear | Geometric | Listed
SCALES = (Bits, Linear, Geometric, Listed)  # a file names one by its place here


def scale_to_bytes(scale: Scale) -> bytes:
    start = number(SCALES.index(type(scale)))
    if isinstance(scale, Bits):
        return start + number(scale.zeros)
    if isinstance(scale, Listed):
        return start + number(scale.count) + sized(scale.stream)
    return start + b"".join(struct.pack("<d", real) for real in astuple(scale))


def read_scale(reader: Reader, dtype: np.dtype) -> Scale:
    if (place := reader.number()) >= len(SCALES):
        raise NewerFormatError(f"scale {place}")
    kind = SCALES[place]
    if kind is Bits:
        if (zeros := reader.number()) < 8 * dtype.itemsize:
            return Bits(zeros)
    elif kind is Listed:
        if 0 < (count := reader.number()) <= MOST_LISTED:
            return Listed(count, reader.sized())
    elif kind is Linear:
        step, divisor = struct.unpack("<2d", reader.take(16))
        if 0 < step < math.inf and 0 < divisor < math.inf:
            return Linear(step, divisor)
    else:
        origin, ratio, offset = struct.unpack("<3d", reader.take(24))
        if 0 <= offset < origin < math.inf and 1 <= ratio < math.inf:
            return Geometric(origin, ratio, offset)
    raise FormatError("damaged: the value map has no possible scale")
