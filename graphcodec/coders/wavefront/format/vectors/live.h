/* The live model: samples of 16 bits, the median prediction, and a state of rANS in every lane. */

#ifndef NEAR
#define NEAR(field, up, across) \
    VECTOR16((char *)(now + (across) - GC_LAG * (up)) + offsetof(gc_live_step, field) + 2 * (lane - (up)))
#define IS_HOLE(up, across) (NEAR(scales, up, across) >> 15)
#define SCALE_OF(up, across) (NEAR(scales, up, across) & 0x7FFF)
#define INSIDE ((short)-is_interior | NAME(inside16)(plane, step, lane))
#define EACH_STATE UNROLL for (int v = 0; v < GC_ROWS / LANES; v++)
#define EACH_STATE_BACKWARDS UNROLL for (int v = GC_ROWS / LANES - 1; v >= 0; v--)
enum { FIRST_RAW_TOKEN = SIZE_TOKENS + 8, LIVE_ESCAPE = 63, LAST_CLASS = 28, SLOT_BITS = 9, SLOTS = 1 << SLOT_BITS };
enum {
    LIVE_BY_SIGNS = 12 * 128,
    SIGN_PATTERNS = 8438,
    LIVE_BY_SIZES = LIVE_BY_SIGNS + 4 * SIGN_PATTERNS,
    SIZE_PATTERNS = 1201
};
#endif

typedef struct {
    HALVES prediction, other, lean, scale;
    UNSIGNED_HALVES context;
} NAME(outlook);

/* -3 to 3, for changes of 0, 1, up to 3, and more. */
INLINE HALVES NAME(graded16)(HALVES change) { return CLAMP16(change, 2) - (change > 3) + (change < -3); }

/* A pattern and its negative share a context: `lean` is -1 for the second, and the error then changes sign. */
INLINE NAME(outlook) NAME(look16)(const gc_live_step *now, int lane) {
    const HALVES west = NEAR(values, 0, -1), north = NEAR(values, 1, 0), ahead = NEAR(values, 1, 1);
    const HALVES corner = NEAR(values, 1, -1);
    const HALVES no_west = IS_HOLE(0, -1), no_north = IS_HOLE(1, 0), no_ahead = IS_HOLE(1, 1);
    const HALVES no_corner = IS_HOLE(1, -1);
    const HALVES median = MAX16(MIN16(west, north), MIN16(MAX16(west, north), MINUS16(PLUS16(west, north), corner)));
    const HALVES nearest = SELECT16(no_west, SELECT16(no_north, SELECT16(no_ahead, west, ahead), north), west);
    const HALVES has_gap = no_west | no_north | no_corner, prediction = SELECT16(has_gap, nearest, median);
    const HALVES to_west = MINUS16(west, prediction), to_north = MINUS16(north, prediction);
    const HALVES to_ahead = MINUS16(ahead, prediction), to_corner = MINUS16(corner, prediction);
    const HALVES sum = PLUS16(to_west, to_north);
    const HALVES other = SELECT16(ABS16(to_ahead) > ABS16(sum), to_ahead, sum);
    const HALVES scale = (2 * SCALE_OF(0, -1) + SCALE_OF(1, 0) + SCALE_OF(1, 1)) >> 2, class = scale >> 4;

    const HALVES holes = -(no_west + 2 * no_north + 4 * no_ahead + 8 * no_corner + 16 * IS_HOLE(0, -2) +
                           32 * IS_HOLE(2, 0) + 64 * IS_HOLE(1, 2));
    const HALVES signs = ((CLAMP16(to_west, 2) * 5 + CLAMP16(to_north, 2)) * 5 + CLAMP16(to_ahead, 2)) * 135 +
                         CLAMP16(to_corner, 2) * 27 + CLAMP16(MINUS16(NEAR(values, 0, -2), prediction), 1) * 9 +
                         CLAMP16(MINUS16(NEAR(values, 2, 0), prediction), 1) * 3 +
                         CLAMP16(MINUS16(NEAR(values, 1, 2), prediction), 1);
    const HALVES sizes = NAME(graded16)(to_west) * 343 + NAME(graded16)(to_north) * 49 + NAME(graded16)(to_ahead) * 7 +
                         NAME(graded16)(to_corner);
    const HALVES near_hole = has_gap | no_ahead, is_smooth = (class < 4) & (CLAMP16(other, 2) == other);
    const HALVES pattern = SELECT16(is_smooth, signs, sizes);
    const UNSIGNED_HALVES by_signs = LIVE_BY_SIGNS + (UNSIGNED_HALVES)class * SIGN_PATTERNS;
    const UNSIGNED_HALVES by_sizes = LIVE_BY_SIZES + (UNSIGNED_HALVES)MIN16(class, 19) * SIZE_PATTERNS;
    const HALVES by_pattern = PLUS16(SELECT16(is_smooth, (HALVES)by_signs, (HALVES)by_sizes), ABS16(pattern));
    const HALVES context = SELECT16(near_hole, MIN16(class >> 1, 11) * 128 + holes, by_pattern);
    const HALVES lean = SELECT16(near_hole, other, pattern) >> 15;
    return (NAME(outlook)){prediction, other, lean, scale, (UNSIGNED_HALVES)context};
}

