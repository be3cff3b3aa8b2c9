"""The bitplane coder of Verdoja and Grangetto (2017)."""

import cython
from cython.cimports.graphcodec.coders.papers.coefficients.bitplanes import BitplaneContexts
from cython.cimports.graphcodec.coders.papers.coefficients.levels import MOST_LEVEL_BITS, LevelCoder, code_unary
from cython.cimports.graphcodec.coders.papers.engine.block import MOST_PIXELS
from cython.cimports.graphcodec.core.instructions import bit_length
from cython.cimports.graphcodec.core.range_coder import CERTAIN, Coder, Context
from cython.cimports.libc.stdlib import abs as magnitude_of


@cython.final
@cython.cclass
class Bitplanes(LevelCoder):
    """A header with the bit lengths of the DC and of the largest other level, then planes from the top.

    The context of a bit that may make a level significant is the significance of the three levels before it.
    """

    contexts: BitplaneContexts

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(
        self, coder: Coder, levels: cython.p_int, frequencies: cython.p_double, kind: cython.int, activity: cython.int
    ) -> cython.void:
        union: cython.int = 0
        last: cython.int = 0
        index: cython.int
        if not coder.reading:
            for index in range(1, self.area):
                union |= magnitude_of(levels[index])
                last = index if levels[index] else last
        planes: cython.int = code_unary(
            coder, self.contexts.ac_lengths[activity], 8, bit_length(union), MOST_LEVEL_BITS
        )
        levels[0] = self.code_dc(coder, self.contexts.dc_lengths[kind][min(planes, 3)], levels[0], planes == 0)
        if planes:
            last = self.code_last(coder, self.contexts.last_lengths[min(planes - 1, 4)][activity], last)
            self.code_planes(coder, levels, planes, last)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_dc(
        self, coder: Coder, contexts: cython.pointer[Context], level: cython.int, least_length: cython.int
    ) -> cython.int:
        magnitude: cython.int = magnitude_of(level)
        length: cython.int = least_length + code_unary(
            coder, contexts + least_length, 7, bit_length(magnitude) - least_length, MOST_LEVEL_BITS - least_length
        )
        if not length:
            return 0
        known: cython.int = 1
        plane: cython.int
        for plane in range(length - 2, -1, -1):
            known = 2 * known + coder.flag(self.contexts.refinement[plane == 0] + (known == 1), magnitude >> plane & 1)
        return -known if coder.bit(level < 0, CERTAIN // 2) else known

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_last(self, coder: Coder, contexts: cython.pointer[Context], last: cython.int) -> cython.int:
        """The place of the last level that is not zero, from 1."""
        bits: cython.int = code_unary(coder, contexts, 8, bit_length(last) - 1, bit_length(self.area) - 2)
        if not bits:
            return 1
        top: cython.int = 2 + coder.flag(self.contexts.last_halves + bits, last >> (bits - 1) & 1)
        return top << (bits - 1) | coder.raw(last, bits - 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_planes(self, coder: Coder, levels: cython.p_int, planes: cython.int, last: cython.int) -> cython.void:
        known = cython.declare(cython.int[MOST_PIXELS])  # the bits of each magnitude so far
        negative = cython.declare(cython.bint[MOST_PIXELS])
        plane: cython.int
        index: cython.int
        for index in range(last + 1):
            known[index] = 0
        for plane in range(planes - 1, -1, -1):
            before: cython.int = magnitude_of(levels[0]) >> plane != 0
            for index in range(1, last + 1):
                bit: cython.int = magnitude_of(levels[index]) >> plane & 1
                if known[index]:
                    bit = coder.flag(self.contexts.refinement[plane == 0] + (known[index] == 1), bit)
                elif plane == 0 and index == last:
                    bit = 1
                else:
                    band: cython.int = (index > 2) + (index > 7) + (index > 19)
                    bit = coder.flag(
                        self.contexts.significance[min(plane, 2)][min(planes - 1 - plane, 2)][band] + before, bit
                    )
                if bit and not known[index]:
                    negative[index] = coder.bit(levels[index] < 0, CERTAIN // 2)
                known[index] = 2 * known[index] + bit
                before = (2 * before + (known[index] != 0)) & 7
        if coder.reading:
            for index in range(1, last + 1):
                levels[index] = -known[index] if known[index] and negative[index] else known[index]
