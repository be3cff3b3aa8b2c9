"""The live model."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from reference.arithmetic import clamp, median, wrap
from reference.reading import fresh_contexts, require
from reference.wavefront import HOLE_TOKEN, PLACES, change_of, class_of, other_of, steps, weighted

ESCAPE, HOLE_INDEX = 63, 65535


class Pixel(NamedTuple):
    V: int = 0
    S: int = 32
    G: int = 1


class Outlook(NamedTuple):
    context: int
    pattern: int
    prediction: int
    other: int
    scale: int


def read_choices(coder, trained):
    choices, contexts, context = trained.copy(), fresh_contexts(), -1
    for _ in range(coder.raw(16)):
        context += coder.golomb(contexts) + 1
        require(context < len(choices), "a table is chosen for no context")
        choices[context] = coder.raw(6)
    return choices


def look(pixels, x, y):
    V, S, G = zip(*(pixels.get((x + PLACES[i][0], y + PLACES[i][1]), Pixel()) for i in range(7)), strict=True)
    if G[0] or G[1] or G[3]:
        prediction = next((V[i] for i in range(3) if not G[i]), V[0])
    else:
        prediction = median(V[0], V[1], wrap(V[0] + V[1] - V[3], 16))
    c = [wrap(value - prediction, 16) for value in V]
    other, scale = other_of(c, 16), (2 * S[0] + S[1] + S[2]) >> 2
    level = scale >> 4
    if any(G[:4]):
        pattern, context = other, 128 * min(level >> 1, 11) + sum(G[i] << i for i in range(7))
    elif level < 4 and -2 <= other <= 2:
        pattern = weighted((3375, 675, 135, 27, 9, 3, 1), (clamp(c[i], 2 if i < 4 else 1) for i in range(7)))
        context = 1536 + 8438 * level + abs(pattern)
    else:
        pattern = weighted((343, 49, 7, 1), (clamp(each, 2) + (each > 3) - (each < -3) for each in c))
        context = 35288 + 1201 * min(level, 19) + abs(pattern)
    return Outlook(context, pattern, prediction, other, scale)


def pixel_of(outlook, token, size):
    if token == HOLE_TOKEN:
        return Pixel(outlook.prediction, outlook.scale, 1)
    sample = wrap(outlook.prediction + change_of(token, size, outlook.other, outlook.pattern), 16)
    m = 0 if token == 0 else 6 if token < 5 else (token + 3) >> 1
    return Pixel(sample, outlook.scale + ((16 * m - outlook.scale) >> 2), 0)


class Stream:
    def __init__(self, source, widths):
        self.source, self.states = source, [source.little(4) for _ in range(32)]
        self.starts = np.pad(widths.cumsum(axis=1), ((0, 0), (1, 0))).tolist()

    def take(self, lane, bits):
        self.states[lane], taken = divmod(self.states[lane], 2**bits)
        return taken

    def refill(self):
        self.states = [state * 2**16 + self.source.little(2) if state < 2**16 else state for state in self.states]

    def read_step(self, tables):
        """Each lane's token and size, given its table."""
        tokens = {}
        for lane, table in tables.items():
            slot, starts = self.take(lane, 9), self.starts[table]
            token = tokens[lane] = bisect_right(starts, slot) - 1
            self.states[lane] = self.states[lane] * (starts[token + 1] - starts[token]) + slot - starts[token]
        self.refill()
        if ESCAPE in tokens.values():
            tokens = {lane: self.take(lane, 6) if token == ESCAPE else token for lane, token in tokens.items()}
            self.refill()
        sizes = {lane: class_of(token) for lane, token in tokens.items()}
        if large := {lane: size for lane, size in sizes.items() if size > 3}:
            for lane, size_class in large.items():
                k, top = (14, 1) if size_class >= 28 else ((size_class >> 1) - 1, 2 + (size_class & 1))
                sizes[lane] = top * 2**k + self.take(lane, k)
            self.refill()
        return tokens, sizes


def read_live(coder, source, shape, table):
    """The indices of each plane, by (x, y)."""
    height, width, channels = shape
    choices = [read_choices(coder, table["choices"]) for _ in range(channels)]
    stream, planes, indices = Stream(source, table["widths"]), [{} for _ in choices], [{} for _ in choices]
    for places in steps(width, height, closing=0):
        for number, pixels in enumerate(planes):
            outlooks = {y % 32: look(pixels, x, y) for x, y in places}
            tokens, sizes = stream.read_step({lane: choices[number][each.context] for lane, each in outlooks.items()})
            for x, y in places:
                pixel = pixels[x, y] = pixel_of(outlooks[y % 32], tokens[y % 32], sizes[y % 32])
                origin = indices[0][x, y] if number else 0
                indices[number][x, y] = HOLE_INDEX if pixel.G else (pixel.V + origin) % 65536
    require(source.is_used_up() and set(stream.states) == {2**16}, "the stream does not end as it should")
    return indices
