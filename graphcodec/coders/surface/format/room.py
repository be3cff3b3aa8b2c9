# mypy: disable-error-code="attr-defined, has-type"
"""Memory for the arrays that have an entry for each node of a pyramid.

They are filled once and soon dropped, so faults on fresh pages of 4 kB would take a fifth of the time. Where the
system has huge pages, the arrays are packed into those.
"""

import cython
from cython.cimports.graphcodec.core.memory import ARENA_ALIGNMENT, Arena, octet_address
from cython.cimports.libc.string import memset

from graphcodec.coders.surface.format.pages import HUGE_PAGE, borrow

# Fewer nodes would leave most of each huge page unused.
LEAST_NODES = 50000
MOST_SPOILED = cython.declare(cython.Py_ssize_t, 1 << 19)


class Room:
    """Like an `Arena`, it gives zeroed, aligned blocks. One that will stay mostly empty is best reserved, and last."""

    def __init__(self, nodes: int) -> None:
        self.arena = Arena()
        # A checked build has no alignment, and needs each block on its own to see overruns.
        self.is_large = nodes >= LEAST_NODES and ARENA_ALIGNMENT > 1

    def reserve(self, count: cython.Py_ssize_t, item_size: cython.Py_ssize_t) -> cython.p_void:
        """A block that may hold anything. A small one is spoiled on purpose, so that tests show a read too soon."""
        size: cython.size_t = (count * item_size // ARENA_ALIGNMENT + 1) * ARENA_ALIGNMENT
        if self.is_large and size > self.end - self.next:
            loan = borrow(size)
            self.is_large = loan is not None
            if loan is not None:
                self.arena.arrays.append(loan)
                start: cython.size_t = cython.cast(cython.size_t, octet_address(loan.pages))
                self.next, self.end = (start // HUGE_PAGE + 1) * HUGE_PAGE, start + len(loan.pages)
                self.is_blank = loan.is_blank
        if not self.is_large:
            return memset(self.arena.take(count, item_size), 0xA5, min(count * item_size, MOST_SPOILED))
        self.next += size
        return cython.cast(cython.p_void, self.next - size)

    def take(self, count: cython.Py_ssize_t, item_size: cython.Py_ssize_t) -> cython.p_void:
        if not self.is_large:
            return self.arena.take(count, item_size)
        block: cython.p_void = self.reserve(count, item_size)
        return block if self.is_large and self.is_blank else memset(block, 0, count * item_size)

    def ints(self, count: cython.Py_ssize_t) -> cython.p_int:
        return cython.cast(cython.p_int, self.take(count, cython.sizeof(cython.int)))

    def floats(self, count: cython.Py_ssize_t) -> cython.p_float:
        return cython.cast(cython.p_float, self.take(count, cython.sizeof(cython.float)))

    def octets(self, count: cython.Py_ssize_t) -> cython.p_uchar:
        return cython.cast(cython.p_uchar, self.take(count, 1))
