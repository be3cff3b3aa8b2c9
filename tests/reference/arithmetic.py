"""The notation of format-arithmetic.md, and of "Arithmetic" in format-wavefront.md.

A single is a `numpy.float32`, and a double is a Python float. In NumPy 2, a Python number beside a single is rounded
to a single, as the pages want. So their ⟦a + b⟧ is `single(float(a) + float(b))` here.
"""

import math

import numpy as np

single = np.float32
HOLE = -(2**31)


def clamp(a, low, high=None):
    """With one limit m, to −m..m."""
    if high is None:
        low, high = -low, low
    return low if a < low else high if a > high else a


def clamp_singles(a, low, high):
    """Gives singles also where a limit applies, which `clamp` would give as it is written."""
    return np.minimum(np.maximum(a, single(low)), single(high))


def sign(a):
    return (a > 0) - (a < 0)


length = int.bit_length


def bucket(a, m):
    return sign(a) * min(length(a), m)


def median(a, b, c):
    return sorted((a, b, c))[1]


def combine(a, b):
    k = (a + b + 1) * 0x9E3779B1 % 2**32
    return k ^ k >> 15


def pattern(singles):
    return singles.view(np.int32)


def sum_in_order(terms):
    """Along the first axis. NumPy's sum keeps the order only across rows in memory; its running sum always does."""
    if terms[0].size == 1:
        return np.cumsum(terms, axis=0)[-1]
    return np.add.reduce(np.ascontiguousarray(terms), axis=0)


def sum_of_doubles(terms, start=0.0):
    """In order. Python's own sum makes up for the rounding of its steps, which the pages do not."""
    for term in terms:
        start += float(term)
    return start


def exp2(p):
    p = -1000.0 if math.isnan(p) else clamp(p, 1000.0)
    k = math.floor(p + 1023.5) - 1023
    x = (p - k) * 0.6931471805599453
    t = 1.0 / 24 + x * (1.0 / 120 + x * (1.0 / 720 + x * (1.0 / 5040 + x * (1.0 / 40320))))
    return 2.0**k * (1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6 + x * t))))


def sigmoid(logit):
    return 1.0 / (1.0 + exp2(-1.4426950408889634 * logit))


def log2(v):
    m, k = math.frexp(v)
    if 2 * m <= 1.4142135623730951:
        m, k = 2 * m, k - 1
    z = (m - 1.0) / (m + 1.0)
    s = z * z
    t = 1.0 + s * (1.0 / 3 + s * (1.0 / 5 + s * (1.0 / 7 + s * (1.0 / 9 + s * (1.0 / 11)))))
    return k + 2.8853900817779268 * z * t


SQUASHED = {t: single(sigmoid(t / 128.0)) for t in range(-1534, 1535)}


def squash(logit):
    return SQUASHED[int(clamp(logit, 11.99) * 128.0)]


def wrap(a, bits=32):
    """To a signed number, so that a ⊕ b is wrap(a + b). It takes arrays too."""
    half = 1 << bits - 1
    return (a + half & 2 * half - 1) - half


def magnitude(a, bits=32):
    """The wavefront's abs, under which the most negative number stays as it is."""
    return a if a >= 0 else wrap(-a, bits)


def log(a):
    e = length(a) - 1
    return 256 * (e - 1) + (256 * a >> e)


def diff(a, b):
    return a - b if abs(a - b) <= 2**19 else clamp(wrap(a - b), 2**19)
