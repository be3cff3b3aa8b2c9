cdef enum:
    REMEMBERED = 64
    RUNS = 6
    SHARE_ONE = 4096  # in running means
    # The sides on which other cuts left a corner.
    ON_THE_RIGHT = 1
    ON_THE_LEFT = 2

# A contour's arrival at a corner, with all that it remembers of the way there.
cdef struct Tip:
    unsigned long long lows   # bit i: the low bit of the heading, i steps ago
    unsigned long long highs
    int corner
    short x
    short y
    short length              # 0 at a start
    short since_branch
    short branch_x
    short branch_y
    short winding             # right turns less left ones, since the branch
    short misses[2]           # running means of how often `expected` was wrong
    short wiggles             # the same for two turns running to one side
    unsigned char runs[RUNS]  # the lengths of the last straight runs
    unsigned char turns       # bit i: the ith last turn was to the left
    unsigned char forks       # two bits for each of the last branches
    unsigned char heading
    unsigned char expected    # the next heading by the longest repeat, once the tip has been described

cdef Tip start_at(int corner, int x, int y, int heading) noexcept nogil
cdef void advance(Tip* tip, int heading, int step, int forks) noexcept nogil

# The model sees a contour mirrored so that its last turn was to the right. This is that turn, in headings: 1 or -1.
cdef inline int hand_of(Tip* tip) noexcept nogil:
    return 1 - 2 * (tip.turns & 1)

cdef inline int heading_at(Tip* tip, int age) noexcept nogil:
    return (tip.lows >> age & 1) | (tip.highs >> age & 1) << 1

# The eastward and southward parts of a step.
cdef inline int cosine(int heading) noexcept nogil:
    return (~heading & 1) * (1 - (heading & 2))

cdef inline int sine(int heading) noexcept nogil:
    return (heading & 1) * (1 - (heading & 2))
