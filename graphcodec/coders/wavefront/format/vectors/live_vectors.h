/* What the live model needs beyond vectors.h: lanes of 16 bits, gathers, and a stream shared by all lanes. */

#undef HALVES
#undef UNSIGNED_HALVES
#undef UNSIGNED_SHORTS
#define HALVES NAME(halves)
#define UNSIGNED_HALVES NAME(unsigned_halves)
#define UNSIGNED_SHORTS NAME(unsigned_shorts)
typedef short HALVES __attribute__((vector_size(4 * LANES), aligned(2), may_alias));
typedef unsigned short UNSIGNED_HALVES __attribute__((vector_size(4 * LANES), aligned(2), may_alias));
typedef unsigned short UNSIGNED_SHORTS __attribute__((vector_size(2 * LANES), aligned(2), may_alias));

#ifndef ALL16
#define ALL16(value) ((value) + (HALVES){0})
#define VECTOR16(address) (*(HALVES *)(address))
#define SELECT16(mask, yes, no) NAME(select16)(mask, ALL16(yes), ALL16(no))
#define MIN16(a, b) NAME(min16)(ALL16(a), ALL16(b))
#define MAX16(a, b) NAME(max16)(ALL16(a), ALL16(b))
#define ABS16(a) NAME(abs16)(a)
#define CLAMP16(a, limit) MIN16(MAX16(a, -(limit)), limit)
#define PLUS16(a, b) ((HALVES)((UNSIGNED_HALVES)(a) + (UNSIGNED_HALVES)(b)))
#define MINUS16(a, b) ((HALVES)((UNSIGNED_HALVES)(a) - (UNSIGNED_HALVES)(b)))
#define EACH_VECTOR16 UNROLL for (int lane = 0; lane < GC_ROWS; lane += 2 * LANES)
#define LANE_NUMBERS16 VECTOR16(short_lane_numbers + lane)
static const short short_lane_numbers[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                             16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
#endif

INLINE HALVES NAME(select16)(HALVES mask, HALVES yes, HALVES no) { return (yes & mask) | (no & ~mask); }

#ifdef INTRINSIC
INLINE HALVES NAME( min16)(HALVES a, HALVES b) { return (HALVES)INTRINSIC(min_epi16)((REGISTER)a, (REGISTER)b); }
INLINE HALVES NAME( max16)(HALVES a, HALVES b) { return (HALVES)INTRINSIC(max_epi16)((REGISTER)a, (REGISTER)b); }
INLINE HALVES NAME( abs16)(HALVES a) { return (HALVES)INTRINSIC(abs_epi16)((REGISTER)a); }
INLINE INTS NAME(widen)(const void *from) {
    return (INTS)INTRINSIC(cvtepu16_epi32)((HALF_REGISTER)*(const SHORTS *)from);
}
#else
INLINE HALVES NAME( min16)(HALVES a, HALVES b) { return NAME( select16)(a < b, a, b); }
INLINE HALVES NAME( max16)(HALVES a, HALVES b) { return NAME( select16)(a > b, a, b); }
INLINE HALVES NAME( abs16)(HALVES a) { return MINUS16(a ^ (a >> 15), a >> 15); }
INLINE INTS NAME(widen)(const void *from) { return __builtin_convertvector(*(const UNSIGNED_SHORTS *)from, INTS); }
#endif

/* Two vectors of numbers that fit int16, as one. */
INLINE HALVES NAME(join)(INTS low, INTS high) {
#if LANES == 16
    const __m512i order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    return (HALVES)_mm512_permutexvar_epi64(order, _mm512_packs_epi32((__m512i)low, (__m512i)high));
#elif LANES == 8
    return (HALVES)_mm256_permute4x64_epi64(_mm256_packs_epi32((__m256i)low, (__m256i)high), 0xD8);
#else
    return (HALVES){low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]};
#endif
}

INLINE INTS NAME(gather)(const int *table, INTS places) {
#if LANES == 16
    return (INTS)_mm512_i32gather_epi32((__m512i)places, table, 4);
#elif LANES == 8
    return (INTS)_mm256_i32gather_epi32(table, (__m256i)places, 4);
#else
    return (INTS){table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
#endif
}

/* Up to three bytes after the table are read. */
INLINE INTS NAME(gather_bytes)(const unsigned char *table, INTS places) {
#if LANES == 16
    return (INTS)_mm512_i32gather_epi32((__m512i)places, table, 1) & 255;
#elif LANES == 8
    return (INTS)_mm256_i32gather_epi32((const int *)table, (__m256i)places, 1) & 255;
#else
    return (INTS){table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
#endif
}

INLINE int NAME(any)(INTS mask) {
#if LANES == 16
    return _mm512_test_epi32_mask((__m512i)mask, (__m512i)mask);
#elif LANES == 8
    return _mm256_movemask_ps((__m256)mask);
#else
    return mask[0] | mask[1] | mask[2] | mask[3];
#endif
}

/* Each state below 2^16 takes the next word, in the order of the lanes. A whole vector of words is read. */
INLINE WORDS NAME(refill)(WORDS states, const unsigned char **words) {
#if LANES == 16
    const __mmask16 is_low = _mm512_cmplt_epu32_mask((__m512i)states, _mm512_set1_epi32(1 << 16));
    const __m512i taken = _mm512_maskz_expand_epi32(is_low, (__m512i)NAME(widen)(*words));
    *words += 2 * __builtin_popcount(is_low);
    return (WORDS)_mm512_mask_slli_epi32((__m512i)states, is_low, (__m512i)states, 16) | (WORDS)taken;
#elif LANES == 8
    const INTS is_low = states >> 16 == 0;
    const int chosen = NAME( any)(is_low);
    const __m256i places = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)spread_places[chosen]));
    const WORDS taken = (WORDS)_mm256_permutevar8x32_epi32((__m256i)NAME(widen)(*words), places);
    *words += 2 * __builtin_popcount(chosen);
    return (WORDS)SELECT(is_low, (INTS)(states << 16 | taken), (INTS)states);
#else
    const INTS is_low = states >> 16 == 0;
    if (!NAME(any)(is_low)) return states;
    WORDS taken;
    UNROLL for (int i = 0; i < LANES; i++) {
        taken[i] = (*words)[0] | (*words)[1] << 8;
        *words += 2 & is_low[i];
    }
    return (WORDS)SELECT(is_low, (INTS)(states << 16 | taken), (INTS)states);
#endif
}

/* The reverse: the states that are full give up their low words, which go before `words`. */
INLINE WORDS NAME( spill)(WORDS states, INTS is_full, unsigned char **words) {
#if LANES == 16
    const __mmask16 chosen = NAME( any)(is_full);
    const int count = __builtin_popcount(chosen);
    *words -= 2 * count;
    _mm256_mask_storeu_epi16(*words, (1 << count) - 1,
                             _mm512_cvtepi32_epi16(_mm512_maskz_compress_epi32(chosen, (__m512i)states)));
#else
    if (!NAME(any)(is_full)) return states;
    UNROLL for (int i = LANES - 1; i >= 0; i--) {
        (*words)[-2] = states[i], (*words)[-1] = states[i] >> 8;
        *words -= 2 & is_full[i];
    }
#endif
    return (WORDS)SELECT(is_full, (INTS)(states >> 16), (INTS)states);
}
