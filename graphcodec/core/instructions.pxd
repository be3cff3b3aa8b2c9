# Single instructions that GCC and Clang provide.
cdef extern from * nogil:
    int count_leading_zeros "__builtin_clz"(unsigned int value)
    int count_trailing_zeros "__builtin_ctz"(unsigned int value)
    void prefetch "__builtin_prefetch"(const void* address)

# For values below 2**31.
cdef inline int bit_length(unsigned int value) noexcept nogil:
    return 31 - count_leading_zeros(value << 1 | 1)
