# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The coefficients that a plane's blocks sent, as one orthonormal transform of the plane.

Restoration works on samples, and cannot tell what the quantiser has already pinned down. This can.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.texture.format.level_contexts import dequantise, next_state
from cython.cimports.graphcodec.coders.texture.format.patch import transpose
from cython.cimports.graphcodec.coders.texture.format.plane import MOST_SAMPLES, UNIT, Rect
from cython.cimports.graphcodec.coders.texture.format.scans import MOST_LEVELS, NEIGHBOURS
from cython.cimports.graphcodec.coders.texture.format.separable import LONGEST_WEIGHTED, Basis, forward, inverse
from cython.cimports.graphcodec.coders.texture.format.spectra import Entry
from cython.cimports.graphcodec.core.memory import Arena, address, float_address, octet_address
from cython.cimports.libc.string import memcpy, memset

# A coefficient's kind is its value (zero in an even state, in an odd one, 1, 2, 3, or more), the activity of its
# neighbours, and its block's size.
ACTIVITIES = cython.declare(cython.int, 6)
ACTIVITY_CLASS = cython.declare(cython.int[18], [0] * 2 + [1] * 2 + [2] * 3 + [3] * 4 + [4] * 6 + [5])
SIZES = cython.declare(cython.int, 3)
KINDS = 6 * ACTIVITIES * SIZES
# The most floats that the weighted paths of a square of 64 take.
SQUARE_POOL = cython.declare(cython.int, 2 * MOST_SAMPLES * LONGEST_WEIGHTED // UNIT)


class Spectra:
    """Call `reserve` before each square of 64, and `add` for each block that has levels."""

    def __init__(self, area: int) -> None:
        self.arena, self.count = Arena(), 0
        self.entries = cython.cast(cython.pointer[Entry], self.arena.take(area // (UNIT * UNIT), cython.sizeof(Entry)))
        self.all_kinds, self.all_signs = np.zeros(area, np.uint8), np.zeros(area, np.int8)
        self.kinds = octet_address(self.all_kinds)
        self.signs = cython.cast(cython.p_schar, address(self.all_signs, "int8"))

    def reserve(self) -> cython.void:
        if self.pool_left < SQUARE_POOL:
            self.pool_left = 3 * SQUARE_POOL // 2
            self.pool = self.arena.floats(self.pool_left)

    def add(
        self,
        rect: Rect,
        turned: cython.bint,
        basis: cython.pointer[Basis],
        lasting: cython.bint,
        levels: cython.p_int,
        count: cython.int,
    ) -> cython.void:
        """A path across the block that is not `lasting` is copied."""
        sizes = cython.declare(cython.int[MOST_LEVELS])
        activities = cython.declare(cython.int[MOST_LEVELS])
        entry = self.entries + self.entry_count
        entry.rect, entry.turned, entry.basis, entry.count = rect, turned, basis[0], count
        if not lasting:
            length = 2 * basis.width * basis.width
            entry.basis.across = cython.cast(
                cython.p_float, memcpy(self.pool, basis.across, length * cython.sizeof(cython.float))
            )
            self.pool, self.pool_left = self.pool + length, self.pool_left - length
        kinds, signs = self.kinds + self.count, self.signs + self.count
        state: cython.int = 0
        for index in range(count):
            sizes[index], activities[index] = min(abs(dequantise(state, levels[index])), 4), 0
            kinds[index] = sizes[index] + 1 if sizes[index] else state & 1
            signs[index] = (levels[index] > 0) - (levels[index] < 0)
            for slot in range(NEIGHBOURS):
                other: cython.int = basis.scan.stops[index].neighbours[slot]
                if other != MOST_LEVELS:
                    activities[index] += sizes[other]
                    activities[other] += sizes[index]
            state = next_state(state, levels[index])
        area = rect.width * rect.height
        for index in range(count):
            activity = ACTIVITY_CLASS[min(activities[index], 17)]
            kinds[index] = (kinds[index] * ACTIVITIES + activity) * SIZES + (area > 32) + (area > 256)
        self.entry_count += 1
        self.count += count

    def kinds_and_signs(self) -> tuple[np.ndarray, np.ndarray]:
        return self.all_kinds[: self.count], self.all_signs[: self.count]

    def analyse(self, picture: np.ndarray) -> np.ndarray:
        """The picture's coefficients at the places that were sent."""
        block = cython.declare(cython.float[MOST_SAMPLES])
        spectrum = cython.declare(cython.float[MOST_LEVELS])
        coefficients = np.empty(self.count, np.float32)
        out = float_address(coefficients)
        samples = float_address(picture)
        stride: cython.int = picture.shape[1]
        with cython.nogil:
            for number in range(self.entry_count):
                entry = self.entries + number
                first = samples + entry.rect.y * stride + entry.rect.x
                width, height = entry.rect.width, entry.rect.height
                if entry.turned:
                    transpose(block, height, first, stride, height, width)
                for y in range(0 if entry.turned else height):
                    memcpy(block + y * width, first + y * stride, width * cython.sizeof(cython.float))
                forward(cython.address(entry.basis), block, spectrum)
                for index in range(entry.count):
                    out[index] = spectrum[entry.basis.scan.stops[index].place]
                out += entry.count
        return coefficients

    def synthesise(self, coefficients: np.ndarray, shape: tuple) -> np.ndarray:
        """The transpose of `analyse`."""
        block = cython.declare(cython.float[MOST_SAMPLES])
        spectrum = cython.declare(cython.float[MOST_LEVELS])
        picture = np.zeros(shape, np.float32)
        values = float_address(coefficients)
        samples = float_address(picture)
        stride: cython.int = shape[1]
        with cython.nogil:
            for number in range(self.entry_count):
                entry = self.entries + number
                first = samples + entry.rect.y * stride + entry.rect.x
                width, height = entry.rect.width, entry.rect.height
                memset(spectrum, 0, entry.basis.scan.count * cython.sizeof(cython.float))
                for index in range(entry.count):
                    spectrum[entry.basis.scan.stops[index].place] = values[index]
                values += entry.count
                inverse(cython.address(entry.basis), spectrum, entry.count, block)
                if entry.turned:
                    transpose(first, stride, block, height, width, height)
                for y in range(0 if entry.turned else height):
                    memcpy(first + y * stride, block + y * width, width * cython.sizeof(cython.float))
        return picture
