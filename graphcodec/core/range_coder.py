# mypy: disable-error-code="attr-defined, has-type"
"""The binary arithmetic coder.

Each piece of syntax is written once, as `value = coder.something(value)`. A writer stores the value and
returns it, a reader ignores it and returns what was stored, and a counter adds its cost to `counted`.
"""

from typing import Any

import cython
from cython.cimports.graphcodec.core.exact import log2
from cython.cimports.graphcodec.core.range_coder import (
    CERTAIN,
    COUNT,
    GOLOMB_CONTEXTS,
    READ,
    WRITE,
    Context,
    Direction,
    Section,
)
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy

from graphcodec.errors import FormatError

SECTION_NAMES = ("parameters", "modes", "edges", "coefficients", "holes", "value set", "samples", "filters")
FAST_MEMORY = cython.declare(cython.int, 24)
SLOW_MEMORY = cython.declare(cython.int, 400)

COSTS = cython.declare(cython.float[4096])
RATES = cython.declare(cython.int[512])
for entry in range(4096):
    COSTS[entry] = -log2((entry + 0.5) / 4096)
for entry in range(512):
    RATES[entry] = 65536 // (2 * entry + 4)


def chance_of_one(context: cython.pointer[Context]) -> cython.int:
    return 32768 + ((context.fast + 3 * context.slow) >> 2)


def adapt(context: cython.pointer[Context], value: cython.int) -> cython.void:
    """Two running means that start as the Krichevsky–Trofimov estimate and then forget at different speeds."""
    goal: cython.int = 32752 if value else -32752
    seen: cython.int = context.seen
    context.fast += ((goal - context.fast) * RATES[min(seen, FAST_MEMORY)] + 16384) >> 15
    context.slow += ((goal - context.slow) * RATES[seen] + 16384) >> 15
    context.seen += seen < SLOW_MEMORY


def cost_of(value: cython.int, chance: cython.int) -> cython.float:
    """Bits for `value` when a one has `chance` in 65536."""
    return COSTS[(chance if value else CERTAIN - chance) >> 4]


