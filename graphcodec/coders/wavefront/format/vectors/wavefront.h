/* The wavefront coder's kernels, in integers alone. docs/format-wavefront.md specifies what each one computes. */
#ifndef GRAPHCODEC_WAVEFRONT_H
#define GRAPHCODEC_WAVEFRONT_H

#include <stdint.h>

enum {
    GC_ROWS = 32,              /* of a band; each is a lane */
    GC_LAG = 3,                /* the columns by which a row trails the one above */
    GC_ABOVE = 4,              /* the rows of the band above that can be seen */
    GC_HOLE = -0x7FFFFFFF - 1, /* in place of a sample */
    GC_FARTHEST = 255,
    GC_TAPS = 24,
    GC_FEATURES = 112,
    GC_COMPONENTS = 8,
    GC_OUTPUTS = 32,
    GC_KEYS = 8,
    GC_KINDS = 10,
    GC_GOLDEN = -0x61C8864F, /* 2^32 over the golden ratio, which spreads keys evenly */
    GC_TOKENS = 31,
    GC_CONTEXTS = 6 * 128 + 4 * 1094 + 8 * 1201
};

/* What is kept of each sample. The counting model uses the first three. */
enum {
    GC_VALUE,        /* a hole has that of the nearest sample */
    GC_DISTANCE,     /* to that sample */
    GC_SCALE,        /* 256 × log2 of the usual error */
    GC_SLOPE_ACROSS, /* the change from the west, averaged down the column, in 256ths */
    GC_SLOPE_DOWN,   /* the change from the north, averaged along the row */
    GC_ERROR,        /* of the adaptive filter, in sixteenths */
    GC_RUN_ACROSS,
    GC_RUN_DOWN,
    GC_FRACTION,    /* what rounding took from the sample, as those slopes have it */
    GC_COLUMN_BIAS, /* the filter's mean error in this column */
    GC_JUMP,        /* the usual size of a change, above three bits of votes for it */
    GC_HOLE_RUN,    /* how far down the column there have been only holes, or none */
    GC_FIELDS
};

/* One step of the wavefront. Steps lie in an array, so every neighbour of all lanes is one unaligned load. */
typedef struct {
    int fields[GC_FIELDS][GC_ABOVE + GC_ROWS];
} gc_step;

enum {
    GC_LIVE_TOKENS = 64,
    GC_LIVE_CONTEXTS = 12 * 128 + 4 * 8438 + 20 * 1201, /* and one more for the lanes outside the picture */
    GC_LIVE_HISTORY = 6,
    GC_LIVE_WINDOW = 48,
    GC_LIVE_OUTSIDE = 0x8000 + 32
};

/* A step of the live model. The top bit of a scale marks a hole. Of the rows above, only the last two are used. */
typedef struct {
    short values_above[GC_ROWS], values[GC_ROWS], scales_above[GC_ROWS], scales[GC_ROWS];
} gc_live_step;

typedef struct {
    gc_live_step *steps;                /* the history, and then a window */
    unsigned short (*samples)[GC_ROWS]; /* of the window; 65535 at holes */
    short (*rims)[2][2];                /* for each step, the values and the scales of a band's last two rows */
    const unsigned char *tables;        /* of each context */
    int width, rows, has_holes;
} gc_live_plane;

typedef struct {
    unsigned short contexts[GC_ROWS], tokens[GC_ROWS], sizes[GC_ROWS];
} gc_live_symbols;

typedef struct {
    unsigned states[GC_ROWS];
    const int *intervals, *slots; /* for a writer, and for a reader */
    const unsigned char *words, *words_end;
} gc_live_coder;

/* What the counting model knows of a step's samples, for each lane. */
typedef struct {
    int base[GC_ROWS], reach[GC_ROWS], scale[GC_ROWS], prediction[GC_ROWS];
    int other[GC_ROWS],
        lean[GC_ROWS]; /* how far off another likely value is; errors change sign if `lean` is negative */
    int contexts[GC_ROWS];
    int tokens[GC_ROWS], raw[GC_ROWS], raw_bits[GC_ROWS];
    int escape_bits;
} gc_guess;

typedef struct {
    short starts[GC_TOKENS + 1]; /* of each token's interval among 32768 slots, and the end of the last */
    unsigned short counts[GC_TOKENS], due;
} gc_table;

typedef struct {
    gc_table *tables; /* from 1 to `count`, in the order of first use */
    int count;
    unsigned short *numbers; /* of each context's table; 0 for none */
    const short (*priors)[GC_TOKENS + 1];
    const unsigned short *prior_numbers;
} gc_tables;

typedef struct {
    unsigned *intervals; /* a writer's next: a token's start and end */
    unsigned char *words, *raw;
    uint64_t raw_position, states[4];
    int is_damaged;
} gc_streams;

