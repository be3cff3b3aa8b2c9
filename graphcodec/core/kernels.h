/* Vector primitives. Every instruction set does the same operations in the same order, so results are identical. */
#ifndef GRAPHCODEC_KERNELS_H
#define GRAPHCODEC_KERNELS_H

typedef struct {
    int side, spacing, inputs, outputs, lowest;
    const short *weights;
    const int *biases;
} gc_convolution;

enum { GC_STATES = 32 };

/* The best path into each state of a trellis. The first 16 places are the states with the even quantiser. */
typedef struct {
    int sources[2][GC_STATES]; /* the place from which an even, and an odd, level leads here */
    float costs[GC_STATES];
    int clipped[2][GC_STATES];    /* magnitudes of the last 16 levels, four bits each, the latest lowest */
    float ended_costs[GC_STATES]; /* the cheapest way yet to end the block with a level taken from this place */
    int ends[GC_STATES];          /* twice its count of levels, plus the last one's parity */
} gc_paths;

/* What one more coefficient offers, by quantiser and parity. Tables have 32 entries. */
typedef struct {
    const float *bits[2][2], *ending_bits;
    const int *activity_classes;
    float errors[2][2], remaining[2];
    int clipped[2][2], count, settled_activity, neighbours, ages[5], doublings[5];
} gc_branches;

typedef struct {
    const char *name;
    /* out[rows x columns] += left[rows x inner] * right[inner x columns], adding the terms in order. */
    void (*multiply_add)(float *out, int out_stride, const float *left, int left_stride, const float *right,
                         int right_stride, int rows, int inner, int columns);
    /* Sixteen interleaved partial sums, folded in halves; then the terms left over, in order. */
    float (*dot)(const float *a, const float *b, int count);
    /* values = max(values, 0) */
    void (*rectify)(float *values, int count);
    /* out[columns] += row[inner] * matrix[inner x columns], skipping the row's zeros. Sizes are multiples of 16. */
    void (*sparse_multiply_add)(float *out, const float *row, const float *matrix, int inner, int columns);

    /* In the kernels for blocks, rows are a multiple of 4, columns a power of two from 4, and `out` is packed. */

    /* out = left * right, as multiply_add gives from zero. */
    void (*multiply)(float *out, const float *left, int left_stride, const float *right, int right_stride, int rows,
                     int inner, int columns);
    /* Row r is `line` read from (start + r * slope) / 512 onwards, through one of 32 phases of four taps. */
    void (*shear)(float *out, const float *line, const float *taps, int start, int slope, int rows, int columns);
    /* The sum of log2(1 + gain * value^2), linear between powers of two. At most 4096 values, a multiple of 16. */
    float (*log_energy)(const float *values, int count, float gain);

    /* out[c] = the sum of squares, about their mean, of first[offsets[k] + c] - values[k]; returns the least of them.
       Whole groups of 16 columns are read and written. */
    float (*mismatch)(float *out, const float *first, const int *offsets, const float *values, int count, int columns);

    /* One step of Viterbi's search. Returns, for each place, a bit with the parity of the level that now leads there. */
    unsigned (*extend_paths)(gc_paths *paths, const gc_branches *branches);

    /* One row of a convolution in integers that wrap: clamp((biases + products) >> 12, lowest, 32767).
       `rows` are `side` rows of [place][inputs], whose taps are `spacing` places apart.
       Weights are [side][side][inputs / 2][outputs][2].
       Width is a multiple of 4, inputs of 2, and outputs of 16. */
    void (*convolve)(short *out, short *const *rows, const gc_convolution *layer, int width);
    /* The same for one place and a side of 1, skipping pairs of inputs that are 0. Inputs are a multiple of 32. */
    void (*dense)(short *out, const short *inputs, const gc_convolution *layer);
} gc_kernels;

/* The sets that this processor can run, portable first and fastest last; NULL past the end. */
const gc_kernels *gc_kernel_set(int index);

#endif
