# What the engine tells every part of a recipe about the block at hand.

cdef enum:
    MOST_SIDE = 16
    MOST_PIXELS = 256
    MOST_LINKS = 512
    # Graphs that are no product of two paths have at most 8×8 nodes.
    MOST_NODES = 64
    MOST_NODE_LINKS = 128
    MOST_NODE_PAIRS = 4096
    ACTIVITIES = 6

# Link 2 * pixel + LEFT joins a pixel to its left neighbour, and link 2 * pixel + UP to the one above.
# A set of a block's sides has bit LEFT and bit UP.
cdef enum:
    LEFT = 0
    UP = 1
    BOTH_SIDES = 3

# What is sent about a link. RISE and FALL are weak links, on which the later pixel is the higher or the lower.
cdef enum:
    SMOOTH = 0
    RISE = 1
    FALL = 2
    CUT = 3

cdef struct Neighbour:
    int candidate
    void* predictor
    int variant
    int nonzeros

cdef struct Block:
    int size
    int area
    int x
    int y
    int peak
    double step
    double bit_price       # the squared error that one bit is worth
    double scale           # the data's range over 255
    int sides              # those that have decoded neighbours
    int activity           # below ACTIVITIES: how many levels the neighbours needed
    Neighbour neighbours[2]
    int borders[2][2 * MOST_SIDE]  # the column to the left and the row above, each continued to twice the size
    int corner
    int stride
    int* decoded           # the block's first sample in the decoded plane
    unsigned char* edges   # the block's first link in the plane's edge map, if the recipe has one
    int weak_mean          # the mean difference across a weak link of that map
    double weak_weight
    int source[MOST_PIXELS]  # for the encoder alone
