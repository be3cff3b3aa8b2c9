# mypy: disable-error-code="attr-defined, has-type"
"""Corrects a model's logit by what has happened before in the same contexts.

Each context remembers by how much the model fell short there, which gives one Newton step for the logit. The steps of
all contexts, and any hints from the caller, are added with weights that are learned too.
"""

import cython
from cython.cimports.graphcodec.coders.samples.format.context_sum import squash
from cython.cimports.graphcodec.coders.samples.format.refiner import HINTS, INPUTS, KEYS, Slot
from cython.cimports.graphcodec.core.instructions import bit_length, prefetch
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import Coder

PRIOR_EVIDENCE = cython.declare(cython.float, 0.5)
FADING = cython.declare(cython.float, 0.01)
LONGEST_STEP = cython.declare(cython.float, 6.0)
FIRST_WEIGHT = cython.declare(cython.float, 0.15)
RATE = cython.declare(cython.float, 0.005)
MOST_SLOT_BITS = cython.declare(cython.int, 17)
GOLDEN = cython.declare(cython.uint, 0x9E3779B1)


def combine(key: cython.uint, value: cython.uint) -> cython.uint:
    """A hash of both."""
    key = (key + value + 1) * GOLDEN
    return key ^ (key >> 15)


class Refiner:
    """Before each decision, set `keys` and any `hints` (changes of the logit)."""

    def __init__(self, coder: Coder, kinds: cython.int, pixels: cython.int) -> None:
        self.coder = coder
        self.arena = Arena()
        self.shift = 32 - min(max(bit_length(pixels), 10), MOST_SLOT_BITS)
        self.slots = cython.cast(cython.pointer[Slot], self.arena.take(1 << (32 - self.shift), cython.sizeof(Slot)))
        self.weights = self.arena.floats(kinds * INPUTS)
        place: cython.int
        for place in range(kinds * INPUTS):
            self.weights[place] = FIRST_WEIGHT if place % INPUTS < KEYS else 0.0

    def full_key(self, kind: cython.int, index: cython.int) -> cython.uint:
        return (self.keys[index] + (kind * KEYS + index << 25)) * GOLDEN

    def fetch(self, kind: cython.int) -> cython.void:
        """Start loading the contexts of the present keys from memory."""
        index: cython.int
        for index in range(KEYS):
            prefetch(self.slots + (self.full_key(kind, index) >> self.shift))

    def decide(self, kind: cython.int, logit: cython.float, value: cython.int) -> cython.int:
        """Code 0 or 1. Each kind of decision has its own weights."""
        keys = cython.declare(cython.uint[KEYS])
        surplus = cython.declare(cython.float[INPUTS])
        evidence = cython.declare(cython.float[INPUTS])
        inputs = cython.declare(cython.float[INPUTS])
        sums = cython.declare(cython.float[4], [0, 0, 0, 0])
        weights: cython.p_float = self.weights + kind * INPUTS
        index: cython.int
        lane: cython.int
        slot: cython.pointer[Slot]
        for index in range(KEYS):
            keys[index] = self.full_key(kind, index)
            slot = self.slots + (keys[index] >> self.shift)
            # Another context's slot counts as empty. A product, unlike a branch, does not wait for the memory.
            is_own: cython.float = slot.key == keys[index]
            surplus[index], evidence[index] = slot.surplus * is_own, slot.evidence * is_own
        for index in range(KEYS):
            inputs[index] = max(min(surplus[index] / (evidence[index] + PRIOR_EVIDENCE), LONGEST_STEP), -LONGEST_STEP)
        for index in range(HINTS):
            inputs[KEYS + index] = self.hints[index]
        for index in range(0, INPUTS, 4):
            for lane in range(4):
                sums[lane] += weights[index + lane] * inputs[index + lane]
        chance: cython.float = squash(logit + (sums[0] + sums[2]) + (sums[1] + sums[3]))
        value = self.coder.bit(value, 1 + cython.cast(cython.int, chance * 65534.0))
        change: cython.float = RATE * (value - chance)
        for index in range(INPUTS):
            weights[index] += change * inputs[index]
        chance = squash(logit)
        shortfall: cython.float = value - chance
        spread: cython.float = chance - chance * chance
        kept: cython.float = 1.0 - FADING * spread
        for index in range(KEYS):
            slot = self.slots + (keys[index] >> self.shift)
            slot[0] = Slot(keys[index], surplus[index] * kept + shortfall, evidence[index] * kept + spread)
        return value
