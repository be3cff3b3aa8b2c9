# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The order of a block's coefficients: diagonal by diagonal from the lowest frequency."""

import cython
from cython.cimports.graphcodec.coders.texture.format.scalars import whole_log
from cython.cimports.graphcodec.coders.texture.format.scans import MOST_KEPT, MOST_LEVELS, SCANS, Scan


def lay_out(scan: cython.pointer[Scan], width: cython.int, height: cython.int) -> cython.void:
    ranks = cython.declare(cython.short[MOST_LEVELS])
    scan.width, scan.height, scan.count = width, height, 0
    for diagonal in range(width + height - 1):
        for x in range(max(diagonal - height + 1, 0), min(diagonal + 1, width)):
            y = diagonal - x
            stop = scan.stops + scan.count
            stop.place, stop.x, stop.y = y * width + x, x, y
            stop.band = min(diagonal, 3) + (diagonal > 4) + (diagonal > 7) + (diagonal > 11) + (diagonal > 18)
            ranks[stop.place] = scan.count
            scan.count += 1
            slot = 0
            for back in range(1, 3):
                for up in range(back + 1):
                    inside: cython.bint = up <= y and back - up <= x
                    stop.neighbours[slot] = ranks[stop.place - up * width - back + up] if inside else MOST_LEVELS
                    slot += 1


def scan_for(width: cython.int, height: cython.int) -> cython.pointer[Scan]:
    return SCANS[whole_log(min(height, MOST_KEPT)) - 2] + whole_log(min(width, MOST_KEPT)) - 2


for shape in range(16):
    lay_out(scan_for(4 << shape % 4, 4 << shape // 4), 4 << shape % 4, 4 << shape // 4)
