"""format-texture-levels.md: "A level" and "Contexts"."""

from collections import defaultdict
from typing import NamedTuple

from reference import tables
from reference.arithmetic import sign
from reference.reading import AdaptiveContext, DamageError, fresh_contexts
from reference.texture_functions import rank

# By bracket: its start, and its raw bits.
BRACKETS = [(start, 0) for start in range(6)] + [(6, 1), (8, 2), (12, 2), (16, 3), (24, 3), (32, 5), (64, 6), (128, 6)]


class Level(NamedTuple):
    k: int
    state: int

    @property
    def value(self):
        return 2 * self.k - (self.state & 1) * sign(self.k)


class LevelReader:
    """`bits` reads the bits of brackets, signs and ends: a ContextBits or a NetworkBits."""

    def __init__(self, coder, bits):
        self.coder, self.bits, self.exp_golomb = coder, bits, fresh_contexts()

    def read(self, block):
        bits, levels, state = self.bits, [], 0
        bits.start_block(block)
        for i, (u, v) in enumerate(block.basis.scan):
            bits.start_level(i, u, v, state)
            bracket = 0
            while bracket < 13 and bits.bracket(bracket):
                bracket += 1
            k, raw_bits = BRACKETS[bracket]
            if bracket == 13:
                k += 64 * min(self.coder.exp_golomb(self.exp_golomb), 2**22)
            k += self.coder.raw(raw_bits)
            if k and bits.negative(k):
                k = -k
            end = k and bits.end(bracket)
            levels.append(Level(k, state))
            bits.finish_level(levels[-1])
            if end:
                return levels
            state = (state >> 1) ^ (18 * (state & 1)) ^ (4 * (k & 1))
        raise DamageError("a block's levels have no end")


class ContextBits:
    def __init__(self, coder, header):
        self.coder, self.contexts = coder, {}
        self.chances = tables.load(header.table, header.table_set)["level_chances"]

    def start_block(self, block):
        self.kind = rank(len(block.basis.scan), (33, 65, 257)) + 4 * (block.transform >= 11)
        self.z = defaultdict(int)

    def start_level(self, i, u, v, state):
        z, self.place = self.z, (u, v)
        activity = 2 * (z[u - 1, v] + z[u, v - 1]) + z[u - 2, v] + z[u - 1, v - 1] + z[u, v - 2]
        self.band = rank(u + v, (1, 2, 3, 5, 8, 12, 19))
        self.row = 12 * (state & 1) + rank(activity, (1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 31))

    def flag(self, j):
        index = self.kind, self.band, self.row, j
        if index not in self.contexts:
            context = self.contexts[index] = AdaptiveContext()
            context.fast = context.slow = int((float(self.chances[index]) - 0.5) * 65472.0)
            context.seen = 60
        return self.coder.flag(self.contexts[index])

    bracket = flag

    def negative(self, magnitude):
        return self.coder.raw(1)

    def end(self, bracket):
        return self.flag(14)

    def finish_level(self, level):
        self.z[self.place] = min(abs(level.k), 4) + (abs(level.k) >= 6)
