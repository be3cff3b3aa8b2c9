# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""A band of 32 rows, skewed so that one step holds a sample of each: row r is at column step − 3r."""

import cython
from cython.cimports.graphcodec.coders.wavefront.format.band import HISTORY, LEFT_MARGIN, RIGHT_MARGIN, WINDOW, Rim
from cython.cimports.graphcodec.coders.wavefront.format.kernels import ABOVE, DISTANCE, FARTHEST, LAG, ROWS, SCALE, Step
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.libc.string import memcpy

FIRST_SCALE = cython.declare(cython.int, 3 * 256)


class Band:
    """For each band of a plane, `begin`; then for each step `enter`, fill in `now`, and `leave`.

    Only the latest steps are kept, and the rim: the last four rows, which the next band sees above it.
    Above the picture there are holes. To the left, a row repeats the sample above its first; to the right, its last.
    """

    def __init__(self, width: cython.int, field_count: cython.int) -> None:
        self.width, self.field_count = width, field_count
        self.arena = Arena()
        self.steps = cython.cast(cython.pointer[Step], self.arena.take(HISTORY + WINDOW, cython.sizeof(Step)))
        count: cython.int = width + 2 * LAG * ROWS + HISTORY
        self.rims = cython.cast(cython.pointer[Rim], self.arena.take(count, cython.sizeof(Rim)))
        step: cython.int
        row: cython.int
        for step in range(count):
            for row in range(ABOVE):
                self.rims[step].fields[DISTANCE][row] = FARTHEST
                self.rims[step].fields[SCALE][row] = FIRST_SCALE
        for step in range(HISTORY + WINDOW):  # lanes outside the picture are worked on too, and must stay in range
            for row in range(ABOVE + ROWS):
                self.steps[step].fields[SCALE][row] = FIRST_SCALE

    def begin(self, top: cython.int, rows: cython.int) -> cython.int:
        """Gives the number of steps. The last few only fill the margin and the rim."""
        self.top, self.rows = top, rows
        self.now = self.steps + HISTORY
        age: cython.int
        for age in range(1, HISTORY + 1):
            self.load_rim(self.now - age, -age)
        return self.width + LAG * (rows - 1) + RIGHT_MARGIN + LEFT_MARGIN

    def load_rim(self, into: cython.pointer[Step], step: cython.int) -> cython.void:
        field: cython.int
        for field in range(self.field_count):
            memcpy(into.fields[field], self.rims[step + LAG * ROWS].fields[field], ABOVE * cython.sizeof(cython.int))

    def enter(self, step: cython.int) -> cython.void:
        """The lanes from `first` up to `last` are now inside the picture."""
        self.step = step
        self.first = 0 if step < self.width else (step - self.width) // LAG + 1
        self.last = min(step // LAG + 1, self.rows)
        self.load_rim(self.now, step)
        if step % LAG or step // LAG >= self.rows:
            return
        lane: cython.int = ABOVE + step // LAG
        field: cython.int
        age: cython.int
        for field in range(self.field_count):
            for age in range(1, LEFT_MARGIN + 1):
                self.now[-age].fields[field][lane] = self.now[-LAG].fields[field][lane - 1]

    def leave(self) -> cython.void:
        field: cython.int
        if 0 < self.first <= self.rows:
            lane: cython.int = ABOVE + self.first - 1
            for field in range(self.field_count):
                self.now.fields[field][lane] = self.now[-1].fields[field][lane]
        # A step joins the rim once no left margin can be written into it.
        if self.step >= LEFT_MARGIN:
            rim: cython.pointer[Rim] = self.rims + self.step - LEFT_MARGIN
            for field in range(self.field_count):
                memcpy(
                    rim.fields[field], self.now[-LEFT_MARGIN].fields[field] + ROWS, ABOVE * cython.sizeof(cython.int)
                )
        self.now += 1
        if self.now == self.steps + HISTORY + WINDOW:
            memcpy(self.steps, self.steps + WINDOW, HISTORY * cython.sizeof(Step))
            self.now = self.steps + HISTORY