/* Outside the picture there are holes of value 0. */
INLINE void NAME(note16)(gc_live_step *now, int lane, const NAME(outlook) *outlook, HALVES value, HALVES token,
                         HALVES is_inside) {
    const HALVES size = SELECT16(token < SIZE_TOKENS, (token != ZERO_TOKEN) & 6, (token + 3) >> 1);
    const HALVES is_hole = token == HOLE_TOKEN;
    const HALVES scale =
        SELECT16(is_hole, outlook->scale | -32768, outlook->scale + ((16 * size - outlook->scale) >> 2));
    NEAR(values, 0, 0) = is_inside & SELECT16(is_hole, outlook->prediction, value);
    NEAR(scales, 0, 0) = SELECT16(is_inside, scale, (short)GC_LIVE_OUTSIDE);
}

INLINE HALVES NAME(inside16)(const gc_live_plane *plane, int step, int lane) {
    const HALVES column = (short)step - GC_LAG * LANE_NUMBERS16;
    return (column >= 0) & (column < (short)plane->width) & (LANE_NUMBERS16 < (short)plane->rows);
}

/* The last two rows of the band above come in before a step, and those of this band go out after it. */
INLINE gc_live_step *NAME(enter16)(gc_live_plane *plane, int step, int number) {
    gc_live_step *now = plane->steps + GC_LIVE_HISTORY + number;
    memcpy(now->values_above + GC_ROWS - 2, plane->rims[step + GC_LAG * GC_ROWS][0], 4);
    memcpy(now->scales_above + GC_ROWS - 2, plane->rims[step + GC_LAG * GC_ROWS][1], 4);
    return now;
}

INLINE void NAME(leave16)(gc_live_plane *plane, int step, const gc_live_step *now) {
    memcpy(plane->rims[step][0], now->values + GC_ROWS - 2, 4);
    memcpy(plane->rims[step][1], now->scales + GC_ROWS - 2, 4);
}

/* Classes 0 to 3 are those numbers; then each is half an octave, and the last a whole one. */
INLINE INTS NAME(class_of)(INTS size) { return SELECT(size < 2, size, MIN(LOG(MAX(size, 1)) >> 7, LAST_CLASS)); }

INLINE INTS NAME(raw_bits_of)(INTS token) {
    const INTS class = (token - SIZE_TOKENS) >> 1;
    return MAX((class >> 1) - 1, 0) - (class >= LAST_CLASS);
}

TARGET static void NAME(live_analyse)(gc_live_plane *planes, int count, int first_step, int steps,
                                      gc_live_symbols *symbols) {
    for (int number = 0, step = first_step; number < steps; number++, step++)
        for (gc_live_plane *plane = planes; plane < planes + count; plane++, symbols++) {
            gc_live_step *now = NAME(enter16)(plane, step, number);
            EACH_VECTOR16 {
                const NAME(outlook) outlook = NAME(look16)(now, lane);
                const HALVES sample = VECTOR16(plane->samples[number] + lane);
                const HALVES is_inside = NAME(inside16)(plane, step, lane);
                const HALVES value =
                    plane == planes ? sample : MINUS16(sample, VECTOR16(planes->samples[number] + lane));
                const HALVES change = MINUS16(value, outlook.prediction);
                const HALVES error = MINUS16(change ^ outlook.lean, outlook.lean);
                const HALVES miss = MINUS16(MINUS16(change, outlook.other) ^ outlook.lean, outlook.lean);
                const HALVES is_other = (ABS16(outlook.other) > 3) & (CLAMP16(miss, 1) == miss);
                VECTOR16(symbols->sizes + lane) = PLUS16(ABS16(error), ALL16(-1));
                const HALVES class = NAME(join)(NAME(class_of)(NAME(widen)(symbols->sizes + lane)),
                                                NAME(class_of)(NAME(widen)(symbols->sizes + lane + LANES)));
                HALVES token = (error != 0) & SELECT16(is_other, OTHER_TOKEN + CLAMP16(miss, 1),
                                                       SIZE_TOKENS + 2 * class - (error >> 15));
                if (plane->has_holes) token = SELECT16(sample == -1, HOLE_TOKEN, token);
                VECTOR16(symbols->contexts + lane) =
                    SELECT16(is_inside, (HALVES)outlook.context, (short)GC_LIVE_CONTEXTS);
                VECTOR16(symbols->tokens + lane) = is_inside & token;
                NAME(note16)(now, lane, &outlook, value, token, is_inside);
            }
            NAME(leave16)(plane, step, now);
        }
}

