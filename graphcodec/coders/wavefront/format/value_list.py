# mypy: disable-error-code="attr-defined, has-type"
"""An ascending list of whole numbers, such as the values that a tile uses: evenly spaced, or each gap in turn."""

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import Arena, address
from cython.cimports.graphcodec.core.range_coder import Coder, Context

from graphcodec.errors import FormatError

LONGEST = 1 << 16
# A context for each length of a number, and one for its sign.
ROW = cython.declare(cython.int, 66)
ROWS = cython.declare(cython.int, 32)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def length_of(number: cython.ulonglong) -> cython.int:
    length: cython.int = 0
    while number:
        number >>= 1
        length += 1
    return length


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_tail(coder: Coder, number: cython.ulonglong, length: cython.int) -> cython.ulonglong:
    """The bits below the top one of a number of this length."""
    coded: cython.ulonglong = length > 0
    place: cython.int
    for place in range(length - 2, -1, -1):
        coded = 2 * coded + coder.raw((number >> place) & 1, 1)
    return coded


@cython.cfunc
def code_wide(coder: Coder, number: cython.ulonglong) -> cython.ulonglong:
    return code_tail(coder, number, coder.uniform(length_of(number), 65))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_gaps(
    coder: Coder,
    values: cython.p_ulonglong,
    count: cython.int,
    unit: cython.ulonglong,
    contexts: cython.pointer[Context],
) -> cython.void:
    """Each gap, in units, by its difference from the median of the last three. Sums wrap."""
    last: cython.ulonglong = 1
    second: cython.ulonglong = 1
    third: cython.ulonglong = 1
    spread: cython.int = 0
    number: cython.int
    for number in range(1, count):
        expected: cython.ulonglong = max(min(last, second), min(max(last, second), third))
        row: cython.pointer[Context] = contexts + ROW * (
            4 * min(spread >> 2, 7) + 2 * (last != expected) + (expected == 1)
        )
        gap: cython.ulonglong = (values[number] - values[number - 1]) // unit
        miss: cython.ulonglong = gap - expected if gap > expected else expected - gap
        length: cython.int = 0
        while length < 64 and coder.flag(row + length, miss >> length != 0):
            length += 1
        miss = code_tail(coder, miss, length)
        is_shorter: cython.bint = 0 < miss < expected and coder.flag(row + ROW - 1, gap < expected)
        last, second, third = expected - miss if is_shorter else expected + miss, last, second
        values[number] = values[number - 1] + last * unit
        spread += 2 * length - ((spread + 3) >> 2)


def code_ascending(coder: Coder, values: np.ndarray | None = None) -> np.ndarray:
    """Write or read from 1 to 65536 strictly ascending int64."""
    listed = np.zeros(1, np.int64) if values is None else np.array(values, np.int64)
    count = 1 + coder.raw(len(listed) - 1, 16)
    first = int(listed[0])
    folded = int(code_wide(coder, 2 * first if first >= 0 else -2 * first - 1))
    coded = np.zeros(count, np.uint64) if values is None else listed.view(np.uint64)
    coded[0] = folded >> 1 if folded % 2 == 0 else (1 << 64) - 1 - (folded >> 1)
    if count > 1:
        gaps = np.diff(coded)
        is_even = values is not None and gaps.min() == gaps.max()
        unit = code_wide(
            coder, 0 if values is None else gaps[0] if is_even else 1 if gaps.min() == 1 else np.gcd.reduce(gaps)
        )
        if coder.raw(bool(is_even), 1):
            coded = coded[0] + np.arange(count, dtype=np.uint64) * np.uint64(unit)
        elif unit:
            arena: Arena = Arena()
            contexts = cython.cast(cython.pointer[Context], arena.take(ROWS * ROW, cython.sizeof(Context)))
            code_gaps(coder, cython.cast(cython.p_ulonglong, address(coded, "uint64")), count, unit, contexts)
    listed = coded.view(np.int64)
    if (listed[1:] <= listed[: count - 1]).any():
        raise FormatError("damaged: a list of values does not ascend")
    return listed
