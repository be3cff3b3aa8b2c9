from graphcodec.coders.surface.format.contour_tip cimport Tip

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(unsigned long long value)

# Sums over the middles of links, where t is the age.
cdef struct LinkSums:
    int x, y, tx, ty, ttx, tty, xx, xy, yy

cdef struct FitShares:
    int mean, swerve, variance, explained

cdef short* describe_past(Tip* tip, short* inputs) noexcept nogil
