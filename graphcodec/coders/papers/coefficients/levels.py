# mypy: disable-error-code="attr-defined, has-type"
"""What a recipe's coefficient coder is, and the small codes that the parts share."""

from collections.abc import Mapping

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import double_address, int_address
from cython.cimports.graphcodec.core.range_coder import Coder, Context


class LevelCoder:
    """Codes the quantised coefficients of a block, of which at least one is not zero."""

    def __init__(self, settings: Mapping) -> None:
        self.area = settings["block"] ** 2

    def code(
        self, coder: Coder, levels: cython.p_int, frequencies: cython.p_double, kind: cython.int, activity: cython.int
    ) -> cython.void:
        """A reader gets zeros to fill. Magnitudes are below 2**MOST_LEVEL_BITS.

        The rest serve as contexts: the transform's frequencies, the candidate's `kind` below KINDS, and the
        neighbours' `activity` below ACTIVITIES.
        """

    def code_array(self, coder: Coder, levels: np.ndarray, frequencies: np.ndarray) -> None:
        """`code` for callers in Python."""
        if levels.shape != (self.area,) or frequencies.shape != (self.area,):
            raise ValueError("expected a level and a frequency for each pixel")
        start = int_address(levels)
        self.code(coder, start, double_address(frequencies), 0, 0)


def code_unary(
    coder: Coder, contexts: cython.pointer[Context], context_count: cython.int, value: cython.int, most: cython.int
) -> cython.int:
    """Code a value from 0 to `most`. Steps past the last context share it."""
    count: cython.int = 0
    while count < most and coder.flag(contexts + min(count, context_count - 1), value > count):
        count += 1
    return count


def code_tree(coder: Coder, contexts: cython.pointer[Context], bits: cython.int, value: cython.int) -> cython.int:
    """Code a value below 2**bits from its top bit down, with 2**bits contexts."""
    node: cython.int = 1
    place: cython.int
    for place in range(bits - 1, -1, -1):
        node = 2 * node + coder.flag(contexts + node, value >> place & 1)
    return node - (1 << bits)
