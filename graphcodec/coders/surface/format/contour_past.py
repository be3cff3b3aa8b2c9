# cython: infer_types=True
"""The way by which a contour came to its tip, as inputs for the network.

Each function fills in inputs that start as 0, and returns where they end.
"""

import cython
from cython.cimports.graphcodec.coders.surface.format.contour_past import FitShares, LinkSums, lowest_bit
from cython.cimports.graphcodec.coders.surface.format.contour_tip import (
    REMEMBERED,
    RUNS,
    Tip,
    cosine,
    hand_of,
    heading_at,
    sine,
)
from cython.cimports.graphcodec.coders.surface.format.integer_network import ONE, rough_log

RECENT_STEPS = cython.declare(cython.int, 22)
FIT_SPANS = cython.declare(cython.int[6], [6, 10, 16, 25, 40, 64])
SHORTEST_FIT = cython.declare(cython.int, 4)
# By the number of links in a fit, in 2**24ths: the factors that would otherwise take a division at every step.
SHARES = cython.declare(FitShares[65])
for links in list(range(SHORTEST_FIT, 65)):
    SHARES[links] = FitShares(
        (1 << 24) // links,
        (5 << 24) // (links * (links - 1) * (links - 2)),
        (1 << 24) // (links * links),
        (1 << 24) * (links - 1) * (links - 2) // (5 * (links + 1) * (links + 2)),
    )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_runs(tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
    """The lengths of the last straight runs: a straight edge repeats them to within one step."""
    for run in range(RUNS):
        inputs[run] = (rough_log(1 + tip.runs[run]) - ONE) >> 1
    for run in range(1, RUNS - 1):
        if tip.runs[run + 1]:
            inputs[RUNS - 1 + run] = ONE * hand_of(tip) * (1 - 2 * (tip.turns >> run & 1))
    for earlier in range(2):
        lead: cython.int = tip.runs[0] - tip.runs[2 + 2 * earlier]
        if -1 <= lead <= 1:
            inputs[11 + 4 * earlier + lead] = ONE
        inputs[13 + 4 * earlier] = ONE * lead // (2 + abs(lead))
    return inputs + 18


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_repeats(tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
    """Votes for the next way from the earlier places where the last steps occurred too. Sets `expected`."""
    votes = cython.declare(cython.int[3], [0, 0, 0])
    longest = cython.declare(cython.int[3], [0, 0, 0])
    remembered: cython.int = min(tip.length, REMEMBERED)
    one: cython.ulonglong = 1
    lags: cython.ulonglong = ~((tip.lows ^ -(tip.lows & 1)) | (tip.highs ^ -(tip.highs & 1)) | one)
    best: cython.int = 0
    tip.expected = tip.heading
    while lags and lowest_bit(lags) < remembered:
        lag = lowest_bit(lags)
        lags &= lags - 1
        length = lowest_bit((tip.lows ^ tip.lows >> lag) | (tip.highs ^ tip.highs >> lag) | one << (remembered - lag))
        heading = heading_at(tip, lag - 1)
        turn = 1 + hand_of(tip) * sine(heading - tip.heading)
        votes[turn] += length * length * length
        longest[turn] = max(longest[turn], length)
        if length > best:
            best, tip.expected = length, heading
    share: cython.longlong = (one << 40) // (votes[0] + votes[1] + votes[2] + 64)
    for turn in range(3):
        inputs[turn] = votes[turn] * share >> 31
        inputs[3 + turn] = rough_log(2 + longest[turn]) - ONE >> 1
    return inputs + 6


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_fit(sums: cython.pointer[LinkSums], count: cython.int, inputs: cython.p_short) -> cython.void:
    """Of the best line and the best parabola: how well each fits, and how far off it the two pixels ahead lie.

    Offsets across the line count 2 × ONE to the pixel.
    """
    last, shares = count - 1, SHARES + count
    run, rise = 2 * sums.tx - last * sums.x, 2 * sums.ty - last * sums.y
    per_norm: cython.int = (1 << 30) // max(abs(run) + abs(rise), 1)
    along: cython.longlong = run * per_norm >> 22
    across: cython.longlong = rise * per_norm >> 22
    total, moment = along * sums.y - across * sums.x, along * sums.ty - across * sums.tx
    squares = along * along * sums.yy - 2 * along * across * sums.xy + across * across * sums.xx
    bend = 6 * (along * sums.tty - across * sums.ttx) - 6 * last * moment + last * (last - 1) * total
    mean, swerve = total * shares.mean >> 24, bend * shares.swerve >> 24
    variance = (count * squares - total * total) * shares.variance >> 32
    explained = swerve * swerve * shares.explained >> 32
    inputs[0], inputs[1] = 3 * along - 2 * ONE, 2 * across
    for curved in range(2):
        trust: cython.int = 52428 // (60 + cython.cast(cython.int, max(variance - curved * explained, 0)))
        inputs[2 + curved] = trust
        for side in range(2):
            offset: cython.int = across + (2 * side - 1) * along - mean - curved * swerve
            inputs[4 + 2 * curved + side] = trust * (max(min(offset, 160), -160) + max(min(offset, 640), -640)) >> 10


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_steps(tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
    """The last steps one by one, and then curves through the middles of their links, over ever longer spans."""
    remembered: cython.int = min(tip.length, REMEMBERED)
    forwards, sideways = cython.declare(cython.int[4]), cython.declare(cython.int[4])
    for heading in range(4):
        forwards[heading], sideways[heading] = cosine(heading - tip.heading), hand_of(tip) * sine(heading - tip.heading)
    ahead_by, aside_by = cython.declare(cython.int[64]), cython.declare(cython.int[64])
    lows, highs = tip.lows, tip.highs
    for age in range(remembered):
        ahead_by[age], aside_by[age] = forwards[lows & 1 | highs << 1 & 2], sideways[lows & 1 | highs << 1 & 2]
        lows, highs = lows >> 1, highs >> 1
    for age in range(1, min(remembered, RECENT_STEPS + 1)):
        inputs[2 * age - 2], inputs[2 * age - 1] = ONE * ahead_by[age] - ONE // 2, ONE * aside_by[age]
    inputs += 2 * RECENT_STEPS
    sums: LinkSums = LinkSums(0, 0, 0, 0, 0, 0, 0, 0, 0)
    # In half pixels, from the corner of that age to the tip.
    back: cython.int = 0
    aside: cython.int = 0
    count: cython.int = 0
    for scale in range(6):
        span: cython.int = min(FIT_SPANS[scale], remembered)
        if span == count or span < SHORTEST_FIT:
            break
        for t in range(count, span):
            x, y = back + ahead_by[t], aside + aside_by[t]
            back, aside = x + ahead_by[t], y + aside_by[t]
            sums.x, sums.tx, sums.ttx = sums.x + x, sums.tx + t * x, sums.ttx + t * t * x
            sums.y, sums.ty, sums.tty = sums.y + y, sums.ty + t * y, sums.tty + t * t * y
            sums.xx, sums.xy, sums.yy = sums.xx + x * x, sums.xy + x * y, sums.yy + y * y
        count = span
        describe_fit(cython.address(sums), count, inputs + 8 * scale)
    return inputs + 48


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_branches(tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
    """The sides of the last two branches, and the way from the last one, or else from the start."""
    for place in range(4):
        inputs[place ^ tip.turns & 1] = ONE * (tip.forks >> place & 1)
    inputs[4] = hand_of(tip) * tip.winding * ONE // 2
    inputs[5] = rough_log(1 + tip.since_branch) // 4 - ONE
    inputs[6] = 2 * ONE // (1 + tip.since_branch)
    east, south = tip.x - tip.branch_x, tip.y - tip.branch_y
    distance = abs(east) + abs(south) + 1
    inputs[7] = ONE * (east * cosine(tip.heading) + south * sine(tip.heading)) // distance
    inputs[8] = ONE * hand_of(tip) * (south * cosine(tip.heading) - east * sine(tip.heading)) // distance
    inputs[9] = 2 * ONE * distance // (tip.since_branch + 2) - ONE
    return inputs + 10


def describe_past(tip: cython.pointer[Tip], inputs: cython.p_short) -> cython.p_short:
    return describe_branches(tip, describe_steps(tip, describe_repeats(tip, describe_runs(tip, inputs))))
