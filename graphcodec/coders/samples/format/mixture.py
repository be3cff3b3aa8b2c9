# mypy: disable-error-code="attr-defined, has-type"
"""A mixture of Student's t distributions with six degrees of freedom, whose tails need only a square root.

A network gives each part three numbers: the log2 of its weight, the log2 of its width, and its shift from an anchor
in units of that width. The loops over parts are written in float32 throughout so that they become vector code.
"""

import cython
from cython.cimports.graphcodec.coders.samples.format.mixture import PARTS, PREDICTED_PARTS, Mixture
from cython.cimports.libc.math import fabsf, sqrtf
from cython.cimports.libc.string import memcpy

NARROWEST = cython.declare(cython.float, -6.0)
WIDEST = cython.declare(cython.float, 16.0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def single(value: cython.float) -> cython.float:
    """Keeps a literal from widening its expression to float64."""
    return value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def limited(value: cython.float, least: cython.float, most: cython.float) -> cython.float:
    """NaN becomes `least`."""
    value = value if value > least else least
    return value if value < most else most


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def rough_exp2(power: cython.float) -> cython.float:
    """Within 0.3 %, for powers between ±100."""
    whole: cython.int = cython.cast(cython.int, power + single(127))
    rest: cython.float = power + single(127) - whole
    scale: cython.float = 0.0
    whole <<= 23
    memcpy(cython.address(scale), cython.address(whole), 4)
    return scale * (single(1) + rest * (single(0.66) + single(0.34) * rest))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def tail(z: cython.float) -> cython.float:
    """The mass above z, of the density 15/16 (1 + z²)^−3.5."""
    root: cython.float = sqrtf(single(1) + z * z)
    gap: cython.float = single(1) / (root * (root + fabsf(z)))
    mass: cython.float = gap * gap * gap * (single(1.25) + gap * (single(-0.9375) + single(0.1875) * gap))
    mass = mass if mass > single(1e-15) else single(1e-15)
    return mass if z > single(0) else single(1) - mass


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def density(z: cython.float) -> cython.float:
    root: cython.float = single(1) / sqrtf(single(1) + min(z * z, single(1e5)))
    square: cython.float = root * root
    return single(0.9375) * square * square * square * root


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def total(terms: cython.p_float) -> cython.float:
    return ((terms[0] + terms[4]) + (terms[2] + terms[6])) + ((terms[1] + terms[5]) + (terms[3] + terms[7]))


def shape(
    mixture: cython.pointer[Mixture], outputs: cython.p_float, anchors: cython.p_float, log_spread: cython.float
) -> cython.void:
    """The widths of the predicted parts are relative to 2 ** log_spread."""
    made = cython.declare(Mixture)
    log_widths = cython.declare(cython.float[PARTS])
    part: cython.int
    heaviest: cython.float = outputs[0]
    for part in range(PARTS):
        heaviest = max(heaviest, outputs[part])
        log_widths[part] = outputs[PARTS + part] + (log_spread if part < PREDICTED_PARTS else single(0))
    for part in range(PARTS):
        made.weights[part] = rough_exp2(limited(outputs[part] - heaviest, -24, 0))
        width: cython.float = rough_exp2(limited(log_widths[part], NARROWEST, WIDEST))
        made.sharpness[part] = single(1) / width
        made.shifts[part] = limited(outputs[2 * PARTS + part], -64, 64)
        made.means[part] = anchors[part] + made.shifts[part] * width
    share: cython.float = single(1) / total(made.weights)
    for part in range(PARTS):
        made.weights[part] *= share
    mixture[0] = made


def mass_beyond(mixture: cython.pointer[Mixture], border: cython.float, side: cython.float) -> cython.float:
    """Above the border if `side` is 1, and below it if −1."""
    masses = cython.declare(cython.float[PARTS])
    part: cython.int
    for part in range(PARTS):
        masses[part] = mixture.weights[part] * tail(side * (border - mixture.means[part]) * mixture.sharpness[part])
    return total(masses)


def peak(mixture: cython.pointer[Mixture]) -> cython.int:
    """The part that puts most on its likeliest whole number."""
    best: cython.int = 0
    highest: cython.float = 0.0
    part: cython.int
    for part in range(PARTS):
        height: cython.float = mixture.weights[part] * min(mixture.sharpness[part], single(1))
        if height > highest:
            best, highest = part, height
    return best


def gradient(
    mixture: cython.pointer[Mixture], value: cython.float, weight: cython.float, errors: cython.p_float
) -> cython.void:
    """Of the log-probability of a whole number, at the network's outputs, times a weight."""
    masses = cython.declare(cython.float[PARTS])
    by_width = cython.declare(cython.float[PARTS])
    by_shift = cython.declare(cython.float[PARTS])
    part: cython.int
    for part in range(PARTS):
        offset: cython.float = (value - mixture.means[part]) * mixture.sharpness[part]
        half: cython.float = single(0.5) * mixture.sharpness[part]
        inner: cython.float = fabsf(offset) - half
        outer: cython.float = fabsf(offset) + half
        at_inner: cython.float = mixture.weights[part] * density(inner)
        at_outer: cython.float = mixture.weights[part] * density(outer)
        masses[part] = mixture.weights[part] * (tail(inner) - tail(outer))
        by_shift[part] = at_inner - at_outer if offset > single(0) else at_outer - at_inner
        by_width[part] = at_inner * inner - at_outer * outer + by_shift[part] * mixture.shifts[part]
    share: cython.float = single(1) / (fabsf(total(masses)) + single(1e-12))
    for part in range(PARTS):
        errors[part] = weight * limited(masses[part] * share - mixture.weights[part], -1, 1)
        errors[PARTS + part] = weight * limited(by_width[part] * share, -4, 4)
        errors[2 * PARTS + part] = weight * limited(by_shift[part] * share, -4, 4)
