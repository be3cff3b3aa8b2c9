/* What the network models know of a sample: its context for a shortcut, the mixture's anchors, and the inputs. */

#ifndef MIX
#define MIX(key, value) TIMES(PLUS(key, value), GC_GOLDEN)
#define COMPANDED(change) NAME(compand_whole)(change)
#define RELATIVE(sixteenths) NAME(compand)(UP(CLAMP(sixteenths, 1 << 24), 5) >> unit)
enum { LARGEST_DRIFT = 3 }; /* a larger change is a jump */
#define UNIT(scale) MIN(((scale) >> 8) - 2, 15)
#define RUN_LENGTH(run) ((run) & 255)
#endif

INLINE INTS NAME(flattened)(INTS size) { return MIN(size, 576 + (size >> 2)); }

/* Linear up to 256, then logarithmic, then a quarter as steep. */
INLINE INTS NAME(compand)(INTS value) {
    return WITH_SIGN(NAME(flattened)(LOG(MIN(ABS(value), 1 << 22) + 256) - (8 << 8)), value);
}

/* The same for 256 times a change. */
INLINE INTS NAME(compand_whole)(INTS change) {
    return WITH_SIGN(NAME(flattened)(LOG(ABS(CLAMP(change, 1 << 14)) + 1)), change);
}

TARGET static void NAME(survey)(gc_survey *survey, const gc_step *now) {
    EACH_VECTOR(GC_ROWS) {
        INTS reach, differing = ALL(0), count = ALL(0), hash = ALL(0), guides_differ = ALL(0);
        const INTS base = LANE(base) = NAME(nearest)(now, lane, &reach);
        LANE(reach) = reach;
        LANE(scale) = NAME(scale_nearby)(now, lane);
        LANE(predictions[0]) = NAME(predict)(survey, now, lane, base);
        const INTS fractions = AT(GC_FRACTION, 0, -1) + AT(GC_FRACTION, 1, 0);
        LANE(predictions[1]) = CLAMP((FROM_WEST(base) + FROM_NORTH(base) + fractions + 16) >> 5, 1 << 23);

        const INTS after_hole = AT(GC_DISTANCE, 0, -1) != 0;
    UNROLL for (int i = 1; i < NEIGHBOURS; i++) {
            const INTS is_hole = NEIGHBOUR(GC_DISTANCE, i) != 0;
            const INTS differs = (is_hole ^ after_hole) | (~after_hole & (NEIGHBOUR(GC_VALUE, i) != base));
            differing |= differs & (1 << (i - 1));
            count -= differs;
        }
        LANE(differing) = differing | (after_hole & 1 << 23);
        for (int g = 0; g < survey->guide_count; g++) {
            hash = MIX(hash, IN(survey->guides[g], GC_VALUE, 0, 0));
            guides_differ |= IN(survey->guides[g], GC_VALUE, 0, 0) != IN(survey->guides[g], GC_VALUE, 0, -1);
        }
        const INTS across = LOG(RUN_LENGTH(AT(GC_RUN_ACROSS, 0, -1)) | 1) >> 8;
        const INTS down = LOG(RUN_LENGTH(AT(GC_RUN_DOWN, 1, 0)) | 1) >> 8;
        const INTS busy = FLAT_CONTEXTS + (differing & 511) * 8 + MIN(count >> 1, 7);
        const INTS context = SELECT(guides_differ, CALM_CONTEXTS - 1, SELECT(count == 0, across * 8 + down, busy));
        LANE(context) = context + (after_hole & CALM_CONTEXTS);

        const INTS longer = MIX(MIX(MIX(hash, base), AT(GC_VALUE, 1, 0)), AT(GC_VALUE, 1, 1));
        LANE(hashes[0]) = survey->guide_count ? hash : longer;
        hash = MIX(longer, AT(GC_VALUE, 1, -1));
        UNROLL for (int i = 4; i < 8; i++) hash = survey->guide_count ? hash : MIX(hash, NEIGHBOUR(GC_VALUE, i));
        LANE(hashes[1]) = hash;
    }
}

