"""Numberings: a scale, with the way from a sample to the number that suits it best."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphcodec.codec.numbers.format.scales import Bits, Geometric, Linear, Listed, Scale

LARGEST_NUMBER = 2.0**60  # two of them can be subtracted
HASH_BITS, HASH_FACTOR = 18, np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Numbering:
    """`numbers` may give anything for a hole. What it gives is checked, unless it `is_sure`."""

    scale: Scale
    numbers: Callable[[np.ndarray], np.ndarray]
    is_sure: bool = False


def whole(reals: np.ndarray) -> np.ndarray:
    return np.rint(reals, out=reals).clip(-LARGEST_NUMBER, LARGEST_NUMBER, out=reals).astype(np.int64)


def by_bits(zeros: int = 0) -> Numbering:
    return Numbering(Bits(zeros), Bits(zeros).numbers, is_sure=not zeros)


def by_rounded_bits(zeros: int) -> Numbering:
    """Floats with a shorter mantissa."""

    def numbers(samples: np.ndarray) -> np.ndarray:
        full = Bits().numbers(samples)
        signs = full >> 63
        return ((full ^ signs) + (1 << zeros >> 1) >> zeros) ^ signs

    return Numbering(Bits(zeros), numbers)


def by_steps(step: float, divisor: float = 1.0) -> Numbering:
    return Numbering(Linear(step, divisor), lambda samples: whole(np.divide(samples, step / divisor, dtype=np.float64)))


def by_ratios(ratio: float, least: float, offset: float = 0.0) -> Numbering:
    """Magnitudes plus the offset grow by the ratio. Without an offset they start at `least`."""
    origin, growth = offset * ratio or least, math.log(ratio)

    def numbers(samples: np.ndarray) -> np.ndarray:
        places = (np.log(np.abs(samples, dtype=np.float64) + offset) - math.log(origin)) / growth + 1
        return whole(np.copysign(np.maximum(places, 0), samples))

    return Numbering(Geometric(origin, ratio, offset), numbers)


def by_list(used: np.ndarray, levels: np.ndarray | None = None, places: np.ndarray | None = None) -> Numbering:
    """`used` has the numbers by `Bits` of all valid samples. Each is a level, or else takes the one at its place."""

    def slots(numbers: np.ndarray) -> np.ndarray:
        return (numbers.view(np.uint64) * HASH_FACTOR >> np.uint64(64 - HASH_BITS)).view(np.int64)

    guesses = np.zeros(1 << HASH_BITS, np.int32)  # a search for each sample would take ten times as long
    guesses[slots(used)] = np.arange(len(used))

    def numbers(samples: np.ndarray) -> np.ndarray:
        wanted = Bits().numbers(samples)
        ranks = guesses[slots(wanted)].astype(np.int64)
        missed = np.flatnonzero(used[ranks] != wanted)
        ranks[missed] = used[:-1].searchsorted(wanted[missed])
        return ranks if places is None else places[ranks]

    return Numbering(Listed.of(used if levels is None else levels), numbers, is_sure=True)
