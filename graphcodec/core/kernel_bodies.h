/* The kernels for one instruction set. kernels.c defines the macros in capitals before each inclusion. */

#define VECTOR NAME(vector)
typedef float VECTOR __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
#define INTS NAME(ints)
typedef int INTS __attribute__((vector_size(4 * LANES), aligned(2), may_alias));
#define WORDS NAME(words)
typedef unsigned WORDS __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
#define SHORTS NAME(shorts)
typedef short SHORTS __attribute__((vector_size(2 * LANES), aligned(2), may_alias));
#define UNROLLED TARGET static inline __attribute__((always_inline))

/* `rows` by `wide` vectors of the product. Both are constants at each call, so the sums stay in registers. */
UNROLLED void NAME(patch)(float *out, ptrdiff_t out_stride, const float *left, ptrdiff_t left_stride,
                          const float *right, ptrdiff_t right_stride, int inner, int rows, int wide, int adding) {
    VECTOR sums[4][4];
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < wide; v++)
            sums[r][v] = adding ? *(const VECTOR *)(out + r * out_stride + v * LANES) : (VECTOR){0};
    for (ptrdiff_t k = 0; k < inner; k++, right += right_stride)
        for (int r = 0; r < rows; r++)
            for (int v = 0; v < wide; v++)
                sums[r][v] += left[r * left_stride + k] * *(const VECTOR *)(right + v * LANES);
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < wide; v++) *(VECTOR *)(out + r * out_stride + v * LANES) = sums[r][v];
}

TARGET static void NAME(multiply_add)(float *out, int out_stride, const float *left, int left_stride,
                                      const float *right, int right_stride, int rows, int inner, int columns) {
    const int whole = columns / LANES * LANES;
#define PATCHES(tall, wide)                                                                                    \
    for (; c + wide * LANES <= whole; c += wide * LANES)                                                       \
    NAME(patch)(out + (ptrdiff_t)r * out_stride + c, out_stride, left + (ptrdiff_t)r * left_stride, left_stride, \
                right + c, right_stride, inner, tall, wide, 1)
    int r = 0;
    for (; r + 4 <= rows; r += 4) {
        int c = 0;
        if (LANES == 16) PATCHES(4, 4);
        PATCHES(4, 2);
        PATCHES(4, 1);
    }
    for (; r < rows; r++) {
        int c = 0;
        PATCHES(1, 4);
        PATCHES(1, 2);
        PATCHES(1, 1);
    }
#undef PATCHES
    if (whole < columns)
        NARROWER(multiply_add)(out + whole, out_stride, left, left_stride, right + whole, right_stride, rows, inner,
                               columns - whole);
}

TARGET static float NAME(dot)(const float *a, const float *b, int count) {
    union {
        VECTOR vectors[16 / LANES];
        float lanes[16];
    } sums = {{{0}}};
    int i = 0;
    for (; i + 16 <= count; i += 16)
        for (int v = 0; v < 16 / LANES; v++)
            sums.vectors[v] += *(const VECTOR *)(a + i + v * LANES) * *(const VECTOR *)(b + i + v * LANES);
    for (int half = 8; half; half /= 2)
        for (int lane = 0; lane < half; lane++) sums.lanes[lane] += sums.lanes[lane + half];
    float total = sums.lanes[0];
    for (; i < count; i++) total += a[i] * b[i];
    return total;
}

TARGET static void NAME(rectify)(float *values, int count) {
    for (int i = 0; i < count; i++) values[i] = values[i] > 0 ? values[i] : 0;
}

UNROLLED void NAME(sparse_patch)(float *out, const float *row, const float *matrix, int inner, int columns, int wide) {
    VECTOR sums[8];
    for (int v = 0; v < wide; v++) sums[v] = *(const VECTOR *)(out + v * LANES);
    for (ptrdiff_t first = 0; first < inner; first += 64) {
        unsigned long long nonzero = 0;
        for (ptrdiff_t k = 0; k < 64 && first + k < inner; k += LANES) {
            const VECTOR values = *(const VECTOR *)(row + first + k);
            nonzero |= (unsigned long long)NONZERO(values) << k;
        }
        for (; nonzero; nonzero &= nonzero - 1) {
            const ptrdiff_t k = first + __builtin_ctzll(nonzero);
            const VECTOR *terms = (const VECTOR *)(matrix + k * columns);
            for (int v = 0; v < wide; v++) sums[v] += row[k] * terms[v];
        }
    }
    for (int v = 0; v < wide; v++) *(VECTOR *)(out + v * LANES) = sums[v];
}

