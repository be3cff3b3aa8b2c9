# mypy: disable-error-code="attr-defined, has-type"
"""How the bits of a sample depend on the network's outputs."""

import cython
from cython.cimports.graphcodec.coders.wavefront.format.kernels import COMPONENTS, Kernels, Mixture, minus, plus

LEAST_MASS = cython.declare(cython.int, 1024)
# Beyond this an output is pulled back. The mixture clamps it, so nothing else would stop it from running away.
USUAL_OUTPUT = cython.declare(cython.int, 10 << 9)
LARGEST_ERROR = cython.declare(cython.longlong, 8 << 11)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def limited(error: cython.longlong, shift: cython.int) -> cython.short:
    """Rounded, since the many errors that are all but 0 would otherwise push one way."""
    error = ((error >> (shift - 1)) + 1) >> 1
    return cython.cast(cython.short, max(min(error, LARGEST_ERROR), -LARGEST_ERROR))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def density(tail: cython.longlong, distance: cython.int) -> cython.longlong:
    w: cython.longlong = max(distance, -distance) + 4096
    return tail * 6 * w // (7 * 4096 + (w * w >> 12))


def find_errors(
    kernels: cython.pointer[cython.const[Kernels]],
    mixture: cython.pointer[Mixture],
    change: cython.int,
    outputs: cython.p_short,
    errors: cython.p_short,
) -> cython.int:
    """The gradient at each component's mean, scale and weight, with 11 fractional bits. Gives the sample's mass.

    Under a wide mixture the mass of one value drowns in rounding, so its neighbours count too.
    """
    distances = cython.declare(cython.int[16])
    tails = cython.declare(cython.int[16])
    masses = cython.declare(cython.int[COMPONENTS])
    spread: cython.int = (1 << mixture.unit) >> 4
    low: cython.int
    while True:
        kernels.tails(mixture, minus(change, spread + 1), distances, tails)
        kernels.tails(mixture, plus(change, spread), distances + COMPONENTS, tails + COMPONENTS)
        mass: cython.int = 0
        for low in range(COMPONENTS):
            high: cython.int = low + COMPONENTS
            from_low: cython.int = mixture.weights[low] - tails[low] if distances[low] < 0 else tails[low]
            from_high: cython.int = mixture.weights[low] - tails[high] if distances[high] < 0 else tails[high]
            masses[low] = max(from_low - from_high, 0)
            mass += masses[low]
        if mass >= LEAST_MASS:
            break
        if spread >= 1 << 28:
            return 0
        spread = 2 * spread + 2
    per_mass: cython.longlong = (cython.cast(cython.longlong, 1) << 40) // mass
    share_of_mass: cython.longlong = (cython.cast(cython.longlong, 1) << 50) // mass
    share_of_total: cython.longlong = (cython.cast(cython.longlong, 1) << 50) // mixture.total
    for low in range(COMPONENTS):
        high = low + COMPONENTS
        at_low: cython.longlong = density(tails[low], distances[low])
        at_high: cython.longlong = density(tails[high], distances[high])
        pull: cython.longlong = at_high - at_low
        errors[low] = limited((pull * per_mass >> 16) * 369, 21)
        widening: cython.longlong = (
            at_high * distances[high] - at_low * distances[low] + pull * outputs[low] * 8
        ) >> 12
        errors[COMPONENTS + low] = limited(widening * per_mass, 29)
        errors[2 * COMPONENTS + low] = limited(mixture.weights[low] * share_of_total - masses[low] * share_of_mass, 39)
    for low in range(3 * COMPONENTS):
        errors[low] += (outputs[low] - max(min(outputs[low], USUAL_OUTPUT), -USUAL_OUTPUT)) >> 2
    return mass // (2 * spread + 1)
