"""A tile's alphabet and its list of values."""

from itertools import pairwise
from typing import NamedTuple

from reference.arithmetic import median, wrap
from reference.reading import fresh_contexts, require


class Alphabet(NamedTuple):
    has_holes: bool
    values: list | None
    highest: int
    escape_bits: int


def read_tail(coder, length):
    return 2 ** (length - 1) + coder.raw(length - 1) if length else 0


def read_long(coder):
    return read_tail(coder, coder.uniform(65))


def read_gaps(coder, count):
    contexts, gaps, spread = fresh_contexts(), [1, 1, 1], 0
    for _ in range(count):
        expected = median(*gaps[-3:])
        chosen = 4 * min(spread >> 2, 7) + 2 * (gaps[-1] != expected) + (expected == 1)
        k = 0
        while k < 64 and coder.flag(contexts[chosen, k]):
            k += 1
        miss = read_tail(coder, k)
        is_shorter = 0 < miss < expected and coder.flag(contexts[chosen, "shorter"])
        gaps.append((expected - miss if is_shorter else expected + miss) % 2**64)
        spread += 2 * k - ((spread + 3) >> 2)
    return gaps[3:]


def read_list(coder):
    further, folded = coder.raw(16), read_long(coder)
    values = [-(folded + 1) // 2 if folded % 2 else folded // 2]
    if further:
        unit, is_even = read_long(coder), coder.raw(1)
        if is_even or unit:
            for gap in [1] * further if is_even else read_gaps(coder, further):
                values.append(wrap(values[-1] + gap * unit, 64))
        else:
            values += [0] * further
    require(all(a < b for a, b in pairwise(values)), "the list does not ascend")
    return values


def read_alphabet(coder, channels, maxval, nodata):
    """Wide samples have no maxval."""
    has_holes = bool(coder.raw(1))
    if maxval is None:
        return Alphabet(has_holes, None, 2**31 - 1, coder.raw(5) + 1)
    values = read_list(coder)
    require(values[0] >= 0 and values[-1] <= maxval, "a value is out of range")
    require(not has_holes or (channels == 1 and len(values) < 65536 and nodata is not None), "there can be no holes")
    return Alphabet(has_holes, values, len(values) - 1, (len(values) - 1).bit_length() + (channels == 3))