TARGET static void NAME(sparse_multiply_add)(float *out, const float *row, const float *matrix, int inner,
                                             int columns) {
    int c = 0;
#define PATCHES(wide)                                      \
    for (; c + wide * LANES <= columns; c += wide * LANES) \
    NAME(sparse_patch)(out + c, row, matrix + c, inner, columns, wide)
    PATCHES(8);
    PATCHES(6);
    PATCHES(5);
    PATCHES(4);
    PATCHES(3);
    PATCHES(2);
    PATCHES(1);
#undef PATCHES
}

#if LANES > 4
#define IF_NARROW(name, ...) \
    if (columns < LANES) return NARROWER(name)(__VA_ARGS__)
#else
#define IF_NARROW(name, ...)
#endif

TARGET static void NAME(multiply)(float *out, const float *left, int left_stride, const float *right, int right_stride,
                                  int rows, int inner, int columns) {
    IF_NARROW(multiply, out, left, left_stride, right, right_stride, rows, inner, columns);
    for (int r = 0; r < rows; r += 4, out += 4 * columns, left += 4 * left_stride)
        if (columns == LANES)
            NAME(patch)(out, columns, left, left_stride, right, right_stride, inner, 4, 1, 0);
        else
            for (int c = 0; c < columns; c += 2 * LANES)
                NAME(patch)(out + c, columns, left, left_stride, right + c, right_stride, inner, 4, 2, 0);
}

TARGET static void NAME(shear)(float *out, const float *line, const float *taps, int start, int slope, int rows,
                               int columns) {
    IF_NARROW(shear, out, line, taps, start, slope, rows, columns);
    for (int r = 0; r < rows; r++, start += slope) {
        const float *phase = taps + 4 * (start >> 4 & 31), *from = line + (start >> 9);
        for (int c = 0; c < columns; c += LANES, out += LANES, from += LANES)
            *(VECTOR *)out = (phase[0] * *(const VECTOR *)(from - 1) + phase[1] * *(const VECTOR *)from) +
                             (phase[2] * *(const VECTOR *)(from + 1) + phase[3] * *(const VECTOR *)(from + 2));
    }
}

/* The bits of a float are its logarithm, and integers add up alike in any order. */
TARGET static float NAME(log_energy)(const float *values, int count, float gain) {
    WORDS sums = {0};
    for (int i = 0; i < count; i += LANES) {
        const VECTOR some = *(const VECTOR *)(values + i);
        sums += ((WORDS)(1 + gain * some * some) - 0x3f800000) >> 10;
    }
    unsigned total = 0;
    for (int lane = 0; lane < LANES; lane++) total += sums[lane];
    return total * (1.0f / 8192);
}

UNROLLED void NAME(mismatch_patch)(float *out, const float *first, const int *offsets, const float *values, int count,
                                   int wide) {
    VECTOR anchors[4], sums[4], squares[4];
    /* Differences count from the first one, so that a large offset in level cannot drown them in rounding. */
    for (int v = 0; v < wide; v++) {
        anchors[v] = *(const VECTOR *)(first + offsets[0] + v * LANES) - values[0];
        sums[v] = squares[v] = (VECTOR){0};
    }
    for (int k = 1; k < count; k++)
        for (int v = 0; v < wide; v++) {
            const VECTOR difference = *(const VECTOR *)(first + offsets[k] + v * LANES) - values[k] - anchors[v];
            sums[v] += difference;
            squares[v] += difference * difference;
        }
    for (int v = 0; v < wide; v++) *(VECTOR *)(out + v * LANES) = squares[v] - sums[v] * sums[v] * (1.0f / count);
}

TARGET static float NAME(mismatch)(float *out, const float *first, const int *offsets, const float *values, int count,
                                   int columns) {
    int c = 0;
    for (; c + 3 * LANES < columns; c += 4 * LANES) NAME(mismatch_patch)(out + c, first + c, offsets, values, count, 4);
    for (; c + LANES < columns; c += 2 * LANES) NAME(mismatch_patch)(out + c, first + c, offsets, values, count, 2);
    if (c < columns) NAME(mismatch_patch)(out + c, first + c, offsets, values, count, 1);
    int least = 0x7f000000; /* Floats from zero up are in the order of their bits, and integer minima vectorise. */
    for (c = 0; c < columns; c++) {
        int bits;
        memcpy(&bits, out + c, 4);
        least = bits < least ? bits : least;
    }
    float lowest;
    least = least > 0 ? least : 0;
    memcpy(&lowest, &least, 4);
    return lowest;
}

UNROLLED void NAME(narrow)(short *out, WORDS sums, int lowest) {
    INTS value = (INTS)sums >> 12;
    for (int lane = 0; lane < LANES; lane++) {
        const int capped = value[lane] < 32767 ? value[lane] : 32767;
        value[lane] = capped > lowest ? capped : lowest;
    }
    *(SHORTS *)out = __builtin_convertvector(value, SHORTS);
}

