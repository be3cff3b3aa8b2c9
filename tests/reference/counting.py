"""The counting model."""

from bisect import bisect_right
from collections import deque
from typing import NamedTuple

from reference.arithmetic import HOLE, clamp, diff, log, median, size_of, wrap
from reference.reading import require
from reference.wavefront import HOLE_TOKEN, Plane, base_reach_scale, change_of, class_of, other_of, steps, weighted


class Pixel(NamedTuple):
    V: int = 0
    D: int = 255
    S: int = 768


class Outlook:
    def __init__(self, near):
        self.base, self.reach, self.scale = base_reach_scale(near)
        V, G = [pixel.V for pixel in near], [pixel.D != 0 for pixel in near]
        self.prediction = self.base if G[0] or G[1] or G[3] else median(V[0], V[1], wrap(V[0] + V[1] - V[3]))
        c = [wrap(value - self.prediction) for value in V]
        self.other, self.octave = other_of(c, 32), self.scale >> 8
        unit = 2 ** max(self.octave - 2, 0)
        if any(G[:4]):
            self.pattern, self.context = self.other, 128 * min(self.octave, 5) + sum(G[i] << i for i in range(7))
        elif self.octave < 2 and -1 <= self.other <= 1:
            self.pattern = sum(3 ** (6 - i) * clamp(c[i], 1) for i in range(7))
            self.context = 768 + (self.scale >> 7) + 4 * abs(self.pattern)
        else:
            grades = (clamp(each, 1) * (1 + (size_of(each) > unit) + (size_of(each) > 3 * unit)) for each in c)
            self.pattern = weighted((343, 49, 7, 1), grades)
            self.context = 5144 + min(self.octave, 7) + 8 * abs(self.pattern)

    def sample(self, token, size):
        return HOLE if token == HOLE_TOKEN else wrap(self.prediction + change_of(token, size, self.other, self.pattern))

    def pixel(self, sample):
        if sample == HOLE:
            return Pixel(self.base, self.reach, self.scale)
        return Pixel(sample, 0, self.scale + ((log(4 * abs(diff(sample, self.prediction)) + 1) - self.scale) >> 2))


class Table:
    def __init__(self, prior):
        self.prior, self.starts, self.counts, self.due = prior, prior, [0] * 31, 4

    def count(self, token):
        self.counts[token] += 1
        self.due -= 1
        if self.due:
            return
        seen = sum(self.counts)
        a = 32736 * 65536 // (seen + 16)
        b = 16 * a // 32767
        self.starts = [t + ((a * sum(self.counts[:t]) + b * self.prior[t]) >> 16) for t in range(32)]
        self.due = (seen >> 2) + 4
        if seen > 1024:
            self.counts = [count - (count >> 1) for count in self.counts]


class Streams:
    def __init__(self, source, escape_bits):
        self.source, self.escape_bits = source, escape_bits
        self.states = deque(source.little(8) for _ in range(4))
        bits = source.sized()
        self.bits, self.bits_left = int.from_bytes(bits, "little"), 8 * len(bits)

    def read_token(self, starts):
        state = self.states.popleft()
        slot = state % 32768
        token = bisect_right(starts, slot) - 1
        require(token < 31, "a slot has no token")
        state = (state >> 15) * (starts[token + 1] - starts[token]) + slot - starts[token]
        self.states.append(state * 2**32 + self.source.little(4) if state < 2**31 else state)
        return token

    def read_size(self, size_class, octave):
        z = max(octave - 3, 0)
        if size_class < 4:
            k, first = z, size_class * 2**z
        elif size_class < 6:
            k, first = z + 1, (2 * size_class - 4) * 2**z
        elif size_class < 12:
            k, first = z + size_class - 3, 2 ** (z + size_class - 3)
        else:
            k, first = self.escape_bits, 0
        require(k <= self.bits_left, "the bits run out")
        size = first + (self.bits & (2**k - 1))
        self.bits, self.bits_left = self.bits >> k, self.bits_left - k
        return size

    def check(self):
        has_ended = self.source.is_used_up() and self.bits_left < 8 and set(self.states) == {2**31}
        require(has_ended, "the streams do not end as they should")


def read_counting(source, shape, alphabet, priors):
    """The samples of each plane, by (x, y)."""
    height, width, channels = shape
    streams, planes, tables = (
        Streams(source, alphabet.escape_bits),
        [Plane(width, Pixel()) for _ in range(channels)],
        {},
    )

    def table_of(plane, context):
        if (plane, context) not in tables:
            tables[plane, context] = Table(priors["starts"][priors["numbers"][context]].tolist())
        return tables[plane, context]

    for places in steps(width, height):
        for plane in planes:
            outlooks = [Outlook(plane.neighbours(x, y, 7)) for x, y in places]
            tokens = [streams.read_token(table_of(plane, outlook.context).starts) for outlook in outlooks]
            for place, outlook, token in zip(places, outlooks, tokens, strict=True):
                table_of(plane, outlook.context).count(token)
                size = streams.read_size(class_of(token), outlook.octave) if token >= 5 else 0
                plane.samples[place] = outlook.sample(token, size)
                plane.pixels[place] = outlook.pixel(plane.samples[place])
    streams.check()
    return [plane.samples for plane in planes]
