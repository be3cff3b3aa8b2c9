"""format-contours.md, the inputs of "The model"."""

from reference.arithmetic import clamp, log
from reference.contours_grid import STEPS, link, moved, sin

FIRST_HABITS = (26000, 3000, 2000, 2000, 16000, 16000)
WINDOW = [(ahead, aside) for ahead in range(-3, 8) for aside in range(-8, 9) if (ahead + aside) % 2]
RAYS = [(0, 1, 0), (0, 1, 1), (0, 1, -1), (0, 0, 1), (0, 0, -1), (0, -1, 1), (0, -1, -1)]
RAYS += [(1, 0, 1), (1, 0, -1), (4, 0, 1), (4, 0, -1)]


def over(a, b):
    """The page's a / b, for b > 0. Where a cannot be negative, // does as well."""
    return a // b if a >= 0 else -(-a // b)


def between(start, end):
    """The vector, and the sum of its parts' magnitudes."""
    x, y = end[0] - start[0], end[1] - start[1]
    return (x, y), abs(x) + abs(y)


def of_tip(tip, undecided, habits):
    yield from (256 * (i == tip.heading + 4 * (tip.hand < 0)) for i in range(8))
    yield from (256 * (not way) for way in undecided)
    yield 256 * (tip.length == 0)
    yield log(1 + tip.length) // 4 - 256
    yield from (misses // 4 - 256 for misses in tip.misses)
    yield log(32 + tip.wiggles) // 2 - 1024
    yield from (over(log(256 + habit) - log(first), 2) for habit, first in zip(habits, FIRST_HABITS, strict=True))


def of_runs(tip):
    yield from (log(1 + run) - 256 >> 1 for run in tip.runs)
    yield from (256 * tip.hand * tip.turns[i] * (tip.runs[i + 1] > 0) for i in range(1, 5))
    for e in (tip.runs[0] - tip.runs[2], tip.runs[0] - tip.runs[4]):
        yield from (256 * (e == -1), 256 * (e == 0), 256 * (e == 1), over(256 * e, 2 + abs(e)))


def of_repeats(tip):
    """The inputs, and `expected`."""
    past, expected = tip.past, tip.heading
    votes, largest = [0] * 3, [0] * 3
    for lag in range(1, len(past)):
        n = 0
        while n < len(past) - lag and past[n] == past[n + lag]:
            n += 1
        if n > max(largest):
            expected = past[lag - 1]
        side = 1 + tip.hand * sin(past[lag - 1] - tip.heading)
        votes[side] += n**3
        largest[side] = max(largest[side], n)
    q = 2**40 // (64 + sum(votes))
    return [vote * q >> 31 for vote in votes] + [log(2 + n) - 256 >> 1 for n in largest], expected


def of_steps(steps):
    for ahead, aside in steps[1:23]:
        yield from (256 * ahead - 128, 256 * aside)


def of_fit(points):
    n = len(points)
    run, rise = (sum((2 * t - n + 1) * point[axis] for t, point in enumerate(points)) for axis in (0, 1))
    s = 2**30 // max(abs(run) + abs(rise), 1)
    a, b = run * s >> 22, rise * s >> 22
    vs = [a * y - b * x for x, y in points]
    bend = sum((6 * t * t - 6 * (n - 1) * t + (n - 1) * (n - 2)) * v for t, v in enumerate(vs))
    mean = sum(vs) * (2**24 // n) >> 24
    swerve = bend * (5 * 2**24 // (n * (n - 1) * (n - 2))) >> 24
    variance = (n * sum(v * v for v in vs) - sum(vs) ** 2) * (2**24 // n**2) >> 32
    explained = swerve**2 * (2**24 * (n - 1) * (n - 2) // (5 * (n + 1) * (n + 2))) >> 32
    trust = [52428 // (60 + max(variance - c * explained, 0)) for c in (0, 1)]
    yield from (3 * a - 512, 2 * b, *trust)
    for c in (0, 1):
        for o in (b - a - mean - c * swerve, b + a - mean - c * swerve):
            yield trust[c] * (clamp(o, 160) + clamp(o, 640)) >> 10


def of_fits(steps):
    points, x, y = [], 0, 0
    for ahead, aside in steps:
        points.append((x + ahead, y + aside))
        x, y = x + 2 * ahead, y + 2 * aside
    for n in sorted({min(span, len(steps)) for span in (6, 10, 16, 25, 40, 64)}):
        if n >= 4:
            yield from of_fit(points[:n])


def of_branches(tip):
    yield from (256 * (side in fork) for fork in tip.forks for side in (tip.hand, -tip.hand))
    yield from (128 * tip.hand * tip.winding, log(1 + tip.since) // 4 - 256, 512 // (1 + tip.since))
    v, distance = between(tip.branch, tip.corner)
    yield from (over(256 * part, 1 + distance) for part in tip.parts(v))
    yield 512 * (1 + distance) // (tip.since + 2) - 256


def of_window(tip, grid):
    centre = 2 * tip.corner[0], 2 * tip.corner[1]
    return [256 * (tip.displaced(centre, *offset) in grid.cut_or_wall) for offset in WINDOW]


def of_ray(tip, grid, start, forwards, sideways):
    for k in range(20):
        corner = tip.displaced(tip.corner, start + (k + 1) * forwards, (k + 1) * sideways)
        if corner not in grid.free:
            nearness = 2048 // (4 + k) - 64
            return (nearness, 0) if corner in grid.visited else (0, nearness)
    return 0, 0


def of_loose_ends(tip, grid, stack):
    ends = [end for end in reversed(stack[-16:]) if end.corner != tip.corner and end.corner not in grid.visited]
    if not ends:
        return
    for end in (min(ends, key=lambda end: between(tip.corner, end.corner)[1]), ends[0]):
        v, d = between(tip.corner, end.corner)
        c = 2**20 // (256 + log(d)) // (7 + (d >> 4))
        yield from (over(c * part, d) for part in tip.parts(v))
        yield from (c, c * tip.hand * sin(end.heading - tip.heading))


def of_twins(tip, grid, shifts):
    links, corner = [], tip.corner
    for heading in tip.past[:24]:
        corner = moved(corner, heading, -1)
        links.append(link(corner, heading))
    onward = [link(tip.corner, tip.heading + turn) for turn in (-tip.hand, 0, tip.hand)]

    def matches(middle, shift):
        return (middle[0] + 2 * shift[0], middle[1] + 2 * shift[1]) in grid.cut_or_wall

    weights, votes = [0], [0] * 4
    for shift in shifts:
        x, y = tip.corner[0] + shift[0], tip.corner[1] + shift[1]
        if not (links and matches(links[0], shift) and 0 <= x <= grid.width and 0 <= y <= grid.height):
            continue
        i, e = 1, 0
        while i < len(links) and e <= 3 and 6 * e <= i:
            i, e = i + 1, e + (not matches(links[i], shift))
        weights.append((i - e) ** 2 // (1 + e))
        for place, holds in enumerate([*(matches(way, shift) for way in onward), (x, y) not in grid.visited]):
            votes[place] += holds * weights[-1]
    return [512 * vote // (30 + sum(weights)) for vote in votes] + [log(8 + max(weights)) - 768 >> 2]


def filled(inputs, count):
    inputs = list(inputs)
    return inputs + [0] * (count - len(inputs))


def describe(tip, undecided, grid, stack, habits):
    """The 288 inputs, and `expected`."""
    repeats, expected = of_repeats(tip)
    steps = [tip.parts(STEPS[heading]) for heading in tip.past]
    inputs = [
        *of_tip(tip, undecided, habits),
        *of_runs(tip),
        *repeats,
        *filled(of_steps(steps), 44),
        *filled(of_fits(steps), 48),
        *of_branches(tip),
        *of_window(tip, grid),
        *(value for ray in RAYS for value in of_ray(tip, grid, *ray)),
        *filled(of_loose_ends(tip, grid, stack), 8),
        *of_twins(tip, grid, [(x, 0) for x in range(-32, 33) if x]),
        *of_twins(tip, grid, [(0, y) for y in range(-12, 13) if y]),
        *((256, 1024 // (2 + tip.corner[1] - grid.frontier[1])) if grid.frontier else ()),
    ]
    return filled(inputs, 288), expected
