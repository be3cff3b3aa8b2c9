/* The counting model's view of a sample: the median prediction, a context, and its error as a token and raw bits. */

#ifndef GUESS
#define GUESS(name) VECTOR(guess->name + lane)
enum { ZERO_TOKEN, HOLE_TOKEN, OTHER_TOKEN = 3, SIZE_TOKENS = 5, ESCAPE_CLASS = 12 };
enum { BY_SIGNS = 6 * 128, BY_SIZES = BY_SIGNS + 4 * 1094 };
#endif

/* -3 to 3: the sign, and whether the size is beyond one unit and beyond three. */
INLINE INTS NAME(graded)(INTS change, INTS unit) {
    const INTS size = ABS(change);
    return WITH_SIGN((size != 0) + (size > unit) + (size > 3 * unit), ~change);
}

/* A pattern and its negative share a context: `lean` is negative for the second, and the error then changes sign. */
TARGET static void NAME(guess)(gc_guess *guess, const gc_step *now) {
    EACH_VECTOR(GC_ROWS) {
        INTS reach, changes[7], holes = ALL(0), signs = ALL(0), sizes = ALL(0);
        const INTS base = GUESS(base) = NAME(nearest)(now, lane, &reach), scale = GUESS(scale) =
                                                                              NAME(scale_nearby)(now, lane);
        GUESS(reach) = reach;
    UNROLL for (int i = 6; i >= 0; i--) holes = holes + holes + MIN(NEIGHBOUR(GC_DISTANCE, i), 1);
        const INTS west = AT(GC_VALUE, 0, -1), north = AT(GC_VALUE, 1, 0);
        const INTS plane = MINUS(PLUS(west, north), AT(GC_VALUE, 1, -1));
        const INTS median = MAX(MIN(west, north), MIN(MAX(west, north), plane));
        const INTS prediction = GUESS(prediction) = SELECT((holes & 11) == 0, median, base);
        UNROLL for (int i = 0; i < 7; i++) changes[i] = MINUS(NEIGHBOUR(GC_VALUE, i), prediction);
        const INTS sum = PLUS(changes[0], changes[1]), other = SELECT(ABS(changes[2]) > ABS(sum), changes[2], sum);

        const INTS octave = scale >> 8, unit = UP(1, MAX(octave - 2, 0));
        UNROLL for (int i = 0; i < 7; i++) signs = signs + signs + signs + CLAMP(changes[i], 1);
        UNROLL for (int i = 0; i < 4; i++) sizes = 8 * sizes - sizes + NAME(graded)(changes[i], unit);
        const INTS near_hole = (holes & 15) != 0, is_smooth = (octave < 2) & (CLAMP(other, 1) == other);
        const INTS pattern = SELECT(is_smooth, signs, sizes);
        const INTS lean = GUESS(lean) = SELECT(near_hole, other, pattern) >> 31;
        const INTS by_pattern = SELECT(is_smooth, BY_SIGNS + (scale >> 7), BY_SIZES + MIN(octave, 7));
        const INTS place = SELECT(is_smooth, ABS(pattern) * 4, ABS(pattern) * 8);
        GUESS(contexts) = SELECT(near_hole, holes + 128 * MIN(octave, 5), by_pattern + place);
        GUESS(other) = MINUS(other ^ lean, lean);
    }
}

/* Where errors are large, their low bits are sent raw and the tokens tell the rest. */
INLINE INTS NAME(raw_shift)(const gc_guess *guess, int lane) { return MAX((GUESS(scale) >> 8) - 3, 0); }

/* Classes 0 to 3 are those numbers, 4 and 5 are pairs, and 6 to 11 are the octaves from 8 to 511. */
INLINE INTS NAME(class_bits)(INTS class) { return SELECT(class < 6, class >> 2, class - 3); }

TARGET static void NAME(count_raw_bits)(gc_guess *guess) {
    EACH_VECTOR(GC_ROWS) {
        const INTS class = (GUESS(tokens) - SIZE_TOKENS) >> 1;
        const INTS bits = NAME(class_bits)(class) + NAME(raw_shift)(guess, lane);
        GUESS(raw_bits) = (class >= 0) & SELECT(class >= ESCAPE_CLASS, guess->escape_bits, bits);
    }
}

TARGET static void NAME(to_tokens)(gc_guess *guess, const int *samples) {
    EACH_VECTOR(GC_ROWS) {
        const INTS sample = VECTOR(samples + lane), change = MINUS(sample, GUESS(prediction));
        const INTS error = MINUS(change ^ GUESS(lean), GUESS(lean)), size = GUESS(raw) = MINUS(ABS(error), 1);
        const INTS high = MIN((INTS)((WORDS)size >> (WORDS)NAME(raw_shift)(guess, lane)) & 0x7FFFFFFF, 512);
        const INTS class = SELECT(high < 8, MIN(high, 2 + (high >> 1)), (LOG(high | 1) >> 8) + 3);
        const INTS miss = MINUS(error, GUESS(other)), is_other = (ABS(GUESS(other)) > 3) & (CLAMP(miss, 1) == miss);
        const INTS token = SELECT(is_other, OTHER_TOKEN + CLAMP(miss, 1), SIZE_TOKENS + 2 * class - (error >> 31));
        GUESS(tokens) = SELECT(sample == GC_HOLE, HOLE_TOKEN, token & (error != 0));
    }
    NAME(count_raw_bits)(guess);
}

TARGET static void NAME(from_tokens)(const gc_guess *guess, int *samples) {
    EACH_VECTOR(GC_ROWS) {
        const INTS token = GUESS(tokens), class = MAX((token - SIZE_TOKENS) >> 1, 0);
        const INTS start =
            SELECT(class < 6, MAX(class, 2 * class - 4), UP(1, MAX(class - 3, 0))) & (class < ESCAPE_CLASS);
        const INTS size = PLUS(PLUS(UP(start, NAME(raw_shift)(guess, lane)), GUESS(raw)), 1);
        const INTS is_sized = token >= SIZE_TOKENS, is_negative = (is_sized & ((token & 1) - 1)) ^ GUESS(lean);
        const INTS error = SELECT(is_sized, size, PLUS(GUESS(other), token - OTHER_TOKEN)) & (token != ZERO_TOKEN);
        VECTOR(samples + lane) =
            SELECT(token == HOLE_TOKEN, GC_HOLE, PLUS(GUESS(prediction), MINUS(error ^ is_negative, is_negative)));
    }
}

TARGET static void NAME(note)(const gc_guess *guess, gc_step *now, const int *samples) {
    EACH_VECTOR(GC_ROWS) {
        const INTS is_known = VECTOR(samples + lane) != GC_HOLE, scale = GUESS(scale);
        const INTS value = AT(GC_VALUE, 0, 0) = SELECT(is_known, VECTOR(samples + lane), GUESS(base));
        AT(GC_DISTANCE, 0, 0) = ~is_known & GUESS(reach);
        AT(GC_SCALE, 0, 0) = scale + (is_known & (LOG(4 * ABS(CHANGE(value, GUESS(prediction))) + 1) - scale) >> 2);
    }
}
