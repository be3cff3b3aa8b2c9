/* Vectors of LANES integers, and the few operations that C lacks. wavefront.c includes this for each instruction set.
 */

#undef INTS
#undef WORDS
#undef SHORTS
#undef INLINE
#define INTS NAME(ints)
#define WORDS NAME(words)
#define SHORTS NAME(shorts)
#define INLINE TARGET static inline __attribute__((always_inline))
typedef int INTS __attribute__((vector_size(4 * LANES), aligned(2), may_alias));
typedef unsigned WORDS __attribute__((vector_size(4 * LANES), aligned(2), may_alias));
typedef short SHORTS __attribute__((vector_size(2 * LANES), aligned(2), may_alias));
typedef float NAME(floats) __attribute__((vector_size(4 * LANES)));

#ifndef ALL
#define ALL(value) ((value) + (INTS){0})
#define VECTOR(address) (*(INTS *)(address))
#define SELECT(mask, yes, no) NAME(select)(mask, ALL(yes), ALL(no))
#define MIN(a, b) NAME(min)(ALL(a), ALL(b))
#define MAX(a, b) NAME(max)(ALL(a), ALL(b))
#define ABS(a) NAME(abs)(a)
#define CLAMP(a, limit) MIN(MAX(a, -(limit)), limit)
/* These three wrap. */
#define PLUS(a, b) ((INTS)((WORDS)ALL(a) + (WORDS)ALL(b)))
#define MINUS(a, b) ((INTS)((WORDS)ALL(a) - (WORDS)ALL(b)))
#define TIMES(a, b) ((INTS)((WORDS)ALL(a) * (WORDS)ALL(b)))
#define UP(a, bits) ((INTS)((WORDS)ALL(a) << (WORDS)ALL(bits)))
#define WITH_SIGN(size, of) NAME(with_sign)(size, of)
#define LOG(a) NAME(log)(a)
#define LENGTH(a) ((LOG(a) >> 8) + 1)
#define EACH_VECTOR(count) for (int lane = 0; lane < (count); lane += LANES)
#define UNROLL _Pragma("GCC unroll 32")
#define LANE_NUMBERS VECTOR(lane_numbers + lane)
static const int lane_numbers[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                     16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
#endif

INLINE INTS NAME(select)(INTS mask, INTS yes, INTS no) { return (yes & mask) | (no & ~mask); }

#ifdef INTRINSIC
INLINE INTS NAME( min)(INTS a, INTS b) { return (INTS)INTRINSIC(min_epi32)((REGISTER)a, (REGISTER)b); }
INLINE INTS NAME( max)(INTS a, INTS b) { return (INTS)INTRINSIC(max_epi32)((REGISTER)a, (REGISTER)b); }
INLINE INTS NAME( abs)(INTS a) { return (INTS)INTRINSIC(abs_epi32)((REGISTER)a); }
#else
INLINE INTS NAME( min)(INTS a, INTS b) { return NAME( select)(a < b, a, b); }
INLINE INTS NAME( max)(INTS a, INTS b) { return NAME( select)(a > b, a, b); }
INLINE INTS NAME( abs)(INTS a) { return MINUS(a ^ (a >> 31), a >> 31); }
#endif

INLINE INTS NAME(with_sign)(INTS size, INTS of) {
#if LANES == 16
    return (INTS)_mm512_mask_sub_epi32((__m512i)size, _mm512_movepi32_mask((__m512i)of), (__m512i){0}, (__m512i)size);
#else
    return (size ^ (of >> 31)) - (of >> 31);
#endif
}

/* 256 × log2, straight between powers of two, for 1 <= a < 2^24. The conversion is exact: it only finds the top bit. */
INLINE INTS NAME(log)(INTS a) { return ((INTS) __builtin_convertvector(a, NAME(floats)) >> 15) - (127 << 8); }

/* Each lane holds two int16: the sum of their products. */
INLINE WORDS NAME(pair_products)(INTS a, INTS b) {
#if defined(INTRINSIC)
    return (WORDS)INTRINSIC(madd_epi16)((REGISTER)a, (REGISTER)b);
#elif defined(__SSE2__)
    return (WORDS)_mm_madd_epi16((__m128i)a, (__m128i)b);
#elif defined(__aarch64__)
    const int16x8_t left = (int16x8_t)a, right = (int16x8_t)b;
    return (WORDS)vpaddq_s32(vmull_s16(vget_low_s16(left), vget_low_s16(right)), vmull_high_s16(left, right));
#else
    return (WORDS)((UP(a, 16) >> 16) * (UP(b, 16) >> 16)) + (WORDS)((a >> 16) * (b >> 16));
#endif
}

INLINE WORDS NAME(add_pair_products)(WORDS sums, INTS a, INTS b) {
#if LANES == 16
    /* GCC 12 copies the sums to and fro around the intrinsic. */
    __asm__("vpdpwssd %2, %1, %0" : "+v"(sums) : "v"(a), "v"(b));
    return sums;
#else
    return sums + NAME( pair_products)(a, b);
#endif
}

/* Two numbers that fit int16, as a pair in memory. */
INLINE INTS NAME(pair)(INTS first, INTS second) {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    return (second & 0xFFFF) | UP(first, 16);
#else
    return (first & 0xFFFF) | UP(second, 16);
#endif
}

/* To int16, for numbers from -32768 up; larger ones become 32767. */
INLINE SHORTS NAME(narrow)(INTS a) {
#if LANES == 16
    return (SHORTS)_mm512_cvtsepi32_epi16((__m512i)a);
#elif LANES == 8
    return (SHORTS)_mm_packs_epi32(_mm256_castsi256_si128((__m256i)a), _mm256_extracti128_si256((__m256i)a, 1));
#else
    return __builtin_convertvector(MIN(a, 32767), SHORTS);
#endif
}
