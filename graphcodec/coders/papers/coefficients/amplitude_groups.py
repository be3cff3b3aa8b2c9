"""Amplitude and group partitioning, or AGP (Said and Pearlman, 1997)."""

import cython
from cython.cimports.graphcodec.coders.papers.coefficients.amplitude_groups import GroupContexts
from cython.cimports.graphcodec.coders.papers.coefficients.levels import MOST_LEVEL_BITS, LevelCoder, code_unary
from cython.cimports.graphcodec.core.instructions import bit_length
from cython.cimports.graphcodec.core.range_coder import CERTAIN, Coder, Context
from cython.cimports.libc.stdlib import abs as magnitude_of


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def class_of(magnitude: cython.int) -> cython.int:
    """Classes start at 0, 1, 2, 3, 4, 6, 8, 12, 16, …: two to an octave."""
    if magnitude < 4:
        return magnitude
    offset_bits: cython.int = bit_length(magnitude) - 2
    return 2 * offset_bits + (magnitude >> offset_bits)


@cython.final
@cython.cclass
class AmplitudeGroups(LevelCoder):
    """Sends the block's largest class. Then it halves the scan again and again, and sends the largest class of each
    half, which is at most its parent's. Signs and offsets inside a class are raw.
    """

    maxima = cython.declare(cython.uchar[512])  # a heap: group n splits into 2n and 2n + 1
    contexts: GroupContexts

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(
        self, coder: Coder, levels: cython.p_int, frequencies: cython.p_double, kind: cython.int, activity: cython.int
    ) -> cython.void:
        area: cython.int = self.area
        group: cython.int
        for group in range(area):
            self.maxima[area + group] = class_of(magnitude_of(levels[group]))
        for group in range(area - 1, 0, -1):
            self.maxima[group] = max(self.maxima[2 * group], self.maxima[2 * group + 1])
        contexts: cython.pointer[Context] = self.contexts.whole[min(kind, 1)][activity]
        self.maxima[1] = 1 + code_unary(coder, contexts, 8, self.maxima[1] - 1, 2 * MOST_LEVEL_BITS - 2)
        self.code_group(coder, levels, 1, 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_group(self, coder: Coder, levels: cython.p_int, group: cython.int, depth: cython.int) -> cython.void:
        largest: cython.int = self.maxima[group]
        if not largest:
            return
        if group >= self.area:
            levels[group - self.area] = self.code_level(coder, levels[group - self.area], largest)
            return
        halves: cython.p_uchar = self.maxima + 2 * group
        place: cython.int = min(group - (1 << depth), 2)
        size: cython.int = (largest > 1) + (largest > 2) + (largest > 4)
        lower: cython.int = 1  # the half that stays below the parent, or -1
        if coder.flag(self.contexts.second_reaches[depth][place] + size, halves[1] == largest):
            lower = -1 if coder.flag(self.contexts.first_reaches[depth][place] + size, halves[0] == largest) else 0
        half: cython.int
        for half in range(2):
            if half == lower:
                halves[half] = code_unary(coder, self.contexts.smaller[depth][half][size], 4, halves[half], largest - 1)
            else:
                halves[half] = largest
        self.code_group(coder, levels, 2 * group, depth + 1)
        self.code_group(coder, levels, 2 * group + 1, depth + 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_level(self, coder: Coder, level: cython.int, amplitude: cython.int) -> cython.int:
        magnitude: cython.int = amplitude
        if amplitude >= 4:
            offset_bits: cython.int = amplitude // 2 - 1
            magnitude = (2 + amplitude % 2) << offset_bits | coder.raw(magnitude_of(level), offset_bits)
        return -magnitude if coder.bit(level < 0, CERTAIN // 2) else magnitude