class Coder:
    """A range coder with 32 bits of range. A reader sees zeros past the end, so a writer drops trailing zeros.

    Syntax that reads an impossible value sets `damaged`, carries on with a harmless one, and ends soon.
    A writer with a `budget` sets it too once it has used more bytes than that, and its output is then void.
    """

    def __init__(self, direction: Direction, source: bytes = b"") -> None:
        self.direction = direction
        self.budget = 0
        self.reading = direction == READ
        self.adapting = direction != COUNT
        self.range = ~cython.cast(cython.uint, 0)
        if self.reading:
            self.source = source
            self.buffer = cython.cast(cython.p_uchar, self.source)
            self.size = len(source)
            for _ in range(4):
                self.shift_in()

    def __dealloc__(self) -> None:
        if not self.reading:
            free(self.buffer)

    def bit(self, value: cython.int, chance: cython.int) -> cython.int:
        """Code 0 or 1, where a one has `chance` in 65536; 0 < chance < 65536."""
        if self.direction == COUNT:
            self.counted += cost_of(value, chance)
            return value
        split: cython.uint = (cython.cast(cython.ulonglong, self.range) * chance) >> 16
        split = self.range - split
        if self.reading:
            value = self.offset >= split
            self.offset -= split if value else 0
        else:
            self.low += split if value else 0
        self.range = self.range - split if value else split
        while self.range < (1 << 24):
            self.range <<= 8
            if self.reading:
                self.shift_in()
            else:
                self.shift_out()
        return value

    def predicted(self, value: cython.int, probability: cython.double) -> cython.int:
        """Code 0 or 1 with a model's probability of a one, which may be anything, NaN included."""
        if not probability > 0.0:
            probability = 0.0
        return self.bit(value, 1 + cython.cast(cython.int, min(probability, 1.0) * (CERTAIN - 2)))

    def flag(self, context: cython.pointer[Context], value: cython.int) -> cython.int:
        value = self.bit(value, chance_of_one(context))
        if self.adapting:
            adapt(context, value)
        return value

    def raw(self, value: cython.int, bits: cython.int) -> cython.int:
        """Code the low `bits` bits of a value, at most 30, at one bit each."""
        coded: cython.int = 0
        place: cython.int
        for place in range(bits - 1, -1, -1):
            coded |= self.bit((value >> place) & 1, CERTAIN // 2) << place
        return coded

    def uniform(self, value: cython.int, limit: cython.int) -> cython.int:
        """Code one of `limit` equally likely values from 0."""
        first: cython.int = 0
        while limit > 1:
            upper: cython.int = limit >> 1
            chance: cython.int = cython.cast(cython.longlong, upper) * CERTAIN // limit
            if self.bit(value >= first + limit - upper, chance):
                first += limit - upper
                limit = upper
            else:
                limit -= upper
        return first

    def golomb(self, contexts: cython.pointer[Context], value: cython.int) -> cython.int:
        """Code 0 <= value < 2**30 - 1 as Exp-Golomb, with GOLOMB_CONTEXTS contexts for its length."""
        length: cython.int = 0
        while self.flag(contexts + length, (value + 1) >> (length + 1) != 0):
            length += 1
            if length == GOLOMB_CONTEXTS - 2:
                self.damaged = True
                return 0
        return (1 << length) + self.raw(value + 1, length) - 1

    def tell(self) -> cython.double:
        """Bits used so far."""
        if self.direction == COUNT:
            return self.counted
        return 8.0 * (self.position - 4 * self.reading) + 32.0 - log2(self.range)

    def charge(self, section: Section) -> cython.void:
        """Put the bits used since the last charge on this section's account."""
        now: cython.double = self.tell()
        self.spent[cython.cast(cython.int, section)] += now - self.charged
        self.charged = now

    def shift_in(self) -> cython.void:
        self.offset = (self.offset << 8) | (self.buffer[self.position] if self.position < self.size else 0)
        self.position += 1

    def shift_out(self) -> cython.void:
        if self.position == self.size:
            grown: cython.p_void = realloc(self.buffer, 2 * self.size + 4096)
            if not grown:
                self.out_of_memory = True
                return
            self.buffer = cython.cast(cython.p_uchar, grown)
            self.size = 2 * self.size + 4096
        carry: cython.bint = self.low >> 32 != 0
        behind: cython.Py_ssize_t = self.position
        while carry and behind > 0:
            behind -= 1
            self.buffer[behind] += 1
            carry = self.buffer[behind] == 0
        self.buffer[self.position] = (self.low >> 24) & 255
        self.position += 1
        if 0 < self.budget < self.position - 4:
            self.damaged = True
        self.low = (self.low & 0xFFFFFF) << 8

    def fork(self) -> Any:
        """A new writer that goes on from where this one stands. It has no budget, and no account of sections."""
        assert self.direction == WRITE
        twin: Coder = Coder(WRITE)
        twin.buffer = cython.cast(cython.p_uchar, realloc(cython.NULL, self.position + 1))
        if not twin.buffer or self.out_of_memory:
            raise MemoryError
        if self.position:
            memcpy(twin.buffer, self.buffer, self.position)
        twin.size = twin.position = self.position
        twin.low, twin.range = self.low, self.range
        return twin

    def finish(self) -> bytes:
        """The shortest bytes that read back as everything written."""
        assert self.direction == WRITE
        below: cython.ulonglong = ~cython.cast(cython.uint, 0)
        while (self.low + below) & ~below >= self.low + self.range:
            below >>= 8
        self.low = (self.low + below) & ~below
        for _ in range(4):
            self.shift_out()
        if self.out_of_memory:
            raise MemoryError
        return self.buffer[: self.position].rstrip(b"\0")

    def check(self) -> None:
        if self.damaged:
            raise FormatError("damaged: the coded samples make no sense")

    def bits_by_section(self) -> dict[str, float]:
        return {name: bits for name, bits in zip(SECTION_NAMES, self.spent, strict=True) if bits}
