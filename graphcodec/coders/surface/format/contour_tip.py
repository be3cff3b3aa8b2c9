# cython: infer_types=True
"""The tip of a contour. It holds its own past, so that a search can copy it and try several ways on."""

import cython
from cython.cimports.graphcodec.coders.surface.format.contour_tip import RUNS, SHARE_ONE, Tip, cosine, hand_of, sine
from cython.cimports.libc.string import memset

LONGEST_COUNT = cython.declare(cython.int, 4095)


def start_at(corner: cython.int, x: cython.int, y: cython.int, heading: cython.int) -> Tip:
    tip = cython.declare(Tip)
    memset(cython.address(tip), 0, cython.sizeof(Tip))
    tip.corner, tip.heading = corner, heading
    tip.x = tip.branch_x = x
    tip.y = tip.branch_y = y
    tip.misses[0] = tip.misses[1] = SHARE_ONE // 4
    tip.wiggles = SHARE_ONE // 16
    return tip


def advance(tip: cython.pointer[Tip], heading: cython.int, step: cython.int, forks: cython.int) -> cython.void:
    """Go on by one link. `step` is the way to that link in cells, and `forks` are the sides with other cuts."""
    turn: cython.int = sine(heading - tip.heading) if tip.length else 0
    missed: cython.int = SHARE_ONE * (heading != tip.expected)
    tip.misses[0] += (missed - tip.misses[0]) >> 3
    tip.misses[1] += (missed - tip.misses[1]) >> 5
    tip.wiggles += (SHARE_ONE * (turn == hand_of(tip)) - tip.wiggles) >> 5
    if turn:
        for run in range(RUNS - 1, 0, -1):
            tip.runs[run] = tip.runs[run - 1]
        tip.runs[0], tip.turns = 0, tip.turns << 1 | (turn < 0)
    tip.runs[0] = min(tip.runs[0] + 1, 255)
    tip.winding = max(min(tip.winding + turn, 8), -8)
    tip.since_branch = min(tip.since_branch + 1, LONGEST_COUNT)
    if forks:
        tip.forks, tip.since_branch, tip.winding = tip.forks << 2 | forks, 0, 0
        tip.branch_x, tip.branch_y = tip.x, tip.y
    tip.lows, tip.highs = tip.lows << 1 | heading & 1, tip.highs << 1 | heading >> 1
    tip.length, tip.heading = min(tip.length + 1, LONGEST_COUNT), heading
    tip.corner += 2 * step
    tip.x += cosine(heading)
    tip.y += sine(heading)
