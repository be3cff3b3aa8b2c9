"""format-texture-filters.md, "Cells": what the network of restoration is given."""

import numpy as np

from reference.arithmetic import sum_in_order
from reference.surface_filter import four
from reference.texture_functions import lg


def sums(picture):
    return sum_in_order(np.moveaxis(four(picture), 2, 0))


def for_each_sample(cells):
    return cells.repeat(2, axis=0).repeat(2, axis=1)


def with_spare_columns(cells):
    return np.pad(cells, ((0, 0), (0, -cells.shape[1] % 4), (0, 0)))


def blur(cells):
    s = np.pad(cells, 1, "edge")
    t = s[:-2] + s[2:] + 2.0 * s[1:-1]
    return (t[:, :-2] + t[:, 2:] + 2.0 * t[:, 1:-1]) / 16.0


def guided_change(picture, first_plane):
    def detail(s):
        return s - for_each_sample(blur(sums(s))) / 4.0

    def local(s):
        return for_each_sample(blur(blur(blur(sums(s)))))

    g, own = detail(first_plane), detail(picture)
    return g * (local(g * own) / (local(g * g) + 1.0)) - own


def signals_of(picture, plane):
    mean, d = sums(picture) / 4.0, plane.samples - plane.predicted
    values = [
        four(picture - for_each_sample(mean)),
        np.diff(mean, axis=1, append=mean[:, -1:]),
        np.diff(mean, axis=0, append=mean[-1:]),
        four(d / np.sqrt(8.0 * abs(d) + 16.0)),
        four(2.0 * (plane.samples - picture)),
    ]
    if plane.guides:
        values.append(four(4.0 * guided_change(picture, plane.guides[0].finished)))
    return with_spare_columns(np.clip(np.dstack(values) * 512.0, -32000, 32000).astype(np.int64))


def facts_of(plane):
    facts = np.zeros((plane.height, plane.width, 6), np.int64)
    for block in plane.decoded:
        own, size = block.of(facts), lg(block.width * block.height)
        own[:] = 0, 0, 64 * (size - 7), 4 * block.density, 256 * (block.transform == 0), 256 * bool(plane.guides)
        own[:, 0, 0] = own[0, :, 1] = 256
    return with_spare_columns(facts[::2, ::2])
