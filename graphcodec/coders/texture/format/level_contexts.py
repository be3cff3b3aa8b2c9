# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The cheap model of trellis-coded levels: adaptive contexts, which also price levels for the encoder's search.

Levels go from low frequencies to high. Each is a magnitude and, unless it is zero, a sign and a flag for the end.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.texture.format.level_contexts import (
    ACTIVITIES,
    ACTIVITY_CLASS,
    BRACKET_OF,
    BRACKETS,
    CLIPPED_OF,
    END,
    PLACE_BITS,
    ROW,
    ROWS,
    ROWS_PER_BAND,
    bracket_of,
    next_state,
)
from cython.cimports.graphcodec.coders.texture.format.scans import BANDS, Scan
from cython.cimports.graphcodec.core.memory import float_address
from cython.cimports.graphcodec.core.range_coder import CERTAIN, Coder, Context

FLOORS = cython.declare(cython.int[BRACKETS], [0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 64, 128])
# For the last bracket this is only what the search expects: its place has an Exp-Golomb code.
PLACE_BITS[:] = [0, 0, 0, 0, 0, 0, 1, 2, 2, 3, 3, 5, 6, 10]
LARGEST_MAGNITUDE = cython.declare(cython.int, 1 << 28)
# How many decisions a trained starting point is worth.
PRIOR_WEIGHT = cython.declare(cython.int, 60)

# A level adds its clipped magnitude to the activity of later ones: twice if adjacent, once for the next three.
CLIPPED_OF[:] = [0, 1, 2, 3, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5]
BRACKET_OF[:] = (np.searchsorted(FLOORS, range(129), "right") - 1).tolist()
ACTIVITY_CLASS[:] = np.searchsorted([1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 31], range(36), "right").tolist()


def kind_of(scan: cython.pointer[Scan], rotated: cython.bint) -> cython.int:
    return (scan.count > 32) + (scan.count > 64) + (scan.count > 256) + 4 * rotated


def code_within(
    coder: Coder, escapes: cython.pointer[Context], bracket: cython.int, magnitude: cython.int
) -> cython.int:
    """The magnitude, once its bracket is known."""
    if bracket < 6:
        return bracket
    place = max(magnitude - FLOORS[bracket], 0)
    if bracket < BRACKETS - 1:
        return FLOORS[bracket] + coder.raw(place, PLACE_BITS[bracket])
    high = min(coder.golomb(escapes, place >> 6), LARGEST_MAGNITUDE >> 6)
    return FLOORS[bracket] + (high << 6) + coder.raw(place, 6)


class LevelContexts:
    def __init__(self, chances: np.ndarray) -> None:
        """`chances` has the probability of a one for each context."""
        assert chances.size == ROWS * ROW
        start = float_address(chances)
        for row in range(ROWS):
            for column in range(ROW):
                lean = cython.cast(cython.int, (start[row * ROW + column] - 0.5) * (CERTAIN - 64))
                self.contexts[row][column] = Context(lean, lean, PRIOR_WEIGHT)

    def row_at(self, scan: cython.pointer[Scan], kind: cython.int, index: cython.int, state: cython.int) -> cython.int:
        """The contexts of a level, once those before it are coded."""
        clipped, near = cython.address(self.clipped[0]), scan.stops[index].neighbours
        activity = 2 * (clipped[near[0]] + clipped[near[1]]) + clipped[near[2]] + clipped[near[3]] + clipped[near[4]]
        first = (kind * BANDS + scan.stops[index].band) * ROWS_PER_BAND
        return first + (state & 1) * ACTIVITIES + ACTIVITY_CLASS[activity]

    def code(
        self, coder: Coder, scan: cython.pointer[Scan], kind: cython.int, levels: cython.p_int, count: cython.int
    ) -> cython.int:
        """Code `count` levels, of which the last is not zero, and return the count."""
        state: cython.int = 0
        for index in range(scan.count):
            row = self.row_at(scan, kind, index, state)
            self.priced[row] = False
            level = 0 if coder.reading else levels[index]
            wanted, bracket = bracket_of(abs(level)), 0
            while bracket < BRACKETS - 1 and coder.flag(self.contexts[row] + bracket, wanted > bracket):
                bracket += 1
            self.clipped[index] = CLIPPED_OF[bracket]
            ended: cython.bint = False
            if bracket:
                magnitude = code_within(coder, self.escapes, bracket, abs(level))
                level = -magnitude if coder.bit(level < 0, CERTAIN // 2) else magnitude
                ended = coder.flag(self.contexts[row] + END, index + 1 == count)
            levels[index] = level
            if ended:
                return index + 1
            state = next_state(state, level)
        coder.damaged = True
        return scan.count
