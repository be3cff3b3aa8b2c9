/* The networks' matrix products in int16, and their learning. Sums wrap at 32 bits. */

#ifndef EACH_PATCH
/* Calls patch(row, column, wide) over a product. `wide` is a constant at each call, so the sums stay in registers. */
#define EACH_PATCH(product, patch)                                                                   \
    for (int row = 0; row < (product)->rows; row += 4) {                                             \
        int column = 0;                                                                              \
        if (LANES == 16)                                                                             \
            for (; column + 64 <= (product)->columns; column += 64) patch(row, column, 4);           \
        if (LANES == 16 && column + 48 == (product)->columns) {                                      \
            patch(row, column, 3);                                                                   \
            continue;                                                                                \
        }                                                                                            \
        for (; column + 2 * LANES <= (product)->columns; column += 2 * LANES) patch(row, column, 2); \
        if (column < (product)->columns) patch(row, column, 1);                                      \
    }
#endif

/* Four rows and `wide` vectors of the product. */
INLINE void NAME(patch)(WORDS sums[4][4], const gc_product *product, int row, int column, int wide) {
    const ptrdiff_t pair_stride = product->pair_stride, columns = product->columns;
    const int *left = product->left, *starts = product->starts + row;
    const short *right = product->right + 2 * column;
    UNROLL for (int r = 0; r < 4; r++)
        UNROLL for (int v = 0; v < wide; v++) sums[r][v] = 2048 + (WORDS){0};
    for (int pairs = product->pairs; pairs; pairs--, left += pair_stride, right += 2 * columns) {
        INTS factors[4];
        UNROLL for (int v = 0; v < wide; v++) factors[v] = VECTOR(right + 2 * v * LANES);
        UNROLL for (int r = 0; r < 4; r++) {
            int pair;
            memcpy(&pair, left + starts[r], 4);
            UNROLL for (int v = 0; v < wide; v++)
                sums[r][v] = NAME(add_pair_products)(sums[r][v], ALL(pair), factors[v]);
        }
    }
}

INLINE void NAME(layer_patch)(short *out, const gc_product *product, int lowest, const short *gate, int row, int column,
                              int wide) {
    WORDS sums[4][4];
    NAME(patch)(sums, product, row, column, wide);
    const ptrdiff_t columns = product->columns;
    UNROLL for (int r = 0; r < 4; r++)
        UNROLL for (int v = 0; v < wide; v++) {
            const ptrdiff_t at = (row + r) * columns + column + v * LANES;
            SHORTS value = NAME(narrow)(MAX((INTS)sums[r][v] >> 12, lowest));
            if (gate) value &= *(const SHORTS *)(gate + at) != 0;
            *(SHORTS *)(out + at) = value;
        }
}

TARGET static void NAME(layer)(short *out, const gc_product *product, int lowest, const short *gate) {
#define PATCH(row, column, wide) NAME(layer_patch)(out, product, lowest, gate, row, column, wide)
    EACH_PATCH(product, PATCH)
#undef PATCH
}

INLINE void NAME(descend_patch)(int *weights, int *peaks, short *packed, const gc_product *gradient, int rate, int row,
                                int column, int wide) {
    WORDS sums[4][4];
    NAME(patch)(sums, gradient, row, column, wide);
    const ptrdiff_t columns = gradient->columns;
    UNROLL for (int v = 0; v < wide; v++) {
        INTS tops[4];
        UNROLL for (int r = 0; r < 4; r++) {
            const ptrdiff_t at = (row + r) * columns + column + v * LANES;
            const INTS slope = (INTS)(sums[r][v] - 2048) >> 9, old = VECTOR(peaks + at);
            const INTS peak = VECTOR(peaks + at) = MAX(old - (old >> 6), ABS(slope));
            const INTS step = (UP(slope, 8) >> LENGTH(peak)) * rate + (rate >> 1);
            tops[r] = (VECTOR(weights + at) = CLAMP(VECTOR(weights + at) - step, 1 << 30)) >> 16;
        }
        UNROLL for (int r = 0; r < 4; r += 2)
            VECTOR(packed + (row + r) * columns + 2 * (column + v * LANES)) = NAME(pair)(tops[r], tops[r + 1]);
    }
}

TARGET static void NAME(descend)(int *weights, int *peaks, short *packed, const gc_product *gradient, int rate) {
#define PATCH(row, column, wide) NAME(descend_patch)(weights, peaks, packed, gradient, rate, row, column, wide)
    EACH_PATCH(gradient, PATCH)
#undef PATCH
}

TARGET static void NAME(pair_rows)(short *out, const short *matrix, int rows, int columns) {
    for (int row = 0; row < rows; row += 2, matrix += 2 * columns, out += 2 * columns)
        EACH_VECTOR(columns) {
            const INTS upper = __builtin_convertvector(*(const SHORTS *)(matrix + lane), INTS);
            const INTS lower = __builtin_convertvector(*(const SHORTS *)(matrix + columns + lane), INTS);
            VECTOR(out + 2 * lane) = NAME(pair)(upper, lower);
        }
}