INLINE WORDS NAME(put_bits)(WORDS states, INTS value, INTS bits, unsigned char **words) {
    states = NAME(spill)(states, (states >> 1 >> (WORDS)(31 - bits)) != 0, words);
    return states << (WORDS)bits | (WORDS)(value & (UP(1, bits) - 1));
}

/* Floats give the quotient to within one, and the remainder mends it. */
INLINE WORDS NAME(put_interval)(WORDS states, INTS interval, unsigned char **words) {
    const INTS start = interval & (SLOTS - 1), width = interval >> SLOT_BITS & (2 * SLOTS - 1);
    states = NAME(spill)(states, (INTS)(states >> (32 - SLOT_BITS)) >= width, words);
    const NAME(floats) halves = __builtin_convertvector((INTS)(states >> 1), NAME(floats));
    INTS quotient = __builtin_convertvector((halves + halves) / __builtin_convertvector(width, NAME(floats)), INTS);
    const INTS rest = MINUS((INTS)states, TIMES(quotient, width));
    quotient += (rest < 0) - (rest >= width);
    return states + (WORDS)TIMES(quotient, SLOTS - width) + (WORDS)start;
}

TARGET static unsigned char *NAME(live_write)(gc_live_coder *coder, const gc_live_plane *planes, int count,
                                              const gc_live_symbols *begin, const gc_live_symbols *end,
                                              unsigned char *words) {
    WORDS states[GC_ROWS / LANES];
    memcpy(states, coder->states, sizeof states);
    for (int plane = count - 1; end-- > begin; plane = plane ? plane - 1 : count - 1) {
        INTS tokens[GC_ROWS / LANES], intervals[GC_ROWS / LANES], largest = ALL(0), escapes = ALL(0);
        EACH_STATE {
            tokens[v] = NAME(widen)(end->tokens + v * LANES);
            const INTS table = NAME(gather_bytes)(planes[plane].tables, NAME(widen)(end->contexts + v * LANES));
            intervals[v] = NAME(gather)(coder->intervals, table * GC_LIVE_TOKENS + tokens[v]);
            largest = MAX(largest, tokens[v]);
            escapes |= intervals[v] >> 31;
        }
        if (NAME(any)(largest >= FIRST_RAW_TOKEN))
            EACH_STATE_BACKWARDS {
                const INTS sizes = NAME(widen)(end->sizes + v * LANES);
                states[v] = NAME(put_bits)(states[v], sizes, NAME(raw_bits_of)(tokens[v]), &words);
            }
        if (NAME(any)(escapes))
            EACH_STATE_BACKWARDS states[v] = NAME(put_bits)(states[v], tokens[v], intervals[v] >> 31 & 6, &words);
        EACH_STATE_BACKWARDS states[v] = NAME(put_interval)(states[v], intervals[v], &words);
    }
    memcpy(coder->states, states, sizeof states);
    return words;
}

/* A step of one plane on its way through the reader. */
typedef struct {
    NAME(outlook) outlooks[GC_ROWS / LANES / 2];
    INTS tables[GC_ROWS / LANES], tokens[GC_ROWS / LANES], sizes[GC_ROWS / LANES];
} NAME(reading);

INLINE void NAME(find_live_tables)(NAME(reading) *reading, gc_live_plane *plane, int step, int number,
                                   int is_interior) {
    const gc_live_step *now = NAME(enter16)(plane, step, number);
    short contexts[GC_ROWS];
    EACH_VECTOR16 {
        const NAME(outlook) outlook = reading->outlooks[lane / (2 * LANES)] = NAME(look16)(now, lane);
        VECTOR16(contexts + lane) =
            SELECT16(INSIDE, (HALVES)outlook.context, (short)GC_LIVE_CONTEXTS);
    }
    EACH_STATE reading->tables[v] = NAME(gather_bytes)(plane->tables, NAME(widen)(contexts + v * LANES));
}

