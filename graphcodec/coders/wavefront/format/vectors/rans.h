/* Tokens through interleaved rANS, by tables that are rebuilt now and then from each context's counts. */

#ifndef PRIOR_OF
#define PRIOR_OF(context) tables->priors[tables->prior_numbers[context]]
#define LOWEST_STATE (1ull << 31)
enum { PRIOR_SAMPLES = 16, MOST_SAMPLES = 1024, FIRST_DUE = 4 };
#endif

/* The last token whose interval starts at or before this slot. */
INLINE int NAME(find_token)(const short *starts, int slot) {
#if LANES == 16
    return __builtin_popcount(_mm512_cmpge_epi16_mask(_mm512_set1_epi16(slot), _mm512_loadu_si512(starts))) - 1;
#elif LANES == 8
    const __m256i slots = _mm256_set1_epi16(slot), *halves = (const __m256i *)starts;
    const __m256i low = _mm256_cmpgt_epi16(_mm256_loadu_si256(halves), slots);
    const __m256i high = _mm256_cmpgt_epi16(_mm256_loadu_si256(halves + 1), slots);
    return GC_TOKENS - __builtin_popcount(_mm256_movemask_epi8(_mm256_packs_epi16(low, high)));
#else
    short later = 0;
    _Pragma("GCC unroll 1") for (int i = 0; i <= GC_TOKENS; i++) later += starts[i] > (short)slot;
    return GC_TOKENS - later;
#endif
}

/* The prior counts as PRIOR_SAMPLES samples. Every token keeps a slot of its own. */
TARGET static __attribute__((noinline)) void NAME(rebuild)(gc_table *table, const short *prior) {
    int below[GC_TOKENS + 1], seen = 0;
    UNROLL for (int i = 0; i <= GC_TOKENS; i++) {
        below[i] = seen;
        seen += i < GC_TOKENS ? table->counts[i] : 0;
    }
    const int per_count = (32736u << 16) / (seen + PRIOR_SAMPLES), per_prior = per_count * PRIOR_SAMPLES / 32767;
    EACH_VECTOR(GC_TOKENS + 1) {
        const INTS expected = __builtin_convertvector(*(const SHORTS *)(prior + lane), INTS);
        *(SHORTS *)(table->starts + lane) =
            NAME(narrow)(LANE_NUMBERS + ((VECTOR(below + lane) * per_count + expected * per_prior) >> 16));
    }
    if (seen > MOST_SAMPLES)
        for (int i = 0; i < GC_TOKENS; i++) table->counts[i] -= table->counts[i] >> 1;
    table->due = (seen >> 2) + FIRST_DUE;
}

/* The tables of a step's lanes. Each is made when its context is first used. */
INLINE void NAME(find_tables)(gc_table **found, gc_tables *tables, const gc_guess *guess, int first, int last) {
    for (int lane = first; lane < last; lane++) {
        const int context = guess->contexts[lane];
        if (__builtin_expect(!tables->numbers[context], 0)) {
            gc_table *table = tables->tables + (tables->numbers[context] = ++tables->count);
            *table = (gc_table){.due = FIRST_DUE};
            memcpy(table->starts, PRIOR_OF(context), sizeof table->starts);
        }
        found[lane] = tables->tables + tables->numbers[context];
    }
}

/* Tables change only between steps, so the lanes of one do not wait for each other. */
INLINE void NAME(count_tokens)(gc_table **found, gc_tables *tables, const gc_guess *guess, int first, int last) {
    for (int lane = first; lane < last; lane++) {
        gc_table *table = found[lane];
        table->counts[guess->tokens[lane]]++;
        if (__builtin_expect(!--table->due, 0)) NAME(rebuild)(table, PRIOR_OF(guess->contexts[lane]));
    }
}

INLINE int NAME(has_raw_bits)(const gc_guess *guess) {
    int any = 0;
    for (int lane = 0; lane < GC_ROWS; lane++) any |= guess->raw_bits[lane];
    return any;
}

TARGET static void NAME(put_tokens)(gc_streams *streams, gc_tables *tables, const gc_guess *guess, int first,
                                    int last) {
    gc_table *found[GC_ROWS];
    NAME(find_tables)(found, tables, guess, first, last);
    unsigned *interval = streams->intervals;
    for (int lane = first; lane < last; lane++) memcpy(interval++, found[lane]->starts + guess->tokens[lane], 4);
    streams->intervals = interval;
    NAME(count_tokens)(found, tables, guess, first, last);
    if (!NAME(has_raw_bits)(guess)) return;
    unsigned char *const raw = streams->raw;
    uint64_t position = streams->raw_position, pending = raw[position >> 3];
    for (int lane = first; lane < last; lane++) {
        const int bits = guess->raw_bits[lane], used = position & 7;
        pending |= ((unsigned)guess->raw[lane] & ((1ull << bits) - 1)) << used;
        store_little(raw + (position >> 3), pending);
        pending >>= (used + bits) & ~7;
        position += bits;
    }
    streams->raw_position = position;
}

/* Codes the intervals, last first, into the words before `end`. Gives the first word, and the states to start from. */
TARGET static unsigned char *NAME(finish_tokens)(gc_streams *streams, const unsigned *begin, unsigned char *end) {
    uint64_t a = LOWEST_STATE, b = a, c = a, d = a;
    for (const unsigned *interval = streams->intervals; interval-- > begin;) {
        unsigned short edges[2];
        memcpy(edges, interval, 4);
        const uint64_t width = edges[1] - edges[0];
        uint64_t state = d;
        if (__builtin_expect(state >= width << 48, 0)) {
            end -= 4;
            for (int i = 0; i < 4; i++) end[i] = state >> 8 * i;
            state >>= 32;
        }
        d = c, c = b, b = a, a = (state / width << 15) + state % width + edges[0];
    }
    streams->states[0] = a, streams->states[1] = b, streams->states[2] = c, streams->states[3] = d;
    return end;
}

TARGET static void NAME(get_tokens)(gc_streams *streams, gc_tables *tables, gc_guess *guess, int first, int last) {
    gc_table *found[GC_ROWS];
    NAME(find_tables)(found, tables, guess, first, last);
    uint64_t a = streams->states[0], b = streams->states[1], c = streams->states[2], d = streams->states[3];
    _Pragma("GCC unroll 4") for (int lane = first; lane < last; lane++) {
        const short *starts = found[lane]->starts;
        const int slot = a & 32767;
        int token = NAME(find_token)(starts, slot);
        if (__builtin_expect(token == GC_TOKENS, 0)) token = 0, streams->is_damaged = 1;
        uint64_t state = (starts[token + 1] - starts[token]) * (a >> 15) + (slot - starts[token]);
        if (__builtin_expect(state < LOWEST_STATE, 0)) {
            state = state << 32 | (uint32_t)load_little(streams->words);
            streams->words += 4;
        }
        a = b, b = c, c = d, d = state;
        guess->tokens[lane] = token;
    }
    streams->states[0] = a, streams->states[1] = b, streams->states[2] = c, streams->states[3] = d;
    NAME(count_tokens)(found, tables, guess, first, last);
    NAME(count_raw_bits)(guess);
    memset(guess->raw, 0, sizeof guess->raw);
    if (!NAME(has_raw_bits)(guess)) return;
    const unsigned char *const raw = streams->raw;
    uint64_t position = streams->raw_position;
    for (int lane = first; lane < last; lane++) {
        guess->raw[lane] = load_little(raw + (position >> 3)) >> (position & 7) & ((1ull << guess->raw_bits[lane]) - 1);
        position += guess->raw_bits[lane];
    }
    streams->raw_position = position;
}
