/* The trellis kernel for one instruction set. kernel_bodies.h includes this, with its vector types. */

#define AT(type, array) (*(type *)((array) + first))
#define EITHER(mask, yes, no) (((mask) & (INTS)(yes)) | (~(mask) & (INTS)(no)))

/* Where each path finds its bits in a row of prices: by its quantiser, and by the activity around the level. */
UNROLLED INTS NAME(activities)(const gc_paths *paths, const gc_branches *branches, int first) {
    INTS activity = branches->settled_activity + (INTS){0};
    for (int n = 0; n < branches->neighbours; n++) {
        const int age = branches->ages[n];
        activity += (AT(const INTS, paths->clipped[age >> 3]) >> 4 * (age & 7) & 15) << branches->doublings[n];
    }
    activity = EITHER(activity > 31, 31 + (INTS){0}, activity);
    return PICK(branches->activity_classes, activity) + (first & 16);
}

TARGET static unsigned NAME(extend_paths)(gc_paths *paths, const gc_branches *branches) {
    float totals[2][GC_STATES];
    int clipped[2][2][GC_STATES];
    for (int first = 0; first < GC_STATES; first += LANES) {
        const int odd = first >> 4;
        const INTS activities = NAME(activities)(paths, branches, first);
        const WORDS recent = AT(WORDS, paths->clipped[0]), older = AT(WORDS, paths->clipped[1]);
        const VECTOR ending = (VECTOR)PICK(branches->ending_bits, activities);
        for (int parity = 0; parity < 2; parity++) {
            const VECTOR bits = (VECTOR)PICK(branches->bits[odd][parity], activities);
            const VECTOR total = AT(VECTOR, paths->costs) + branches->errors[odd][parity] + bits;
            const VECTOR ended = total + ending + branches->remaining[parity];
            const INTS better = ended < AT(VECTOR, paths->ended_costs);
            AT(INTS, paths->ended_costs) = EITHER(better, ended, AT(VECTOR, paths->ended_costs));
            AT(INTS, paths->ends) = EITHER(better, 2 * branches->count + parity + (INTS){0}, AT(INTS, paths->ends));
            AT(VECTOR, totals[parity]) = total;
            AT(WORDS, clipped[parity][0]) = recent << 4 | (unsigned)branches->clipped[odd][parity];
            AT(WORDS, clipped[parity][1]) = older << 4 | recent >> 28;
        }
    }
    unsigned parities = 0;
    for (int first = 0; first < GC_STATES; first += LANES) {
        const INTS by_even = AT(INTS, paths->sources[0]), by_odd = AT(INTS, paths->sources[1]);
        const VECTOR even_total = (VECTOR)PICK(totals[0], by_even), odd_total = (VECTOR)PICK(totals[1], by_odd);
        const INTS odd_wins = odd_total < even_total;
        const VECTOR flags = (VECTOR)(odd_wins & 0x3f800000);
        AT(INTS, paths->costs) = EITHER(odd_wins, odd_total, even_total);
        for (int word = 0; word < 2; word++)
            AT(INTS, paths->clipped[word]) =
                EITHER(odd_wins, PICK(clipped[1][word], by_odd), PICK(clipped[0][word], by_even));
        parities |= (unsigned)NONZERO(flags) << first;
    }
    return parities;
}

#undef AT
#undef EITHER
