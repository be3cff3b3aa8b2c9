# mypy: disable-error-code="attr-defined, has-type"
"""Memory for the arrays that have an entry for each node of a pyramid.

They are filled once and soon dropped, so faults on fresh pages of 4 kB would take a fifth of the time. Where the
system has huge pages, the arrays are packed into those.
"""

import mmap

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import ARENA_ALIGNMENT, Arena, octet_address

HUGE_PAGE = 2 << 20
# The least that is mapped at a time. Pages that are never touched cost nothing.
LEAST_MAPPING = 8 * HUGE_PAGE
# Fewer nodes would leave most of each huge page unused.
LEAST_NODES = 50000


def huge_pages(size: int) -> np.ndarray | None:
    """So many zero bytes, or None if the system will not give them in this way."""
    try:
        mapping = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
        mapping.madvise(mmap.MADV_HUGEPAGE)
    except (AttributeError, OSError):
        return None
    return np.frombuffer(mapping, np.uint8)


class Room:
    """Like an `Arena`, it gives zeroed, aligned blocks. One that will stay mostly empty is best taken last."""

    def __init__(self, nodes: int) -> None:
        self.arena = Arena()
        # A checked build has no alignment, and needs each block on its own to see overruns.
        self.is_large = nodes >= LEAST_NODES and ARENA_ALIGNMENT > 1

    def take(self, count: cython.Py_ssize_t, item_size: cython.Py_ssize_t) -> cython.p_void:
        size: cython.size_t = (count * item_size // ARENA_ALIGNMENT + 1) * ARENA_ALIGNMENT
        if self.is_large and size > self.end - self.next:
            pages = huge_pages(max(size, LEAST_MAPPING) + HUGE_PAGE)
            self.is_large = pages is not None
            if pages is not None:
                self.arena.arrays.append(pages)
                start: cython.size_t = cython.cast(cython.size_t, octet_address(pages))
                self.next, self.end = (start // HUGE_PAGE + 1) * HUGE_PAGE, start + len(pages)
        if not self.is_large:
            return self.arena.take(count, item_size)
        self.next += size
        return cython.cast(cython.p_void, self.next - size)

    def ints(self, count: cython.Py_ssize_t) -> cython.p_int:
        return cython.cast(cython.p_int, self.take(count, cython.sizeof(cython.int)))

    def floats(self, count: cython.Py_ssize_t) -> cython.p_float:
        return cython.cast(cython.p_float, self.take(count, cython.sizeof(cython.float)))

    def octets(self, count: cython.Py_ssize_t) -> cython.p_uchar:
        return cython.cast(cython.p_uchar, self.take(count, 1))
