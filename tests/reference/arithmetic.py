"""The notation of docs/format-wavefront.md."""

HOLE = -(2**31)


def wrap(a, bits=32):
    half = 1 << (bits - 1)
    return (a + half) % (2 * half) - half


def size_of(a, bits=32):
    """The specification's abs, which leaves the most negative number as it is."""
    return wrap(abs(a), bits)


def clamp(a, most):
    return max(-most, min(a, most))


def log(a):
    e = a.bit_length() - 1
    return 256 * (e - 1) + (256 * a >> e)


def diff(a, b):
    return clamp(wrap(a - b), 2**19)


def median(a, b, c):
    return sorted((a, b, c))[1]


def with_sign(size, of):
    return -size if of < 0 else size


def mix(key, *values):
    for value in values:
        key = (key + value) * 0x9E3779B1 % 2**32
    return key
