# Cheap, exact stand-ins for the logarithm and the exponential, where only the general shape matters.
from libc.math cimport copysignf, fabsf
from libc.string cimport memcpy

cdef inline float soft_log(float value) noexcept nogil:
    """log2(1 + value) for value >= 0, linear between powers of two."""
    cdef int bits = 0
    value += <float>1
    memcpy(&bits, &value, 4)
    return (bits - 0x3F800000) * <float>(1.0 / 8388608)

cdef inline float signed_log(float value) noexcept nogil:
    return copysignf(soft_log(fabsf(value)), value)

cdef inline float rough_log(float value) noexcept nogil:
    """log2(value) to within 0.01, for value >= 1."""
    cdef float linear = soft_log(value - 1.0)
    cdef float fraction = linear - <int>linear
    return linear + <float>0.3466 * fraction * (1.0 - fraction)

cdef inline float decay(float distance) noexcept nogil:
    """exp(-distance) for distance >= 0, as (1 - distance / 256) ** 256. NaN counts as far."""
    cdef float power = <float>1 - (distance if distance < <float>20 else <float>20) * <float>(1.0 / 256)
    for _ in range(8):
        power *= power
    return power

cdef inline int whole_log(int value) noexcept nogil:
    """The floor of log2(value), for 1 <= value < 2 ** 24."""
    return <int>soft_log(value - 1)
