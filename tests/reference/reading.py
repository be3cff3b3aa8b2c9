"""Bytes, numbers and the range coder: format.md, "Conventions" and "Arithmetic coding"."""

from collections import defaultdict


class DamageError(Exception):
    """The file breaks a rule of the format."""


class NewerError(Exception):
    """The file uses something that the format keeps for later."""


class NotCoveredError(Exception):
    """The file uses a part of the format that this decoder leaves out."""

    def __init__(self, tool):
        super().__init__(f"{tool} is not covered by the reference decoder")


def require(holds, damage):
    if not holds:
        raise DamageError(damage)


def require_known(holds, what):
    if not holds:
        raise NewerError(f"{what} is kept for later")


class Bytes:
    def __init__(self, data):
        self.data = data
        self.position = 0

    def left(self):
        return len(self.data) - self.position

    def take(self, count):
        require(count <= self.left(), "a field runs past the end")
        self.position += count
        return self.data[self.position - count : self.position]

    def rest(self):
        return self.take(self.left())

    def unsigned(self, size):
        return int.from_bytes(self.take(size), "little")

    def number(self):
        value = 0
        for place in range(8):
            byte = self.unsigned(1)
            value |= (byte & 127) << (7 * place)
            if byte < 128:
                return value
        raise DamageError("a number has more than 8 bytes")

    def sized(self):
        return self.take(self.number())


class AdaptiveContext:
    def __init__(self):
        self.fast = self.slow = self.seen = 0

    def chance(self):
        return 32768 + ((self.fast + 3 * self.slow) >> 2)

    def update(self, bit):
        goal = 32752 if bit else -32752
        self.fast += ((goal - self.fast) * (32768 // (min(self.seen, 24) + 2)) + 16384) >> 15
        self.slow += ((goal - self.slow) * (32768 // (self.seen + 2)) + 16384) >> 15
        self.seen = min(self.seen + 1, 400)


def fresh_contexts():
    """Adaptive contexts under any names."""
    return defaultdict(AdaptiveContext)


class Tally:
    def __init__(self, ones, total):
        self.ones, self.total = float(ones), float(total)


class RangeDecoder:
    def __init__(self, data):
        self.range = 2**32 - 1
        self.offset = int.from_bytes(data[:4].ljust(4, b"\0"), "big")
        self.bytes = iter(data[4:])

    def bit(self, chance):
        split = self.range - (self.range * chance >> 16)
        bit = int(self.offset >= split)
        if bit:
            self.offset -= split
            self.range -= split
        else:
            self.range = split
        while self.range < 2**24:
            self.range *= 256
            self.offset = (self.offset * 256 + next(self.bytes, 0)) % 2**32
        return bit

    def raw(self, count):
        value = 0
        for _ in range(count):
            value = 2 * value + self.bit(32768)
        return value

    def step(self):
        e, m = self.raw(5), self.raw(9)
        return (1 + m / 512) * 2.0 ** (e - 6)

    def uniform(self, n):
        """u(n)."""
        value = 0
        while n > 1:
            half = n // 2
            if self.bit(65536 * half // n):
                value, n = value + n - half, half
            else:
                n -= half
        return value

    def predicted(self, p):
        return self.bit(1 + int(65534 * min(p, 1.0)) if p > 0 else 1)

    def tally(self, counts):
        bit = self.predicted(counts.ones / counts.total)
        counts.ones += bit
        counts.total += 1
        return bit

    def flag(self, context):
        bit = self.bit(context.chance())
        context.update(bit)
        return bit

    def exp_golomb(self, contexts):
        k = 0
        while self.flag(contexts[k]):
            k += 1
            require(k < 30, "Exp-Golomb is too long")
        return 2**k + self.raw(k) - 1
