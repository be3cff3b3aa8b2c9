# mypy: disable-error-code="attr-defined, has-type"
"""The quick model of a mask: a sum of contexts over the 25 nearest pixels."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.samples.format.context_sum import ContextSum
from cython.cimports.graphcodec.core.memory import octet_address
from cython.cimports.graphcodec.core.range_coder import Coder

MARGIN = cython.declare(cython.int, 4)


def code_mask(coder: Coder, mask: np.ndarray) -> np.ndarray:
    padded = np.ascontiguousarray(np.pad(mask, MARGIN))
    height: cython.int = mask.shape[0]
    width: cython.int = mask.shape[1]
    stride: cython.int = padded.shape[1]
    start: cython.p_uchar = octet_address(padded) + MARGIN * (stride + 1)
    model: ContextSum = ContextSum(coder, (1 << 6, 1 << 12, 1 << 13, 1 << 12), 1)
    # For blank surroundings without holes, and of holes: the pixels seen, those that differed, and the chance of that.
    seen = cython.declare(cython.int[2], [256, 256])
    differed = cython.declare(cython.int[2], [1, 1])
    chance = cython.declare(cython.int[2], [256, 256])
    y: cython.int
    x: cython.int
    with cython.nogil:
        for y in range(height):
            if coder.damaged:
                break
            # Windows on this row and the three above, with the rightmost pixel in the lowest bit.
            row: cython.int = 0
            first: cython.int = 0
            second: cython.int = 0
            third: cython.int = 0
            for x in range(-3, width):
                here: cython.p_uchar = start + y * stride + x
                first = (first << 1 | here[3 - stride]) & 127
                second = (second << 1 | here[3 - 2 * stride]) & 127
                third = (third << 1 | here[2 - 3 * stride]) & 31
                if x < 0:
                    continue
                if first == second and (first + row == 0 or first + row == 127 + 63):
                    usual: cython.int = row & 1
                    seen[usual] += 1
                    differs: cython.int = coder.bit(here[0] ^ usual, chance[usual])
                    here[0] = usual ^ differs
                    if differs or seen[usual] & 255 == 0:
                        differed[usual] += differs
                        chance[usual] = 1 + cython.cast(cython.int, 65000.0 * differed[usual] / seen[usual])
                else:
                    model.select(
                        (row & 3) << 4 | (first >> 2 & 7) << 1 | (second >> 3 & 1),
                        (row & 3) << 10 | (first >> 1 & 31) << 5 | (second >> 1 & 31),
                        row << 7 | first,
                        (row & 1) << 11 | (first >> 2 & 7) << 8 | (second >> 2 & 7) << 5 | third,
                    )
                    here[0] = model.decide(0, here[0])
                row = (row << 1 | here[0]) & 63
    return padded[MARGIN:-MARGIN, MARGIN:-MARGIN]
