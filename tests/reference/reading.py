"""Fields of bytes and the range coder, from docs/format.md."""

from collections import defaultdict


class DamageError(Exception):
    pass


def require(condition, what):
    if not condition:
        raise DamageError(what)


class Bytes:
    def __init__(self, data):
        self.data, self.position = data, 0

    def is_used_up(self):
        return self.position == len(self.data)

    def take(self, count):
        require(self.position + count <= len(self.data), "a field lies beyond the end")
        self.position += count
        return self.data[self.position - count : self.position]

    def rest(self):
        return self.take(len(self.data) - self.position)

    def little(self, count):
        return int.from_bytes(self.take(count), "little")

    def sized(self):
        size = 0
        for place in range(8):
            byte = self.little(1)
            size += (byte & 127) << 7 * place
            if byte < 128:
                return self.take(size)
        raise DamageError("a number is too long")


class Context:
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
    return defaultdict(Context)


class RangeDecoder:
    def __init__(self, data):
        self.range, self.offset = 2**32 - 1, int.from_bytes(data[:4].ljust(4, b"\0"), "big")
        self.bytes = iter(data[4:])

    def bit(self, chance):
        split = self.range - self.range * chance // 65536
        bit = int(self.offset >= split)
        self.offset, self.range = (self.offset - split, self.range - split) if bit else (self.offset, split)
        while self.range < 2**24:
            self.range, self.offset = self.range * 256, (self.offset * 256 + next(self.bytes, 0)) % 2**32
        return bit

    def raw(self, count):
        return sum(self.bit(32768) << place for place in reversed(range(count)))

    def uniform(self, n):
        value = 0
        while n > 1:
            upper = n // 2
            value, n = (value + n - upper, upper) if self.bit(65536 * upper // n) else (value, n - upper)
        return value

    def flag(self, context):
        bit = self.bit(context.chance())
        context.update(bit)
        return bit

    def golomb(self, contexts):
        k = 0
        while self.flag(contexts[k]):
            k += 1
            require(k < 30, "Exp-Golomb is too long")
        return 2**k + self.raw(k) - 1
