"""Flags that are almost always 0."""

import cython
from cython.cimports.graphcodec.coders.surface.format.tally import Tally
from cython.cimports.graphcodec.core.range_coder import Coder


def code_rare(coder: Coder, tally: cython.pointer[Tally], value: cython.int) -> cython.int:
    value = coder.predicted(value, tally.ones / tally.total)
    tally.total += 1
    # As a branch, this lets the next flag's division start before this flag is known.
    if value:
        tally.ones += 1
    return value
