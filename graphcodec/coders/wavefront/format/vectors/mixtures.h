/* A mixture of eight bell curves, one to a lane. Masses are in units of 2^-27 of the heaviest component. */

#ifndef PART
#define PART(name) VECTOR(mixture->name + lane)
/* The first four components move and widen with the sample's unit; the others are values that it may repeat. */
static const int follows_unit[GC_COMPONENTS] = {-1, -1, -1, -1, 0, 0, 0, 0};
static const int scale_biases[GC_COMPONENTS] = {0, -512, 0, 1536, -512, -512, -512, -512};
#endif

INLINE INTS NAME(rotated)(INTS a, int by) {
#if LANES == 8
    if (by == 4) return __builtin_shufflevector(a, a, 4, 5, 6, 7, 0, 1, 2, 3);
    return by == 2 ? __builtin_shufflevector(a, a, 2, 3, 0, 1, 6, 7, 4, 5)
                   : __builtin_shufflevector(a, a, 1, 0, 3, 2, 5, 4, 7, 6);
#else
    return by == 2 ? __builtin_shufflevector(a, a, 2, 3, 0, 1) : __builtin_shufflevector(a, a, 1, 0, 3, 2);
#endif
}

INLINE int NAME(sum)(INTS a) {
    UNROLL for (int by = LANES / 2; by; by /= 2) a += NAME(rotated)(a, by);
    return a[0];
}

INLINE int NAME(largest)(INTS a) {
    UNROLL for (int by = LANES / 2; by; by /= 2) a = MAX(a, NAME(rotated)(a, by));
    return a[0];
}

/* 2^(27 - cost / 4096), by a parabola between powers of two. */
INLINE INTS NAME(halved)(INTS cost) {
    const INTS part = cost & 4095, slope = 22007 - ((INTS)NAME(pair_products)(part, ALL(5623)) >> 12);
    return ((1 << 27) - (INTS)NAME(pair_products)(part, slope)) >> MIN(cost >> 12, 31);
}

/* The mass beyond change + 1/2, on the side away from each mean. `distance` gets its signed distance from that mean. */
INLINE INTS NAME(tail)(const gc_mixture *mixture, int lane, int change, INTS *distance) {
    const INTS offset = (UP(CLAMP(MINUS(change, PART(means)), PART(limits)), PART(ups)) >> PART(downs)) + PART(halves);
    const INTS z = MIN(MIN(ABS(offset), (1 << 19) - 1) * PART(inverses) >> 12, 62 << 12), sum = z + 8192;
    /* The tail is half of (1 + z/4 + z²/8)^-3. Its logarithm is found as in LOG, and bent by a parabola. */
    const INTS quadratic = 32768 + ((z >> 6) * sum >> 6) + ((z & 63) * sum >> 12);
    const INTS rough = ((INTS) __builtin_convertvector(quadratic, NAME(floats)) >> 11) - (142 << 12);
    const INTS part = rough & 4095, bend = (INTS)NAME(pair_products)(part, 4096 - part) >> 12;
    *distance = WITH_SIGN(z, offset);
    return NAME(halved)(PART(costs) + 4096 + 3 * rough + bend);
}

INLINE int NAME(above)(const gc_mixture *mixture, int change, INTS *tails) {
    INTS masses = ALL(0), distance;
    EACH_VECTOR(GC_COMPONENTS) {
        const INTS tail = NAME(tail)(mixture, lane, change, &distance);
        masses += SELECT(distance < 0, PART(weights) - tail, tail);
        *tails += tail;
    }
    return NAME(sum)(masses);
}

TARGET static int NAME(mass_above)(const gc_mixture *mixture, int change, int *slack) {
    INTS tails = ALL(0);
    const int mass = NAME(above)(mixture, change, &tails);
    *slack = (NAME(sum)(tails) >> 12) + 1;
    return mass;
}

TARGET static void NAME(tails)(const gc_mixture *mixture, int change, int *distances, int *masses) {
    EACH_VECTOR(GC_COMPONENTS) {
        INTS distance;
        VECTOR(masses + lane) = NAME(tail)(mixture, lane, change, &distance);
        VECTOR(distances + lane) = distance;
    }
}

INLINE void NAME(shape_one)(gc_mixture *mixture, const short *outputs, const gc_survey *survey, int row) {
#define OUTPUT(group) __builtin_convertvector(*(const SHORTS *)(outputs + (group) * GC_COMPONENTS + lane), INTS)
    const int rough = (survey->scale[row] >> 8) - 2, unit = mixture->unit = rough < 15 ? rough : 15;
    int centres[GC_COMPONENTS], exponents[GC_COMPONENTS];
    INTS heaviest = ALL(-32768), highest = ALL(GC_HOLE), total = ALL(0);
    EACH_VECTOR(GC_COMPONENTS) heaviest = MAX(heaviest, OUTPUT(2));
    heaviest = ALL(NAME(largest)(heaviest));
    EACH_VECTOR(GC_COMPONENTS) {
        INTS anchors;
        UNROLL for (int i = 0; i < LANES; i++) anchors[i] = survey->anchors[lane + i][row];
        const INTS units = unit & VECTOR(follows_unit + lane);
        INTS fractions = ALL(0);
        if (!lane) fractions[0] = survey->predictions[0][row], fractions[1] = survey->predictions[1][row];
        const INTS width = MIN(MAX(OUTPUT(1) + VECTOR(scale_biases + lane) + units * 512, -5 * 512), 23 * 512);
        const INTS exponent = VECTOR(exponents + lane) = width >> 9;
        const INTS up = PART(ups) = MAX(12 - exponent, 0), down = PART(downs) = MAX(exponent - 12, 0);
        const INTS shift = CLAMP(OUTPUT(0), 1 << 13) * (NAME(halved)(4096 - (width & 511) * 8) >> 14) >> 9;
        const INTS offset = shift + (UP(fractions & 15, up) >> 4);
        PART(means) = anchors;
        PART(limits) = UP(1, exponent + 7) + 1;
        PART(halves) = (UP(1, up) >> 1) - offset;
        PART(inverses) = NAME(halved)((width & 511) * 8) >> 15;
        PART(costs) = (heaviest - OUTPUT(2)) * 8;
        total += PART(weights) = NAME(halved)(PART(costs));
        VECTOR(centres + lane) = PLUS(anchors, UP((offset + (UP(1, up) >> 1)) >> up, down));
        highest = MAX(highest, (OUTPUT(2) - MAX(width, 0)) * 8 + LANE_NUMBERS);
    }
    const int peak = NAME(largest)(highest) & 7;
    mixture->total = NAME(sum)(total);
    mixture->centre = centres[peak];
    mixture->stride = exponents[peak] > 0 ? 1 << exponents[peak] : 1;
#undef OUTPUT
}

TARGET static void NAME(shape)(gc_mixture *mixtures, const short *outputs, const gc_survey *survey, const int *lanes,
                               int count) {
    for (int i = 0; i < count; i++) NAME(shape_one)(mixtures + i, outputs + i * GC_OUTPUTS, survey, lanes[i]);
    for (gc_mixture *mixture = mixtures; mixture < mixtures + count; mixture++) {
        INTS tails = ALL(0);
        mixture->above = NAME(above)(mixture, mixture->centre, &tails);
        mixture->below = mixture->total - NAME(above)(mixture, (int)(mixture->centre - 1u), &tails);
        mixture->slack = (NAME(sum)(tails) >> 13) + 1;
    }
}
