"""Huge pages, lent out and kept for the next tile, since fresh ones can take longer to get than a tile to decode."""

import mmap

import numpy as np

HUGE_PAGE = 2 << 20
# The least that is mapped at a time. Pages that are never touched cost nothing.
LEAST_MAPPING = 8 * HUGE_PAGE
# Of address space, most of which is never touched. The system may take the rest back when it is short.
MOST_KEPT = 192 * HUGE_PAGE
spare: dict[int, mmap.mmap] = {}


class Loan:
    """`pages` has at least the bytes asked for after its first huge page boundary. It is spare again when this dies."""

    def __init__(self, mapping: mmap.mmap, is_blank: bool) -> None:
        self.mapping, self.pages, self.is_blank = mapping, np.frombuffer(mapping, np.uint8), is_blank

    def __del__(self, kept: dict[int, mmap.mmap] = spare) -> None:
        if sum(map(len, list(kept.values()))) + len(self.mapping) <= MOST_KEPT:
            try:
                self.mapping.madvise(mmap.MADV_FREE)
            except (AttributeError, OSError):
                return
            kept[id(self.mapping)] = self.mapping


def borrow(size: int) -> Loan | None:
    """None if the system has no huge pages. There is no lock, which a fork could leave held: one `pop` wins."""
    size = max(size, LEAST_MAPPING) + HUGE_PAGE
    for length, key in sorted((len(mapping), key) for key, mapping in spare.copy().items()):
        if length >= size and (mapping := spare.pop(key, None)) and len(mapping) >= size:
            return Loan(mapping, False)
    try:
        mapping = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
        mapping.madvise(mmap.MADV_HUGEPAGE)
    except (AttributeError, OSError):
        return None
    return Loan(mapping, True)
