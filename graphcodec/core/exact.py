"""Logarithm and exponential from + − × ÷ alone, so that every machine gets the same bits. Good to 1e-9."""

import cython
from cython.cimports.libc.string import memcpy


def log2(value: cython.double) -> cython.double:
    """For positive, normal values."""
    bits: cython.ulonglong = 0
    one: cython.ulonglong = 1
    memcpy(cython.address(bits), cython.address(value), 8)
    exponent: cython.int = cython.cast(cython.int, bits >> 52) - 1023
    bits = (bits & ((one << 52) - 1)) | (one * 1023 << 52)
    memcpy(cython.address(value), cython.address(bits), 8)
    if value > 1.4142135623730951:
        value *= 0.5
        exponent += 1
    # The series of 2 artanh(z) / ln 2.
    z: cython.double = (value - 1.0) / (value + 1.0)
    s: cython.double = z * z
    series: cython.double = 1.0 + s * (1.0 / 3 + s * (1.0 / 5 + s * (1.0 / 7 + s * (1.0 / 9 + s * (1.0 / 11)))))
    return exponent + 2.8853900817779268 * z * series


def exp2(power: cython.double) -> cython.double:
    """Powers beyond ±1000, and NaN, are clamped."""
    if not power > -1000.0:
        power = -1000.0
    if power > 1000.0:
        power = 1000.0
    biased: cython.int = cython.cast(cython.int, power + 1023.5)
    x: cython.double = (power - (biased - 1023)) * 0.6931471805599453
    tail: cython.double = 1.0 / 24 + x * (1.0 / 120 + x * (1.0 / 720 + x * (1.0 / 5040 + x * (1.0 / 40320))))
    bits: cython.ulonglong = cython.cast(cython.ulonglong, biased) << 52
    scale: cython.double = 0.0
    memcpy(cython.address(scale), cython.address(bits), 8)
    return scale * (1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6 + x * tail))))


def sigmoid(logit: cython.double) -> cython.double:
    return 1.0 / (1.0 + exp2(-1.4426950408889634 * logit))


def evaluate(value: float) -> tuple[float, float, float]:
    """log2, exp2 and sigmoid of a positive value, for callers in Python."""
    return log2(value), exp2(value), sigmoid(value)
