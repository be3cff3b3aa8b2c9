/* Builds the wavefront's kernels once for each instruction set. */
#include "wavefront.h"

#include <stddef.h>
#include <string.h>
#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

static inline uint64_t little(uint64_t word) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(word) : word;
}

static inline uint64_t load_little(const unsigned char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, 8);
    return little(word);
}

static inline void store_little(unsigned char *bytes, uint64_t word) {
    word = little(word);
    memcpy(bytes, &word, 8);
}

/* A mixture and the refiner have eight lanes, so the widest set borrows those kernels from the one before. */
#define SET(wide, narrow)                                                                                 \
    {wide##_live_analyse, wide##_live_read, wide##_live_write,   wide##_guess,      wide##_to_tokens,     \
     wide##_from_tokens,  wide##_note,      wide##_put_tokens,   wide##_get_tokens, wide##_finish_tokens, \
     wide##_survey,       wide##_describe,  wide##_record,       wide##_layer,      wide##_descend,       \
     wide##_pair_rows,    narrow##_shape,   narrow##_mass_above, narrow##_tails,    narrow##_refine,      \
     narrow##_teach}

#define NAME(name) portable_##name
#define LANES 4
#define TARGET
#include "bodies.h"
static const gc_wavefront_kernels portable = SET(portable, portable);

#ifdef __x86_64__
/* For each set of eight lanes, how many of them come before each lane. */
static unsigned char spread_places[256][8];
__attribute__((constructor)) static void count_places(void) {
    for (int chosen = 0; chosen < 256; chosen++)
        for (int lane = 0; lane < 8; lane++)
            spread_places[chosen][lane] = __builtin_popcount(chosen & ((1 << lane) - 1));
}

#define NAME(name) avx2_##name
#define LANES 8
#define TARGET __attribute__((target("avx2,bmi2,popcnt")))
#define INTRINSIC(name) _mm256_##name
#define REGISTER __m256i
#define HALF_REGISTER __m128i
#include "bodies.h"
static const gc_wavefront_kernels avx2 = SET(avx2, avx2);

#define NAME(name) avx512_##name
#define LANES 16
#define TARGET __attribute__((target("avx512f,avx512vl,avx512bw,avx512dq,avx512vnni,bmi2,popcnt")))
#define INTRINSIC(name) _mm512_##name
#define REGISTER __m512i
#define HALF_REGISTER __m256i
#include "bodies.h"
static const gc_wavefront_kernels avx512 = SET(avx512, avx2);
#endif

const gc_wavefront_kernels *gc_wavefront_set(const char *name) {
#ifdef __x86_64__
    if (!strcmp(name, "avx512") && __builtin_cpu_supports("avx512vnni")) return &avx512;
    if (strcmp(name, "portable") && __builtin_cpu_supports("bmi2")) return &avx2;
#else
    (void)name;
#endif
    return &portable;
}