INLINE void NAME(get_live_tokens)(NAME(reading) *reading, WORDS *states, const int *slots,
                                  const unsigned char **words) {
    INTS *tokens = reading->tokens, largest = ALL(0);
    EACH_STATE {
        const INTS entry = NAME(gather)(slots, reading->tables[v] * SLOTS + (INTS)(states[v] & (SLOTS - 1)));
        const WORDS width = (WORDS)entry >> SLOT_BITS & (2 * SLOTS - 1);
        states[v] = NAME(refill)(width * (states[v] >> SLOT_BITS) + ((WORDS)entry & (SLOTS - 1)), words);
        tokens[v] = entry >> (2 * SLOT_BITS + 1);
        reading->sizes[v] = (tokens[v] - SIZE_TOKENS) >> 1;
        largest = MAX(largest, tokens[v]);
    }
    if (!NAME(any)(largest >= FIRST_RAW_TOKEN)) return;
    if (NAME(any)(largest == LIVE_ESCAPE))
        EACH_STATE {
            const INTS is_escape = tokens[v] == LIVE_ESCAPE;
            tokens[v] = SELECT(is_escape, (INTS)states[v] & 63, tokens[v]);
            states[v] = NAME(refill)((WORDS)SELECT(is_escape, (INTS)(states[v] >> 6), (INTS)states[v]), words);
        }
    EACH_STATE {
        const INTS bits = NAME(raw_bits_of)(tokens[v]), class = (tokens[v] - SIZE_TOKENS) >> 1;
        const INTS top = SELECT(class >= LAST_CLASS, 1, MIN(class, 2 + (class & 1)));
        reading->sizes[v] = UP(top, bits) | ((INTS)states[v] & (UP(1, bits) - 1));
        states[v] = NAME(refill)(states[v] >> (WORDS)bits, words);
    }
}

/* `origins` are the samples of the first plane, unless this is it. */
INLINE void NAME(make_samples)(const NAME(reading) *reading, gc_live_plane *plane, const unsigned short *origins,
                               int step, int number, int is_interior) {
    gc_live_step *now = plane->steps + GC_LIVE_HISTORY + number;
    EACH_VECTOR16 {
        const int v = lane / LANES;
        const NAME(outlook) *outlook = reading->outlooks + v / 2;
        const HALVES token = NAME(join)(reading->tokens[v], reading->tokens[v + 1]), is_sized = token >= SIZE_TOKENS;
        const HALVES size = PLUS16(NAME(join)(reading->sizes[v], reading->sizes[v + 1]), ALL16(1));
        const HALVES sign = (is_sized & ((token & 1) - 1)) ^ outlook->lean;
        const HALVES offset = MINUS16(SELECT16(is_sized, size, token - OTHER_TOKEN) ^ sign, sign);
        const HALVES change = (token != ZERO_TOKEN) & PLUS16(offset, ~is_sized & outlook->other);
        const HALVES value = PLUS16(outlook->prediction, change);
        NAME(note16)(now, lane, outlook, value, token, INSIDE);
        const HALVES sample = origins ? PLUS16(value, VECTOR16(origins + lane)) : value;
        VECTOR16(plane->samples[number] + lane) = sample | (token == HOLE_TOKEN);
    }
    NAME(leave16)(plane, step, now);
}

/* Only the states tie the planes together, so each stage takes all planes and their waits overlap. */
INLINE void NAME(read_planes)(gc_live_coder *coder, gc_live_plane *planes, int count, int step, int steps,
                              int is_interior) {
    WORDS states[GC_ROWS / LANES];
    memcpy(states, coder->states, sizeof states);
    const unsigned char *words = coder->words;
    for (int number = 0; number < steps && words <= coder->words_end; number++, step++) {
        NAME(reading) readings[3];
        for (int p = 0; p < count; p++) NAME(find_live_tables)(readings + p, planes + p, step, number, is_interior);
        for (int p = 0; p < count; p++) {
            NAME(get_live_tokens)(readings + p, states, coder->slots, &words);
            NAME(make_samples)(readings + p, planes + p, p ? planes->samples[number] : NULL, step, number, is_interior);
        }
    }
    coder->words = words;
    memcpy(coder->states, states, sizeof states);
}

TARGET static void NAME(live_read)(gc_live_coder *coder, gc_live_plane *planes, int count, int step, int steps) {
    /* With constant arguments, each case is compiled without what it does not need. */
    const int is_interior = planes->rows == GC_ROWS && step >= GC_LAG * (GC_ROWS - 1) && step + steps <= planes->width;
    if (count == 1 && is_interior) NAME(read_planes)(coder, planes, 1, step, steps, 1);
    else if (count == 1) NAME(read_planes)(coder, planes, 1, step, steps, 0);
    else if (is_interior) NAME(read_planes)(coder, planes, 3, step, steps, 1);
    else NAME(read_planes)(coder, planes, 3, step, steps, 0);
}
