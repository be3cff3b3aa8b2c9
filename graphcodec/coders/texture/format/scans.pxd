cdef enum:
    MOST_KEPT = 32  # frequencies along a side; a side of 64 drops the rest
    MOST_LEVELS = 1024
    BANDS = 8
    NEIGHBOURS = 5

cdef struct ScanEntry:
    short place
    unsigned char x, y, band
    # The stops to the left and above, then the three before those. MOST_LEVELS stands for none.
    short neighbours[NEIGHBOURS]

cdef struct Scan:
    int width, height, count
    ScanEntry stops[MOST_LEVELS]

cdef Scan SCANS[4][4]

cdef Scan* scan_for(int width, int height) noexcept nogil
cdef void lay_out(Scan* scan, int width, int height) noexcept nogil
