"""Levels one after another, with contexts from the graph frequency of each."""

import cython
from cython.cimports.graphcodec.coders.papers.coefficients.levels import MOST_LEVEL_BITS, LevelCoder, code_unary
from cython.cimports.graphcodec.coders.papers.coefficients.significance import SignificanceContexts
from cython.cimports.graphcodec.core.instructions import bit_length
from cython.cimports.graphcodec.core.range_coder import CERTAIN, Coder, Context
from cython.cimports.libc.stdlib import abs as magnitude_of


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def band_of(frequency: cython.double, index: cython.int) -> cython.int:
    """One of ten. The constant vectors of a graph's components have bands 0 and 1."""
    if frequency < 1e-6:
        return index > 0
    low: cython.int = (frequency > 0.04) + (frequency > 0.13) + (frequency > 0.35)
    return 2 + low + (frequency > 0.8) + (frequency > 1.6) + (frequency > 2.8) + (frequency > 4.5)


@cython.final
@cython.cclass
class Significance(LevelCoder):
    """For each level, whether it is zero; if not, its bit length, other bits and sign, and whether it is the last."""

    contexts: SignificanceContexts

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(
        self, coder: Coder, levels: cython.p_int, frequencies: cython.p_double, kind: cython.int, activity: cython.int
    ) -> cython.void:
        kind = min(kind, 1)
        last: cython.int = self.area - 1
        while last and not levels[last]:
            last -= 1
        recent: cython.int = activity  # a running mean of the magnitudes, times four
        index: cython.int
        for index in range(self.area):
            band: cython.int = band_of(frequencies[index], index)
            size: cython.int = (recent > 0) + (recent > 2) + (recent > 5) + (recent > 12)
            is_final: cython.bint = index == self.area - 1
            if not is_final and not coder.flag(self.contexts.nonzero[kind][band] + size, levels[index] != 0):
                recent = 5 * recent // 8
                continue
            magnitude: cython.int = self.code_magnitude(
                coder, self.contexts.lengths[kind][band][max(size - 2, 0)], levels[index]
            )
            levels[index] = -magnitude if coder.bit(levels[index] < 0, CERTAIN // 2) else magnitude
            if is_final:
                return
            # The mean of a component says little of the variation inside it.
            recent = 5 * recent // 8 + 2 * min(magnitude, 16 if band > 1 else 1)
            band = band_of(frequencies[index + 1], index + 1)
            if coder.flag(self.contexts.last[kind][band][(recent > 3) + (recent > 6)] + activity // 2, index == last):
                return

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_magnitude(self, coder: Coder, contexts: cython.pointer[Context], level: cython.int) -> cython.int:
        magnitude: cython.int = magnitude_of(level)
        bits: cython.int = code_unary(coder, contexts, 6, bit_length(magnitude) - 1, MOST_LEVEL_BITS - 1)
        if not bits:
            return 1
        top: cython.int = 2 + coder.flag(self.contexts.second_bits + min(bits - 1, 3), magnitude >> (bits - 1) & 1)
        return top << (bits - 1) | coder.raw(magnitude, bits - 1)
