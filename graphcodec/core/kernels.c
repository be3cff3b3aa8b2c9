/* Builds the kernels once for each instruction set, and says which ones this processor has. */
#include "kernels.h"

#include <float.h>
#include <stddef.h>
#include <string.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#if FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16
#error "graphcodec needs floats rounded at each step, or it would decode wrongly. On 32-bit x86: -msse2 -mfpmath=sse"
#endif

static void scalar_multiply_add(float *out, int out_stride, const float *left, int left_stride, const float *right,
                                int right_stride, int rows, int inner, int columns) {
    for (ptrdiff_t r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++) {
            float sum = out[r * out_stride + c];
            for (ptrdiff_t k = 0; k < inner; k++) sum += left[r * left_stride + k] * right[k * right_stride + c];
            out[r * out_stride + c] = sum;
        }
}

/* Unrolled early, so that an array of sums stays in registers. */
#define EACH(index, count) _Pragma("GCC unroll 8") for (int index = 0; index < (count); index++)

#define NAME(name) portable_##name
#define LABEL "portable"
#define LANES 4
#define TARGET
#define NARROWER(name) scalar_##name
/* A bit for each lane that is not zero. */
#define NONZERO(v) ((v[0] != 0) | (v[1] != 0) << 1 | (v[2] != 0) << 2 | (v[3] != 0) << 3)
/* The entries of a table of 32 words at the places that a vector names. */
typedef int __attribute__((may_alias)) any_word;
#define ENTRY(table, place) ((const any_word *)(table))[place]
#define PICK(table, at) (INTS){ENTRY(table, at[0]), ENTRY(table, at[1]), ENTRY(table, at[2]), ENTRY(table, at[3])}
/* Each lane holds two 16-bit numbers: add the sum of their products. */
#define LOW_HALF(v) ((INTS)((WORDS)(v) << 16) >> 16)
#define ADD_PAIR_PRODUCTS(sums, a, b) (sums + (WORDS)(LOW_HALF(a) * LOW_HALF(b)) + (WORDS)((a >> 16) * (b >> 16)))
#include "kernel_bodies.h"

#ifdef __x86_64__
#define NAME(name) avx2_##name
#define LABEL "avx2"
#define LANES 8
#define TARGET __attribute__((target("avx2")))
#define NARROWER(name) portable_##name
#define NONZERO(v) _mm256_movemask_ps((__m256)(v != 0))
#define PICK(table, at) (INTS) _mm256_i32gather_epi32((const int *)(table), (__m256i)at, 4)
#define ADD_PAIR_PRODUCTS(sums, a, b) (sums + (WORDS)_mm256_madd_epi16((__m256i)a, (__m256i)b))
#include "kernel_bodies.h"

#define AVX512_NONZERO(v) _mm512_cmp_ps_mask((__m512)v, _mm512_setzero_ps(), _CMP_NEQ_UQ)
#define AVX512_PICK(table, at) \
    (INTS) _mm512_permutex2var_epi32(_mm512_loadu_si512(table), (__m512i)at, _mm512_loadu_si512((table) + 16))

#define NAME(name) avx512_##name
#define LABEL "avx512"
#define LANES 16
#define TARGET __attribute__((target("avx512f,avx512vl,avx512bw")))
#define NARROWER(name) avx2_##name
#define NONZERO AVX512_NONZERO
#define PICK AVX512_PICK
#define ADD_PAIR_PRODUCTS(sums, a, b) (sums + (WORDS)_mm512_madd_epi16((__m512i)a, (__m512i)b))
#include "kernel_bodies.h"

/* The same with VNNI, which multiplies and adds at once. GCC 12 copies the sums to and fro around its intrinsic. */
#define NAME(name) vnni_##name
#define LABEL "avx512"
#define LANES 16
#define TARGET __attribute__((target("avx512f,avx512vl,avx512bw,avx512vnni")))
#define NARROWER(name) avx2_##name
#define NONZERO AVX512_NONZERO
#define PICK AVX512_PICK
#define ADD_PAIR_PRODUCTS(sums, a, b) \
    ({ WORDS total = sums; __asm__("vpdpwssd %2, %1, %0" : "+v"(total) : "v"(a), "v"(b)); total; })
#include "kernel_bodies.h"
#endif

const gc_kernels *gc_kernel_set(int index) {
    if (index == 0) return &portable_kernels;
#ifdef __x86_64__
    if (index == 1 && __builtin_cpu_supports("avx2")) return &avx2_kernels;
    if (index == 2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        return __builtin_cpu_supports("avx512vnni") ? &vnni_kernels : &avx512_kernels;
#endif
    return NULL;
}