/* Of the west's and the north-east's usual jumps, the one with more votes. */
INLINE INTS NAME(jump_nearby)(const gc_step *now, int lane) {
    const INTS west = AT(GC_JUMP, 0, -1), ahead = AT(GC_JUMP, 1, 1);
    return SELECT((west & 7) >= (ahead & 7), west, ahead);
}

/* Changes that a sample may repeat: to the nearest other value, to one a jump away, and to one beyond an edge. */
INLINE void NAME(find_anchors)(INTS *anchors, const gc_step *now, int lane, const INTS *changes, INTS jump, INTS unit) {
    enum { SEARCHED = 16 };
    const INTS edge = UP(8, unit);
    INTS known[SEARCHED], first = jump, beyond = ALL(0);
    UNROLL for (int i = SEARCHED - 1; i >= 0; i--) {
        known[i] = changes[i] & (NEIGHBOUR(GC_DISTANCE, i) == 0);
        first = SELECT(known[i] != 0, known[i], first);
        beyond = SELECT(ABS(known[i]) > edge, known[i], beyond);
    }
    INTS second = SELECT(first > 0, -jump, jump);
    UNROLL for (int i = SEARCHED - 1; i >= 0; i--)
        second = SELECT(MIN(ABS(known[i]), ABS(MINUS(known[i], first))) > LARGEST_DRIFT, known[i], second);
    anchors[2] = MINUS(PLUS(changes[0], changes[1]), changes[3]);
    anchors[3] = beyond;
    anchors[4] = ALL(0);
    anchors[5] = first;
    anchors[6] = second;
    anchors[7] = SELECT(second > 0, -jump, jump);
}

