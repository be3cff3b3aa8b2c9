"""Method 0: format-samples.md, "Samples" and "A plane of indices"."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from reference.adaptive import ContextSum
from reference.arithmetic import bucket, clamp, length, median
from reference.reading import require, require_known
from reference.samples_network import NetworkModel
from reference.stand_ins import Plane

# For each weight of the filter, its neighbours as (down, across), without their opposites.
FILTER_NEIGHBOURS = (
    [(0, 1)],
    [(1, 0)],
    [(1, 1)],
    [(1, -1)],
    [(0, 2)],
    [(2, 0)],
    [(1, 2), (1, -2)],
    [(2, 1), (2, -1)],
    [(0, 3), (0, 4)],
    [(3, 0), (2, 2), (2, -2)],
)


def read_samples(coder, tile, holes):
    image = np.full((tile.height, tile.width, tile.channels), tile.nodata or 0)
    if holes.all():
        return image
    model = coder.raw(6)
    require_known(model < 16, f"model {model} of samples")
    guides = []

    def read_indices(top):
        plane = Plane(holes)
        if top:
            if model < 2:
                reader = MedianModel(coder, plane, top, guides[:], model)
            else:
                reader = NetworkModel(coder, plane, top, guides[:], model, tile.table_set)
            for y in range(tile.height):
                reader.read_row(y)
            guides.insert(0, reader)
        return np.array(plane.inside())

    if tile.channels == 3 and coder.raw(1):
        colours = read_palette(coder, tile.maxval)
        return np.array(colours)[read_indices(len(colours) - 1)]
    for channel in (1, 0, 2) if tile.channels == 3 else (0,):
        values = read_value_set(coder, tile.maxval)
        indices = read_indices(len(values) - 1)
        samples = np.array(values)[indices]
        if coder.raw(1):
            weights = [coder.raw(7) - 64 for _ in FILTER_NEIGHBOURS]
            samples = filtered(samples, ranks_of(values)[indices], holes, weights, tile)
        image[~holes, channel] = samples[~holes]
    return image


def read_value_set(coder, maxval):
    first = coder.uniform(maxval + 1)
    extent = coder.uniform(maxval + 1 - first)
    n = extent + 1
    if extent >= 2 and not coder.raw(1):
        n = 2 + coder.uniform(extent - 1)
    d = max(n - 1, 1)
    points = read_subset(coder, n) if n > 2 and coder.raw(1) else range(n)
    return [first + (i * extent + (d >> 1)) // d for i in points]


def read_subset(coder, n):
    numbers = ContextSum(coder)
    points, gaps, misses, spread = [0], [1, 1, 1], [0, 0], 0
    while points[-1] < n - 1:
        expected = median(*gaps[-3:])
        recent = bucket(misses[-1], 3), bucket(misses[-2], 3)
        misses.append(numbers.signed((0, bucket(expected, 17), recent, bucket(spread, 17))))
        gaps.append(expected + misses[-1])
        points.append(points[-1] + gaps[-1])
        spread += 2 * abs(misses[-1]) - ((spread + 3) >> 2)
        require(gaps[-1] >= 1 and points[-1] < n, "a gap of the value set is out of range")
    return points


def read_palette(coder, maxval):
    numbers = ContextSum(coder)
    colours = [[0, 0, 0]]
    for _ in range(1 + coder.uniform(4096)):
        r = numbers.signed((0, 0, (0, 0), (0, 0)))
        g = numbers.signed((0, 1, (1, bucket(r, 9)), (1, bucket(2 * r, 9))))
        b = numbers.signed((0, 2, (2, bucket(g, 9)), (2, bucket(2 * r + 4 * g, 9))))
        colours.append([clamp(old + step, 0, maxval) for old, step in zip(colours[-1], (r, g, b), strict=True)])
    return colours[1:]


def ranks_of(values):
    gaps = [b - a for a, b in pairwise(values)]
    steps = [3 if gap > 4 * min(gaps[max(i - 1, 0) : i + 2]) else 1 for i, gap in enumerate(gaps)]
    return np.cumsum([0, *steps])


def filtered(values, ranks, holes, weights, tile):
    def neighbour(array, down, across):
        return np.pad(array, 4)[4 + down :, 4 + across :][: tile.height, : tile.width]

    total = 0
    for weight, places in zip(weights, FILTER_NEIGHBOURS, strict=True):
        for place in places + [(-down, -across) for down, across in places]:
            counts = neighbour(~holes, *place) & (abs(neighbour(ranks, *place) - ranks) <= 2)
            total += counts * weight * (neighbour(values, *place) - values)
    samples = np.clip(values + ((total + 128) >> 8), 0, tile.maxval)
    return np.where(samples == tile.nodata, values, samples)


def predict(plane, x, y):
    left, above = plane(x - 1, y), plane(x, y - 1)
    return median(left, above, left + above - plane(x - 1, y - 1))


class MedianModel:
    """Models 0 and 1."""

    def __init__(self, coder, plane, top, guides, model):
        self.plane, self.top, self.guides, self.model = plane, top, guides, model
        self.numbers = ContextSum(coder)
        self.size = defaultdict(int)

    def read_row(self, y):
        self.plane.read_row(y, self.read_index)

    def guess_and_surprise(self, x, y):
        if not (self.guides and x > 0 and y > 0):
            return predict(self.plane, x, y), 0
        guide = self.guides[0].plane
        guess = guide(x, y) + predict(lambda *at: self.plane(*at) - guide(*at), x, y)
        return clamp(guess, 0, self.top), bucket(guide(x, y) - predict(guide, x, y), 4)

    def read_index(self, x, y):
        guess, surprise = self.guess_and_surprise(x, y)

        def d(a, b):
            return self.plane(x + a, y + b) - guess

        left, above, ahead = d(-1, 0), d(0, -1), d(1, -1)
        s = min(self.size[x - 1] + self.size[x] + self.size[x + 1], 1023)
        contexts = [
            tuple(bucket(v, 3) for v in (left, above, ahead, d(-1, -1))),
            (length(s) + length(s + (s >> 1)), surprise),
        ]
        if self.model == 1:
            contexts += [
                tuple(clamp(v, 2) for v in (d(-2, 0), d(0, -2), d(2, -1), d(1, -2), left + above + ahead)),
                (bucket(left + above, 12), bucket(ahead, 12)),
            ]
        m = self.numbers.signed(contexts)
        self.size[x] = (self.size[x] + 3 * abs(m) + 2) >> 2
        return clamp(guess + m, 0, self.top)
