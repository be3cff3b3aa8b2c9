from libc.stdint cimport uint64_t

cdef extern from "wavefront.h" nogil:
    enum:
        ROWS "GC_ROWS"
        LAG "GC_LAG"
        ABOVE "GC_ABOVE"
        HOLE "GC_HOLE"
        FARTHEST "GC_FARTHEST"
        FEATURES "GC_FEATURES"
        COMPONENTS "GC_COMPONENTS"
        OUTPUTS "GC_OUTPUTS"
        KEYS "GC_KEYS"
        KINDS "GC_KINDS"
        DISTANCE "GC_DISTANCE"
        SCALE "GC_SCALE"
        SLOPE_ACROSS "GC_SLOPE_ACROSS"
        CONTEXTS "GC_CONTEXTS"
        LIVE_TOKENS "GC_LIVE_TOKENS"
        LIVE_CONTEXTS "GC_LIVE_CONTEXTS"
        LIVE_HISTORY "GC_LIVE_HISTORY"
        LIVE_WINDOW "GC_LIVE_WINDOW"
        LIVE_OUTSIDE "GC_LIVE_OUTSIDE"
        FIELDS "GC_FIELDS"

    ctypedef struct Step "gc_step":
        int fields[12][36]

    ctypedef struct LiveStep "gc_live_step":
        short values_above[32]
        short values[32]
        short scales_above[32]
        short scales[32]

    ctypedef struct LivePlane "gc_live_plane":
        LiveStep* steps
        void* samples
        void* rims
        const unsigned char* tables
        int width, rows, has_holes

    ctypedef struct LiveSymbols "gc_live_symbols":
        unsigned short contexts[32]
        unsigned short tokens[32]

    ctypedef struct LiveCoder "gc_live_coder":
        unsigned int states[32]
        const int* intervals
        const int* slots
        const unsigned char* words
        const unsigned char* words_end

    ctypedef struct Guess "gc_guess":
        int prediction[32]
        int contexts[32]
        int tokens[32]
        int escape_bits

    ctypedef struct Table "gc_table":
        pass

    ctypedef struct Tables "gc_tables":
        Table* tables
        void* numbers
        void* priors
        void* prior_numbers

    ctypedef struct Streams "gc_streams":
        unsigned int* intervals
        unsigned char* words
        unsigned char* raw
        uint64_t raw_position
        uint64_t states[4]
        int is_damaged

    ctypedef struct Survey "gc_survey":
        int base[32]
        int predictions[2][32]
        int scale[32]
        int differing[32]
        int context[32]
        int hashes[2][32]
        int recalled[32]
        int streak[32]
        int calm[32]
        int counts[3][32]
        int anchors[8][32]
        int features[56][32]
        const Step* guides[2]
        int guide_count, highest, width

    ctypedef struct Mixture "gc_mixture":
        int ups[8]
        int downs[8]
        int inverses[8]
        int weights[8]
        int total, centre, stride, unit, above, below, slack

    ctypedef struct Refiner "gc_refiner":
        unsigned int contexts[8]
        void* slots
        int shift
        int weights[10][8]

    ctypedef struct Product "gc_product":
        const int* left
        const int* starts
        int pair_stride
        const short* right
        int rows, pairs, columns

    ctypedef struct Kernels "gc_wavefront_kernels":
        void (*live_analyse)(LivePlane*, int, int, int, LiveSymbols*) noexcept nogil
        void (*live_read)(LiveCoder*, LivePlane*, int, int, int) noexcept nogil
        unsigned char* (*live_write)(LiveCoder*, const LivePlane*, int, const LiveSymbols*, const LiveSymbols*,
                                     unsigned char*) noexcept nogil
        void (*guess)(Guess*, const Step*) noexcept nogil
        void (*to_tokens)(Guess*, const int*) noexcept nogil
        void (*from_tokens)(const Guess*, int*) noexcept nogil
        void (*note)(const Guess*, Step*, const int*) noexcept nogil
        void (*put_tokens)(Streams*, Tables*, const Guess*, int, int) noexcept nogil
        void (*get_tokens)(Streams*, Tables*, Guess*, int, int) noexcept nogil
        unsigned char* (*finish_tokens)(Streams*, const unsigned int*, unsigned char*) noexcept nogil
        void (*survey)(Survey*, const Step*) noexcept nogil
        void (*describe)(Survey*, const Step*, int, unsigned int) noexcept nogil
        void (*record)(Survey*, Step*, const int*, int, int) noexcept nogil
        void (*layer)(short*, const Product*, int, const short*) noexcept nogil
        void (*descend)(int*, int*, short*, const Product*, int) noexcept nogil
        void (*pair_rows)(short*, const short*, int, int) noexcept nogil
        void (*shape)(Mixture*, const short*, const Survey*, const int*, int) noexcept nogil
        int (*mass_above)(const Mixture*, int, int*) noexcept nogil
        void (*tails)(const Mixture*, int, int*, int*) noexcept nogil
        int (*refine)(Refiner*, int, int) noexcept nogil
        void (*teach)(Refiner*, int, int, int) noexcept nogil

    const Kernels* gc_wavefront_set(const char* name)

cdef const Kernels* kernels_in_use() noexcept

# Sums and differences of samples wrap at 32 bits.
cdef inline int plus(int a, int b) noexcept nogil:
    return <int>(<unsigned int>a + <unsigned int>b)

cdef inline int minus(int a, int b) noexcept nogil:
    return <int>(<unsigned int>a - <unsigned int>b)