TARGET static void NAME(describe)(gc_survey *survey, const gc_step *now, int step, unsigned wanted) {
    enum { SEEN = 20, VOTERS = 12 };
    EACH_VECTOR(GC_ROWS) {
        if (!(wanted >> lane & ((1 << LANES) - 1))) continue;
        const INTS base = LANE(base), prediction = LANE(predictions[0]), sloped = LANE(predictions[1]);
        const INTS scale = LANE(scale), unit = UNIT(scale), jump = NAME(jump_nearby)(now, lane);
        INTS changes[SEEN], anchors[GC_COMPONENTS], waiting = ALL(0);
        int count = 0;
#define PUT(input)                                                               \
    do {                                                                         \
        const INTS value = input;                                                \
        if (count++ & 1) LANE(features[count / 2 - 1]) = NAME(pair)(waiting, value); \
        waiting = value;                                                         \
    } while (0)
#define FROM_PREDICTION(change) RELATIVE(16 * CLAMP(change, 1 << 19) - prediction)
#define PUT_RUN(run)                                                \
    PUT(LOG(RUN_LENGTH(run) + 1) >> 1);                             \
    PUT(COMPANDED(RUN_LENGTH(run) - RUN_LENGTH((run) >> 8))); \
    PUT(COMPANDED((run) >> 16))
        UNROLL for (int i = 0; i < SEEN; i++) changes[i] = MINUS(NEIGHBOUR(GC_VALUE, i), base);
        NAME(find_anchors)(anchors, now, lane, changes, MAX(jump >> 3, 1), unit);
        anchors[0] = prediction >> 4;
        anchors[1] = sloped >> 4;
        anchors[7] = SELECT(LANE(recalled) != base, MINUS(LANE(recalled), base), anchors[7]);
        UNROLL for (int i = 0; i < GC_COMPONENTS; i++) LANE(anchors[i]) = anchors[i];

        PUT(ALL(512));
        UNROLL for (int i = 0; i < SEEN; i++) PUT(COMPANDED(changes[i]));
        UNROLL for (int i = 0; i < 8; i++) PUT(RELATIVE(NEIGHBOUR(GC_ERROR, i)));
        UNROLL for (int i = 0; i < 6; i++) PUT(FROM_PREDICTION(changes[i]));
        PUT(FROM_PREDICTION(anchors[2]));
        PUT(FROM_PREDICTION(anchors[5]));
        PUT(FROM_PREDICTION(anchors[7]));
        PUT(RELATIVE(sloped - prediction));
        PUT(RELATIVE((FROM_WEST(base) >> 4) - sloped));
        PUT(RELATIVE((FROM_NORTH(base) >> 4) - sloped));
        PUT(RELATIVE((AT(GC_SLOPE_ACROSS, 1, 1) - AT(GC_SLOPE_ACROSS, 1, 0)) >> 4));
        PUT(RELATIVE(16 * CLAMP(anchors[2], 1 << 19) - sloped));
        PUT(2 * AT(GC_FRACTION, 0, -1));
        PUT(2 * AT(GC_FRACTION, 1, 0));
        PUT(2 * AT(GC_FRACTION, 1, 1));
        UNROLL for (int i = 0; i < 2; i++) {
            PUT(NAME(compand)(UP(CLAMP(LANE(predictions[i]), 1 << 16), 6)));
            PUT((((LANE(predictions[i]) + 8) & 15) - 8) * 32);
        }
        UNROLL for (int i = 2; i < GC_COMPONENTS; i++) PUT(COMPANDED(i == 4 ? jump >> 3 : anchors[i]));
        UNROLL for (int i = 4; i < 7; i++) {
            INTS votes = ALL(0);
            UNROLL for (int n = 0; n < VOTERS; n++) votes -= changes[n] == anchors[i];
            PUT(LOG(votes + 1) >> 1);
        }
        PUT((jump & 7) * 64);
        PUT(WITH_SIGN(LOG(LANE(streak) + 1) >> 1, LANE(recalled) == base));
        PUT((LOG(LANE(calm)) - LOG(65536 - LANE(calm))) >> 1);
        PUT(CLAMP(LOG(LANE(counts[0]) + 2) - LOG(LANE(counts[1]) + 2), 768));
        PUT(CLAMP(LOG(LANE(counts[2]) + 2) - LOG(LANE(counts[1]) + 2), 768));
        PUT(AT(GC_COLUMN_BIAS, 1, 0) >> 2);
        PUT((scale >> 1) - 384);
        PUT(2 * (scale & 255) - 256);
        PUT(2 * (AT(GC_SCALE, 0, -1) - scale));
        PUT(2 * (AT(GC_SCALE, 1, 0) - scale));
        PUT(2 * (AT(GC_SCALE, 4, 0) - scale));
        PUT_RUN(AT(GC_RUN_ACROSS, 0, -1));
        PUT_RUN(AT(GC_RUN_DOWN, 1, 0));
        PUT(LOG(RUN_LENGTH(AT(GC_RUN_DOWN, 1, 1)) + 1) >> 1);
        PUT(LOG(RUN_LENGTH(AT(GC_RUN_DOWN, 0, -1)) + 1) >> 1);
        PUT(LOG(RUN_LENGTH(AT(GC_RUN_ACROSS, 1, 0)) + 1) >> 1);
        const INTS column = step - GC_LAG * LANE_NUMBERS;
        PUT((column & 1) * 512 - 256);
        PUT((LANE_NUMBERS & 1) * 512 - 256);
        PUT(COMPANDED(CLAMP(MIN(column, survey->width - 1 - column), 7)) - 768);
        const INTS index = survey->guide_count ? PLUS(base, IN(survey->guides[0], GC_VALUE, 0, 0)) : base;
        PUT(COMPANDED(index) - 768);
        PUT(COMPANDED(MINUS(survey->highest, index)) - 768);
        PUT(FROM_PREDICTION(anchors[3]));
        PUT(LOG(LANE(reach)) >> 1);
        if (!survey->guide_count) {
            UNROLL for (int i = 0; i < 22; i++) PUT(NAME(flattened)(LOG(NEIGHBOUR(GC_DISTANCE, i) + 1)));
            UNROLL for (int i = 0; i < 4; i++) PUT(LOG(NEIGHBOUR(GC_HOLE_RUN, i) + 1) >> 1);
            continue;
        }
        UNROLL for (int g = 0; g < 2; g++) {
            const gc_step *now = survey->guides[g < survey->guide_count ? g : 0];
            const INTS is_there = ALL(-(g < survey->guide_count)), error = AT(GC_ERROR, 0, 0);
            const INTS size = is_there & NAME(compand)(UP(CLAMP(error, 1 << 18), 4));
            PUT(size);
            PUT(ABS(size));
            PUT(is_there & RELATIVE(error));
            PUT(is_there & (AT(GC_SCALE, 0, 0) - scale));
            PUT(is_there & 256);
            UNROLL for (int i = 0; i < 4; i++) PUT(is_there & RELATIVE(NEIGHBOUR(GC_ERROR, i)));
            UNROLL for (int i = 0; i < 4; i++)
                PUT(is_there & COMPANDED(MINUS(AT(GC_VALUE, 0, 0), NEIGHBOUR(GC_VALUE, i))));
        }
#undef PUT
#undef PUT_RUN
#undef FROM_PREDICTION
    }
}

