# mypy: disable-error-code="attr-defined, has-type"
"""A bounded cache for transforms whose bases are slow to build. It changes no result."""

from collections.abc import Mapping

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, UP
from cython.cimports.graphcodec.coders.papers.transforms.transform import Transform
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.libc.string import memcmp, memcpy

CACHE_BYTES = 16 << 20
PROBES = cython.declare(cython.int, 8)


class CachedTransform(Transform):
    """A subclass overrides `construct`, and its `forward` and `inverse` read `basis`."""

    def __init__(self, settings: Mapping, has_loops: bool, basis_bytes: int) -> None:
        super().__init__(settings, has_loops)
        self.area = self.size * self.size
        if self.size > 8:
            raise ValueError("a general graph has at most 8×8 nodes")
        # A slot holds the graph's weights, its frequencies and its basis.
        self.slot_doubles = 3 * self.area + (basis_bytes + 7) // 8
        self.slot_count = CACHE_BYTES // (8 * self.slot_doubles)
        self.arena = Arena()
        self.slots = self.arena.doubles(self.slot_count * self.slot_doubles)
        self.last_used = cython.cast(cython.p_longlong, self.arena.take(self.slot_count, 8))

    def construct(self, weights: cython.p_double) -> cython.void:
        """Fill `basis` and `frequencies`. The weight of a link that leaves the block is that of a self-loop."""

    def prepare(self, weights: cython.p_double, sides: cython.int) -> cython.void:
        key_bytes: cython.size_t = 2 * self.area * cython.sizeof(cython.double)
        loops: cython.int = sides if self.has_loops else 0
        memcpy(self.key, weights, key_bytes)
        place: cython.int
        for place in range(self.size):
            self.key[2 * place * self.size + LEFT] *= loops >> LEFT & 1
            self.key[2 * place + UP] *= loops >> UP & 1
        slot: cython.int = 0
        found: cython.bint = self.find_slot(cython.address(slot))
        self.uses += 1
        self.last_used[slot] = self.uses
        start: cython.p_double = self.slots + slot * self.slot_doubles
        self.frequencies = start + 2 * self.area
        self.basis = start + 3 * self.area
        if not found:
            self.builds += 1
            memcpy(start, self.key, key_bytes)
            self.construct(self.key)

    def find_slot(self, slot: cython.p_int) -> cython.bint:
        """The slot that holds `key`, or else the one near it that was used the longest ago."""
        digest: cython.uint = 0
        link: cython.int
        for link in range(2 * self.area):
            digest = (digest + cython.cast(cython.uint, self.key[link] * 4093.0)) * 16777619
            digest ^= digest >> 15
        first: cython.int = digest % self.slot_count
        slot[0] = first
        probe: cython.int
        for probe in range(PROBES):
            tried: cython.int = (first + probe) % self.slot_count
            if self.last_used[tried] and not memcmp(self.slots + tried * self.slot_doubles, self.key, 16 * self.area):
                slot[0] = tried
                return True
            if self.last_used[tried] < self.last_used[slot[0]]:
                slot[0] = tried
        return False
