/* A sample's neighbours, and the adaptive linear filter that predicts it from them. */

#ifndef AT
/* A field of the samples `up` rows above and `across` columns to the right of those of a step. */
#define IN(step, field, up, across) VECTOR((step)[(across) - GC_LAG * (up)].fields[field] + GC_ABOVE + lane - (up))
#define AT(field, up, across) IN(now, field, up, across)
#define NEIGHBOUR(field, number) AT(field, places[number][0], places[number][1])
#define LANE(name) VECTOR(survey->name + lane)
#define CHANGE(a, b) CLAMP(MINUS(a, b), 1 << 19)
/* Two predictions along the slopes, in 256ths from the base. */
#define FROM_WEST(base) (256 * CHANGE(AT(GC_VALUE, 0, -1), base) + AT(GC_SLOPE_ACROSS, 1, 0))
#define FROM_NORTH(base) (256 * CHANGE(AT(GC_VALUE, 1, 0), base) + AT(GC_SLOPE_DOWN, 0, -1))
enum { NEIGHBOURS = 24, OWN_TAPS = 12, GUIDE_TAPS = 6, FLAT_CONTEXTS = 64, CALM_CONTEXTS = FLAT_CONTEXTS + 4096 };
/* (up, across), nearest first. */
static const int places[NEIGHBOURS][2] = {{0, -1}, {1, 0},  {1, 1},  {1, -1}, {0, -2}, {2, 0},  {1, 2},  {1, -2},
                                          {2, 1},  {2, -1}, {2, 2},  {2, -2}, {0, -3}, {3, 0},  {1, -3}, {3, 1},
                                          {2, 3},  {4, 0},  {3, -1}, {2, -3}, {3, 2},  {3, -2}, {0, -4}, {1, -4}};
/* Each tap is the difference of two neighbours, by number. */
static const int tap_ends[OWN_TAPS][2] = {{0, 3}, {1, 3}, {2, 1}, {0, 4},  {1, 5},  {2, 8},
                                          {6, 2}, {3, 7}, {3, 9}, {4, 12}, {5, 13}, {8, 10}};
#endif

/* The nearest sample that is no hole, by way of the neighbours' own; `reach` gets its distance. */
INLINE INTS NAME(nearest)(const gc_step *now, int lane, INTS *reach) {
    static const int order[4] = {1, 0, 2, 3}, lengths[4] = {2, 1, 3, 3};
    INTS base = AT(GC_VALUE, 1, 0), least = AT(GC_DISTANCE, 1, 0) + lengths[0];
    UNROLL for (int i = 1; i < 4; i++) {
        const INTS distance = NEIGHBOUR(GC_DISTANCE, order[i]) + lengths[i];
        base = SELECT(distance < least, NEIGHBOUR(GC_VALUE, order[i]), base);
        least = MIN(distance, least);
    }
    *reach = MIN(least, GC_FARTHEST);
    return base;
}

INLINE INTS NAME(scale_nearby)(const gc_step *now, int lane) {
    const INTS west = AT(GC_SCALE, 0, -1);
    return (2 * (west + AT(GC_SCALE, 1, 0) + AT(GC_SCALE, 1, 1)) + west + AT(GC_SCALE, 1, 2)) >> 3;
}

/* A slope follows the changes a quarter of the way, or all the way across an edge. */
INLINE INTS NAME(extend_slope)(INTS slope, INTS change, INTS edge, INTS is_known) {
    const INTS miss = is_known & (256 * CLAMP(change, 1 << 19) - slope);
    return slope + SELECT(ABS(miss) > edge, miss, (miss + 2) >> 2);
}

INLINE void NAME(extend_slopes)(gc_step *now, int lane, INTS value, INTS is_known, INTS edge) {
    const INTS has_west = is_known & (AT(GC_DISTANCE, 0, -1) == 0), has_north = is_known & (AT(GC_DISTANCE, 1, 0) == 0);
    AT(GC_SLOPE_ACROSS, 0, 0) =
        NAME(extend_slope)(AT(GC_SLOPE_ACROSS, 1, 0), MINUS(value, AT(GC_VALUE, 0, -1)), edge, has_west);
    AT(GC_SLOPE_DOWN, 0, 0) =
        NAME(extend_slope)(AT(GC_SLOPE_DOWN, 0, -1), MINUS(value, AT(GC_VALUE, 1, 0)), edge, has_north);
}

/* Normalised least mean squares. The taps are scaled to sum to about 2^14; the weights have 20 fractional bits. */
INLINE INTS NAME(predict)(gc_survey *survey, const gc_step *now, int lane, INTS base) {
    UNROLL for (int i = 0; i < OWN_TAPS; i++)
        LANE(taps[i]) = CHANGE(NEIGHBOUR(GC_VALUE, tap_ends[i][0]), NEIGHBOUR(GC_VALUE, tap_ends[i][1]));
    for (int g = 0; g < survey->guide_count; g++) {
        const gc_step *now = survey->guides[g];
        const int first = OWN_TAPS + g * GUIDE_TAPS;
        UNROLL for (int i = 0; i < 2; i++) LANE(taps[first + i]) = CHANGE(AT(GC_VALUE, 0, 0), NEIGHBOUR(GC_VALUE, i));
        UNROLL for (int i = 1; i < 5; i++)
            LANE(taps[first + 1 + i]) =
                CHANGE(NEIGHBOUR(GC_VALUE, tap_ends[i][0]), NEIGHBOUR(GC_VALUE, tap_ends[i][1]));
    }
    const int count = OWN_TAPS + survey->guide_count * GUIDE_TAPS;
    INTS size = ALL(8), sum = ALL(0);
    for (int i = 0; i < count; i++) size += ABS(LANE(taps[i]));
    const INTS shift = LANE(tap_shift) = LENGTH(size);
    for (int i = 0; i < count; i++) {
        const INTS tap = LANE(taps[i]) = UP(LANE(taps[i]), 11) >> (shift - 3);
        sum += tap * (VECTOR(survey->weights[i] + 16 + lane) >> 6);
    }
    const INTS middle = 8 * (CHANGE(AT(GC_VALUE, 0, -1), base) + CHANGE(AT(GC_VALUE, 1, 0), base));
    return CLAMP(middle + (sum >> (24 - shift)), 1 << 23);
}

/* Each lane learns from its error, and meets the lane above half-way, so that weights spread down too. */
INLINE void NAME(adapt)(gc_survey *survey, const INTS *errors) {
    const int count = OWN_TAPS + survey->guide_count * GUIDE_TAPS;
    INTS gains[GC_ROWS / LANES];
    EACH_VECTOR(GC_ROWS) {
        const INTS shift = LANE(tap_shift), error = CLAMP(errors[lane / LANES], UP(2, shift));
        gains[lane / LANES] = UP(UP(error, 5) >> MAX(shift - 5, 0), MAX(5 - shift, 0));
    }
    for (int i = 0; i < count; i++) {
        int *weights = survey->weights[i] + 16;
        weights[-1] = weights[0];
        for (int lane = GC_ROWS - LANES; lane >= 0; lane -= LANES) {
            const INTS mean = (VECTOR(weights + lane) + VECTOR(weights + lane - 1)) >> 1;
            VECTOR(weights + lane) = CLAMP(mean + ((gains[lane / LANES] * LANE(taps[i]) + 128) >> 8), 1 << 22);
        }
    }
}
