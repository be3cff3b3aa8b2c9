"""format-texture-transforms.md: the kinds of path, and "The basis of a path"."""

import math
from functools import lru_cache

import numpy as np

from reference.arithmetic import single


def path_basis(kind, side):
    """The vectors of the path along a side, as rows."""
    n = side.length
    links = [float(kind != "unlinked")] * (n - 1)
    if kind == "weighted":
        ratios = np.diff(side.near(np.arange(n))).astype(float) / 1.5
        links = (0.02 + 1.0 / (1.0 + ratios * ratios)).tolist()
    return solve(tuple(links), {"tied": 0, "end-tied": n - 1}.get(kind))


@lru_cache(256)
def solve(links, self_loop):
    n = len(links) + 1
    link = [*links, 0.0]  # so that link[-1] is 0 too
    a = [(i == self_loop) + link[i] + link[i - 1] for i in range(n)]
    b = [-weight for weight in links]
    z = np.eye(n)
    last, steps = n - 1, 0
    while last > 0 and steps < 30 * n:
        first = last
        while first > 0 and abs(b[first - 1]) > 1e-6:
            first -= 1
        if first == last:
            last -= 1
        else:
            step(a, b, z, first, last)
            steps += 1
    for row in z:
        row *= np.sign(row[abs(row) >= 1e-4][0])
    return single(z[sorted(range(n), key=lambda i: int(a[i] * 262144.0 + 0.5))])


def step(a, b, z, first, last):
    half = 0.5 * (a[last - 1] - a[last])
    square = b[last - 1] * b[last - 1]
    root = math.sqrt(half * half + square) * (-1 if half < 0 else 1)
    kept = a[first] - a[last] + square / (half + root)
    bulge = b[first]
    for r in range(first, last):
        square = kept * kept + bulge * bulge
        if square < 1e-200:
            return
        norm = math.sqrt(square)
        cosine, sine = kept * (1.0 / square) * norm, bulge * (1.0 / square) * norm
        if r > first:
            b[r - 1] = norm
        mixed = sine * (a[r + 1] - a[r]) + 2.0 * cosine * b[r]
        a[r] += sine * mixed
        a[r + 1] -= sine * mixed
        b[r] = kept = cosine * mixed - b[r]
        if r + 1 < last:
            bulge = sine * b[r + 1]
            b[r + 1] *= cosine
        z[r], z[r + 1] = cosine * z[r] + sine * z[r + 1], cosine * z[r + 1] - sine * z[r]
