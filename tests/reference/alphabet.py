"""format-wavefront.md, "The alphabet" and "A list of values"."""

from itertools import pairwise

from reference.arithmetic import length, median, wrap
from reference.reading import fresh_contexts, require


class Alphabet:
    def __init__(self, coder, tile):
        self.has_holes = coder.raw(1)
        if tile.wide:
            self.values, self.highest, self.escape_bits = None, 2**31 - 1, coder.raw(5) + 1
            return
        self.values = read_list(coder)
        self.highest = len(self.values) - 1
        self.escape_bits = length(self.highest) + (tile.channels == 3)
        require(self.values[0] >= 0 and self.values[-1] <= tile.maxval, "a listed value is out of range")
        may_have_holes = tile.channels == 1 and len(self.values) < 65536 and tile.nodata is not None
        require(may_have_holes or not self.has_holes, "the tile cannot have holes")


def read_tail(coder, k):
    return 2 ** (k - 1) + coder.raw(k - 1) if k else 0


def read_long(coder):
    return read_tail(coder, coder.uniform(65))


def read_list(coder):
    n = coder.raw(16) + 1
    f = read_long(coder)
    values = [-(f + 1) // 2 if f % 2 else f // 2]
    if n == 1:
        return values
    unit, even = read_long(coder), coder.raw(1)
    if unit == 0 and not even:
        values += [0] * (n - 1)
    else:
        for gap in [1] * (n - 1) if even else read_gaps(coder, n - 1):
            values.append(wrap(values[-1] + gap * unit, 64))
    require(all(a < b for a, b in pairwise(values)), "the list does not ascend")
    return values


def read_gaps(coder, count):
    contexts, gaps, spread = fresh_contexts(), [1, 1, 1], 0
    for _ in range(count):
        expected = median(*gaps[-3:])
        group = 4 * min(spread >> 2, 7) + 2 * (gaps[-1] != expected) + (expected == 1)
        k = 0
        while k < 64 and coder.flag(contexts[group, k]):
            k += 1
        miss = read_tail(coder, k)
        shorter = 0 < miss < expected and coder.flag(contexts[group, "shorter"])
        gaps.append((expected - miss if shorter else expected + miss) % 2**64)
        spread += 2 * k - ((spread + 3) >> 2)
    return gaps[3:]