UNROLLED void NAME(convolve_patch)(short *out, short *const *rows, const gc_convolution *layer, int x, int channel,
                                   int wide) {
    const ptrdiff_t inputs = layer->inputs, outputs = layer->outputs;
    const int lowest = layer->lowest;
    const short *weights = layer->weights + 2 * channel;
    WORDS sums[4][4];
    EACH(p, 4) EACH(v, wide) sums[p][v] = *(const WORDS *)(layer->biases + channel + v * LANES);
    /* Taps that are next to each other make one run. */
    const int run = layer->spacing == 1 ? layer->side : 1;
    for (int r = 0; r < layer->side; r++)
        for (int c = 0; c < layer->side; c += run) {
            const short *from = rows[r] + (x + c * layer->spacing) * inputs, *end = from + run * inputs;
            for (; from < end; from += 2, weights += 2 * outputs)
                EACH(p, 4) {
                    int pair;
                    memcpy(&pair, from + p * inputs, 4);
                    const INTS pairs = pair + (INTS){0};
                    EACH(v, wide) {
                        const INTS factors = *(const INTS *)(weights + 2 * v * LANES);
                        sums[p][v] = ADD_PAIR_PRODUCTS(sums[p][v], pairs, factors);
                    }
                }
        }
    EACH(p, 4) EACH(v, wide) NAME(narrow)(out + (x + p) * outputs + channel + v * LANES, sums[p][v], lowest);
}

TARGET static void NAME(convolve)(short *out, short *const *rows, const gc_convolution *layer, int width) {
    for (int x = 0; x < width; x += 4) {
        int c = 0;
        if (LANES == 16)
            for (; c + 4 * LANES <= layer->outputs; c += 4 * LANES) NAME(convolve_patch)(out, rows, layer, x, c, 4);
        for (; c + 2 * LANES <= layer->outputs; c += 2 * LANES) NAME(convolve_patch)(out, rows, layer, x, c, 2);
        if (c < layer->outputs) NAME(convolve_patch)(out, rows, layer, x, c, 1);
    }
}

UNROLLED void NAME(dense_patch)(short *out, const short *inputs, const gc_convolution *layer, int channel, int wide) {
    const ptrdiff_t pairs = layer->inputs / 2, outputs = layer->outputs;
    WORDS sums[8];
    EACH(v, wide) sums[v] = *(const WORDS *)(layer->biases + channel + v * LANES);
    for (ptrdiff_t first = 0; first < pairs; first += 64) {
        unsigned long long nonzero = 0;
        for (ptrdiff_t k = 0; k < 64 && first + k < pairs; k += LANES) {
            /* As floats, a pair might be a negative zero or a subnormal. The comparison gives all ones or none. */
            const VECTOR is_set = __builtin_convertvector(*(const INTS *)(inputs + 2 * (first + k)) != 0, VECTOR);
            nonzero |= (unsigned long long)NONZERO(is_set) << k;
        }
        for (; nonzero; nonzero &= nonzero - 1) {
            const ptrdiff_t k = first + __builtin_ctzll(nonzero);
            int pair;
            memcpy(&pair, inputs + 2 * k, 4);
            const INTS repeated = pair + (INTS){0};
            EACH(v, wide) {
                const INTS factors = *(const INTS *)(layer->weights + 2 * (k * outputs + channel + v * LANES));
                sums[v] = ADD_PAIR_PRODUCTS(sums[v], repeated, factors);
            }
        }
    }
    EACH(v, wide) NAME(narrow)(out + channel + v * LANES, sums[v], layer->lowest);
}

TARGET static void NAME(dense)(short *out, const short *inputs, const gc_convolution *layer) {
    int c = 0;
#define PATCHES(wide) \
    for (; c + wide * LANES <= layer->outputs; c += wide * LANES) NAME(dense_patch)(out, inputs, layer, c, wide)
    PATCHES(8);
    PATCHES(6);
    PATCHES(4);
    PATCHES(2);
    PATCHES(1);
#undef PATCHES
}

#include "trellis_body.h"

static const gc_kernels NAME(kernels) = {
    LABEL,          NAME(multiply_add), NAME(dot),   NAME(rectify),    NAME(sparse_multiply_add),
    NAME(multiply), NAME(shear),        NAME(log_energy), NAME(mismatch), NAME(extend_paths),
    NAME(convolve), NAME(dense)};

#undef VECTOR
#undef INTS
#undef WORDS
#undef SHORTS
#undef UNROLLED
#undef IF_NARROW
#undef NONZERO
#undef PICK
#undef ADD_PAIR_PRODUCTS
#undef NAME
#undef LABEL
#undef LANES
#undef TARGET
#undef NARROWER
