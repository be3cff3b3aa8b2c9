/* Corrects a decision's logit by what happened before in eight contexts, one to a lane. */

#ifndef SLOT
#define SLOT(name) VECTOR(refiner->name + lane)
#endif

/* Each context offers a Newton step, its surplus of ones over its evidence, and learned weights add them up. */
TARGET static int NAME(refine)(gc_refiner *refiner, int kind, int question) {
    INTS total = ALL(0);
    refiner->kind = kind;
    EACH_VECTOR(GC_KEYS) {
        const WORDS key = (WORDS)TIMES(PLUS(SLOT(contexts), (int)(question + kind * 0x01000193u)), GC_GOLDEN);
        const INTS places = SLOT(places) = (INTS)(key >> refiner->shift) * GC_KEYS + LANE_NUMBERS;
        INTS surplus, evidence;
    UNROLL for (int i = 0; i < LANES; i++) {
            surplus[i] = refiner->slots[places[i]][0];
            evidence[i] = refiner->slots[places[i]][1];
        }
        const INTS check = SLOT(checks) = (INTS)(key >> (refiner->shift - 8)) & 255, is_own = (surplus & 255) == check;
        surplus = SLOT(surpluses) = is_own & surplus >> 8;
        evidence = SLOT(evidence) = is_own & evidence;
        const INTS ratio = MIN(LOG(ABS(surplus) | 1) - LOG(evidence + 32768), 3 * 256);
        const INTS step = SLOT(steps) = WITH_SIGN((256 + (ratio & 255)) * 8 >> (3 - (ratio >> 8)), surplus);
        total += (SLOT(weights[kind]) >> 4) * step;
    }
    return NAME(sum)(total) >> 12;
}

/* Both errors are the outcome less its chance, in 65536ths: `error` before refining, and `remaining` after. */
TARGET static void NAME(teach)(gc_refiner *refiner, int error, int variance, int remaining) {
    EACH_VECTOR(GC_KEYS) {
        int *weights = refiner->weights[refiner->kind] + lane;
        VECTOR(weights) = CLAMP(VECTOR(weights) + ((SLOT(steps) * remaining + 16384) >> 15), 1 << 18);
        const INTS surplus = CLAMP(SLOT(surpluses) - ((SLOT(surpluses) >> 8) * variance >> 15) + error, (1 << 23) - 1);
        const INTS evidence = MIN(SLOT(evidence) - ((SLOT(evidence) >> 8) * variance >> 15) + variance, 1 << 23);
        const INTS marked = UP(surplus, 8) | SLOT(checks);
        UNROLL for (int i = 0; i < LANES; i++) {
            int *slot = refiner->slots[refiner->places[lane + i]];
            slot[0] = marked[i];
            slot[1] = evidence[i];
        }
    }
}
