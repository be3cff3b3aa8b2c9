"""Quantiser steps as a file holds them: 5 bits of exponent and 9 of mantissa, exact for integers up to 1024."""

import math

from graphcodec.core.range_coder import Coder

MANTISSA_BITS = 9
EXPONENT_BITS = 5
SMALLEST_STEP = 2.0**-6  # what the code 0 stands for, so part of the format
LARGEST_STEP = 2.0**22  # that an encoder writes


def step_to_code(step: float) -> int:
    fraction, exponent = math.frexp(min(max(step, SMALLEST_STEP), LARGEST_STEP) / SMALLEST_STEP)
    return ((exponent - 1) << MANTISSA_BITS) + round((2 * fraction - 1) * (1 << MANTISSA_BITS))


def code_to_step(code: int) -> float:
    exponent, mantissa = divmod(code, 1 << MANTISSA_BITS)
    return math.ldexp(1 + mantissa / (1 << MANTISSA_BITS), exponent) * SMALLEST_STEP


def code_step(coder: Coder, step: float = 1.0) -> float:
    """Write or read a step, and return the value that both sides must use."""
    return code_to_step(coder.raw(step_to_code(step), MANTISSA_BITS + EXPONENT_BITS))
