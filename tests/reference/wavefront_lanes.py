"""What the wavefront's models share: format-wavefront.md, from "Planes, bands and steps" to "Tokens"."""

from reference.arithmetic import HOLE, magnitude, median, wrap

# The numbers of the neighbours in the rows y − 4 to y, each from its first column.
NUMBERS = {
    (0, -4): (17,),
    (-2, -3): (21, 18, 13, 15, 20),
    (-3, -2): (19, 11, 9, 5, 8, 10, 16),
    (-4, -1): (23, 14, 7, 3, 1, 2, 6),
    (-4, 0): (22, 12, 4, 0),
}
MARGIN = 4


def steps(tile):
    """For each step, (lane, x, y) of the lanes inside, and whether it is one of the seven that end a band."""
    for top in range(0, tile.height, 32):
        rows = min(32, tile.height - top)
        busy = tile.width + 3 * (rows - 1)
        for s in range(busy + 7):
            yield [(r, s - 3 * r, top + r) for r in range(rows) if 0 <= s - 3 * r < tile.width], s >= busy


class Grid:
    """The fields of a plane's pixels, in one list. Only the first `count` neighbours are looked at."""

    def __init__(self, tile, outside, count, has_margins=True):
        self.width, self.has_margins = tile.width, has_margins
        self.stride = tile.width + 2 * MARGIN
        self.pixels = [outside] * (self.stride * (MARGIN + tile.height + 1))
        offsets = {i: dy * self.stride + dx for (first, dy), row in NUMBERS.items() for dx, i in enumerate(row, first)}
        self.offsets = [offsets[i] for i in range(count)]

    def place(self, x, y):
        return (y + MARGIN) * self.stride + x + MARGIN

    def neighbours(self, x, y):
        place = self.place(x, y)
        return [self.pixels[place + offset] for offset in self.offsets]

    def put(self, x, y, pixel):
        self.pixels[self.place(x, y)] = pixel
        if self.has_margins and x == 0:
            self.pixels[self.place(-MARGIN, y + 1) : self.place(0, y + 1)] = [pixel] * MARGIN
        if self.has_margins and x == self.width - 1:
            self.pixels[self.place(x + 1, y) : self.place(x + 1 + MARGIN, y)] = [pixel] * MARGIN


def reach_base_scale(n):
    """From the neighbours n, for the counting and network models."""
    sums = [n[1].D + 2, n[0].D + 1, n[2].D + 3, n[3].D + 3]
    least = min(sums)
    return min(least, 255), n[(1, 0, 2, 3)[sums.index(least)]].V, (3 * n[0].S + 2 * n[1].S + 2 * n[2].S + n[6].S) >> 3


class Forecast:
    """What the live and counting models make of a pixel's neighbours: their values V, and G, which is 1 at holes."""

    def __init__(self, V, G, fallback, bits):
        self.bits = bits
        self.prediction = fallback if G[0] or G[1] or G[3] else median(V[0], V[1], wrap(V[0] + V[1] - V[3], bits))
        self.c = c = [wrap(v - self.prediction, bits) for v in V]
        both = wrap(c[0] + c[1], bits)
        self.other = c[2] if magnitude(c[2], bits) > magnitude(both, bits) else both
        self.holes = sum(g << i for i, g in enumerate(G)) if any(G[:4]) else 0

    def sample(self, pattern, token, size):
        lean = -1 if pattern < 0 else 1
        if token == 1:
            return HOLE
        if token == 0:
            offset = 0
        elif token < 5:
            offset = self.other + lean * (token - 3)
        else:
            offset = lean * (size + 1) * (1 if token % 2 else -1)
        return wrap(self.prediction + offset, self.bits)


def weighted(weights, digits):
    return sum(weight * digit for weight, digit in zip(weights, digits, strict=True))