/* A run holds its length, the length of the run before from bit 8, and the change between them from bit 16. */
INLINE INTS NAME(extend_run)(INTS run, INTS change) {
    const INTS begun = 1 | UP(RUN_LENGTH(run), 8) | UP(CLAMP(change, 1 << 14), 16);
    return SELECT(change != 0, begun, run - (RUN_LENGTH(run) != 255));
}

/* A majority vote on the size of jumps. */
INLINE INTS NAME(extend_jump)(INTS jump, INTS change) {
    const INTS size = ABS(CLAMP(change, 1 << 19)), votes = jump & 7;
    const INTS agrees = ABS(size - (jump >> 3)) <= (jump >> 6) + 1;
    const INTS voted = SELECT(agrees, size * 8 + MIN(votes + 1, 7), SELECT(votes == 0, size * 8, jump - 1));
    return SELECT(size > LARGEST_DRIFT, voted, jump);
}

TARGET static void NAME(record)(gc_survey *survey, gc_step *now, const int *samples, int first, int last) {
    INTS errors[GC_ROWS / LANES];
    EACH_VECTOR(GC_ROWS) {
        const INTS is_known = (VECTOR(samples + lane) != GC_HOLE) & (LANE_NUMBERS >= first) & (LANE_NUMBERS < last);
        const INTS value = SELECT(is_known, VECTOR(samples + lane), LANE(base)), scale = LANE(scale);
        const INTS error = is_known & CLAMP(16 * CHANGE(value, LANE(base)) - LANE(predictions[0]), 1 << 23);
        AT(GC_VALUE, 0, 0) = value;
        AT(GC_DISTANCE, 0, 0) = ~is_known & LANE(reach);
        AT(GC_ERROR, 0, 0) = errors[lane / LANES] = error;
        AT(GC_SCALE, 0, 0) = scale + (is_known & 3 * (LOG(ABS(error) + 4) - scale) >> 3);

        const INTS across = MINUS(value, AT(GC_VALUE, 0, -1)), down = MINUS(value, AT(GC_VALUE, 1, 0));
        const INTS has_north = AT(GC_DISTANCE, 1, 0) == 0;
        const INTS unit = UNIT(scale);
        const INTS unexplained = LANE(predictions[1]) - 16 * CHANGE(value, LANE(base));
        const INTS bias = AT(GC_COLUMN_BIAS, 1, 0), sign = CLAMP(UP(CLAMP(error, 1 << 19), 10) >> unit, 1 << 13);
        AT(GC_RUN_ACROSS, 0, 0) = NAME(extend_run)(AT(GC_RUN_ACROSS, 0, -1), across);
        AT(GC_RUN_DOWN, 0, 0) = NAME(extend_run)(AT(GC_RUN_DOWN, 1, 0), down);
        NAME(extend_slopes)(now, lane, value, is_known, UP(768, unit));
        AT(GC_FRACTION, 0, 0) = is_known & (ABS(unexplained) < 24) & 16 * CLAMP(unexplained, 8);
        AT(GC_COLUMN_BIAS, 0, 0) = bias + (is_known & (sign - bias + 16) >> 5);
        AT(GC_JUMP, 0, 0) = NAME(extend_jump)(NAME(jump_nearby)(now, lane), is_known & MINUS(value, LANE(base)));
        AT(GC_HOLE_RUN, 0, 0) = (is_known == has_north) & MIN(AT(GC_HOLE_RUN, 1, 0) + 1, 31);
    }
    NAME(adapt)(survey, errors);
}