/* What the network models know of a step's samples before they are coded, for each lane. */
typedef struct {
    int base[GC_ROWS], reach[GC_ROWS]; /* the nearest sample that is no hole, and how far it is */
    int predictions[2][GC_ROWS];       /* of the adaptive filter and of the slopes, in sixteenths from the base */
    int scale[GC_ROWS];                /* log2 of the usual error in sixteenths, times 256 */
    int taps[GC_TAPS][GC_ROWS], tap_shift[GC_ROWS];
    int weights[GC_TAPS][GC_ROWS + 16]; /* lane r is at r + 16 */
    int differing[GC_ROWS];             /* a bit for each neighbour that is unlike the one to the west */
    int context[GC_ROWS];
    int hashes[2][GC_ROWS];
    int recalled[GC_ROWS], streak[GC_ROWS]; /* what followed these neighbours last time, and how often in a row */
    int calm[GC_ROWS];                      /* the chance of a change in this context */
    int counts[3][GC_ROWS]; /* how often the value below the base, the base and the one above occurred */
    int anchors[GC_COMPONENTS][GC_ROWS];
    int features[GC_FEATURES / 2][GC_ROWS]; /* pairs of int16 */
    const gc_step *guides[2];               /* the same step of the earlier planes */
    int guide_count, highest, width;
} gc_survey;

/* A sample's distribution, as changes from its base. */
typedef struct {
    int means[GC_COMPONENTS], halves[GC_COMPONENTS], limits[GC_COMPONENTS], ups[GC_COMPONENTS], downs[GC_COMPONENTS];
    int inverses[GC_COMPONENTS], costs[GC_COMPONENTS], weights[GC_COMPONENTS];
    int total, centre, stride, unit;
    int above, below, slack; /* the mass on either side of the centre, and its rounding error */
} gc_mixture;

typedef struct {
    unsigned contexts[GC_KEYS];
    int (*slots)[2]; /* the surplus above a check of eight bits, and the evidence */
    int shift, kind;
    int weights[GC_KINDS][GC_KEYS];
    int places[GC_KEYS], checks[GC_KEYS], surpluses[GC_KEYS], evidence[GC_KEYS], steps[GC_KEYS]; /* of this decision */
} gc_refiner;

/* out = left × right, where a row of `left` begins `starts[row]` words on and has a pair of int16 every `pair_stride`.
 */
typedef struct {
    const int *left, *starts;
    int pair_stride;
    const short *right;       /* [pairs][columns][2] */
    int rows, pairs, columns; /* rows are a multiple of 4, and columns of 16 */
} gc_product;

typedef struct {
    /* Each takes a window of steps in one plane or three. */
    void (*live_analyse)(gc_live_plane *planes, int count, int first_step, int steps, gc_live_symbols *symbols);
    void (*live_read)(gc_live_coder *coder, gc_live_plane *planes, int count, int first_step, int steps);
    /* Codes a tile's symbols, last first, into the words before `words`, and gives the first. */
    unsigned char *(*live_write)(gc_live_coder *coder, const gc_live_plane *planes, int count,
                                 const gc_live_symbols *begin, const gc_live_symbols *end, unsigned char *words);

    void (*guess)(gc_guess *guess, const gc_step *now);
    void (*to_tokens)(gc_guess *guess, const int *samples);
    void (*from_tokens)(const gc_guess *guess, int *samples);
    void (*note)(const gc_guess *guess, gc_step *now, const int *samples);
    /* These two take the lanes from `first` up to `last`. */
    void (*put_tokens)(gc_streams *streams, gc_tables *tables, const gc_guess *guess, int first, int last);
    void (*get_tokens)(gc_streams *streams, gc_tables *tables, gc_guess *guess, int first, int last);
    unsigned char *(*finish_tokens)(gc_streams *streams, const unsigned *begin, unsigned char *end);

    void (*survey)(gc_survey *survey, const gc_step *now);
    /* The anchors and the inputs, at least for the lanes whose bits are set in `wanted`. */
    void (*describe)(gc_survey *survey, const gc_step *now, int step, unsigned wanted);
    /* Fills in the step from its samples, of which the lanes from `first` up to `last` are in the picture. */
    void (*record)(gc_survey *survey, gc_step *now, const int *samples, int first, int last);

    /* One layer: the product >> 12, rounded and clamped from `lowest` to 32767; 0 wherever a `gate` is 0. */
    void (*layer)(short *out, const gc_product *product, int lowest, const short *gate);
    /* One Adamax step along the product, which is the gradient of the weights; `packed` gets their top halves. */
    void (*descend)(int *weights, int *peaks, short *packed, const gc_product *gradient, int rate);
    /* Interleaves each two rows, which makes pairs along the other axis. */
    void (*pair_rows)(short *out, const short *matrix, int rows, int columns);

    void (*shape)(gc_mixture *mixtures, const short *outputs, const gc_survey *survey, const int *lanes, int count);
    /* The mass above change + 1/2. Its rounding error goes to `slack`. */
    int (*mass_above)(const gc_mixture *mixture, int change, int *slack);
    /* For each component, the distance of change + 1/2 from its mean in 4096ths of its scale, and the mass beyond. */
    void (*tails)(const gc_mixture *mixture, int change, int *distances, int *masses);

    /* What to add to a logit, in 256ths of a bit. `teach` follows once the decision is known. */
    int (*refine)(gc_refiner *refiner, int kind, int question);
    void (*teach)(gc_refiner *refiner, int error, int variance, int remaining);
} gc_wavefront_kernels;

/* The set for "portable", "avx2" or "avx512". The caller knows that the processor has it. */
const gc_wavefront_kernels *gc_wavefront_set(const char *name);

#endif
