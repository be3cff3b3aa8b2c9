"""format-texture.md, "Functions", and two phrases that the texture layer's pages use often."""

import numpy as np

from reference.arithmetic import length, single, sum_in_order
from reference.samples_mixture import rough

SIDES = 4, 8, 16, 32, 64


def lg(n):
    return length(n) - 1


def slog(v):
    return rough(1.0 + single(v))


def signed(v):
    return np.copysign(slog(abs(v)), v)


def decay(d):
    value = 1.0 - np.minimum(d, 20.0) / 256.0
    for _ in range(8):
        value = value * value
    return value


def dot(a, b):
    products = a * b
    m = len(products) // 16 * 16
    s = sum_in_order(products[:m].reshape(-1, 16)) if m else np.zeros(16, single)
    for k in (8, 4, 2, 1):
        s = s[:k] + s[k:]
    return sum_in_order(np.concatenate([s, products[m:]]))


def which(value, options):
    """[value = i] for each option i."""
    return [value == option for option in options]


def rank(value, limits):
    """How many of the limits are at most the value."""
    return sum(limit <= value for limit in limits)
