"""format-wavefront-networks.md, "Anchors" and "Inputs"."""

from functools import lru_cache

from reference.arithmetic import clamp, log, magnitude, sign, wrap


@lru_cache(2**14)
def compand(v):
    s = log(min(abs(v), 2**22) + 256) - 2048
    return sign(v) * min(s, 576 + (s >> 2))


@lru_cache(2**14)
def plain(v):
    return compand(256 * clamp(v, 2**14))


def few(v):
    return log(v + 1) >> 1


def anchors_of(lane, c, recalled):
    j = max(lane.jump.size, 1)
    candidates = [c[i] for i in range(16) if lane.n[i].D == 0]

    def away(a):
        return -j if a > 0 else j

    far = next((v for v in candidates if magnitude(v) > 8 << lane.unit), 0)
    first = next((v for v in candidates if v), j)
    second = next((v for v in candidates if magnitude(v) > 3 and magnitude(wrap(v - first)) > 3), away(first))
    offer = wrap(recalled - lane.base) or away(second)
    return [lane.p >> 4, lane.q >> 4, wrap(c[0] + c[1] - c[3]), far, 0, first, second, offer]


def anchors_and_inputs(lane, memory, width, highest):
    n, p, q, base, scale = lane.n, lane.p, lane.q, lane.base, lane.scale
    c = [wrap(v - base) for v in lane.V[:20]]
    recalled, streak = memory.recall(lane)
    a = anchors_of(lane, c, recalled)
    index = wrap(base + lane.guides[0].pixel.V) if lane.guides else base

    def scaled(v):
        return compand((32 * clamp(v, 2**24)) >> lane.unit)

    def off(v):
        return scaled(16 * clamp(v, 2**19) - p)

    inputs = [512, *map(plain, c)]
    inputs += [scaled(pixel.E) for pixel in n[:8]]  # 21
    inputs += map(off, (*c[:6], a[2], a[5], a[7]))  # 29
    inputs += map(scaled, (q - p, (lane.west >> 4) - q, (lane.north >> 4) - q))  # 38
    inputs += [scaled((n[2].A - n[1].A) >> 4), scaled(16 * clamp(a[2], 2**19) - q)]  # 41
    inputs += [2 * pixel.F for pixel in n[:3]]  # 43
    for prediction in (p, q):  # 46
        inputs += [compand(64 * clamp(prediction, 2**16)), 32 * (((prediction + 8) & 15) - 8)]
    inputs += map(plain, (a[2], a[3], lane.jump.size, a[5], a[6], a[7]))  # 50
    inputs += [few(c[:12].count(anchor)) for anchor in a[4:7]]  # 56
    inputs += [64 * lane.jump.votes, -few(streak) if recalled == base else few(streak)]  # 59
    inputs += [(log(lane.calm) - log(65536 - lane.calm)) >> 1]  # 61
    inputs += [clamp(log(memory.uses(v) + 2) - log(memory.uses(base) + 2), 768) for v in (base - 1, base + 1)]  # 62
    inputs += [n[1].C >> 2, (scale >> 1) - 384, 2 * (scale & 255) - 256]  # 64
    inputs += [2 * (n[i].S - scale) for i in (0, 1, 17)]  # 67
    for run in (n[0].X, n[1].Y):  # 70
        inputs += [few(run.length), plain(run.length - run.before), plain(run.change)]
    inputs += [few(run.length) for run in (n[2].Y, n[0].Y, n[1].X)]  # 76
    inputs += [512 * (lane.x & 1) - 256, 512 * (lane.y & 1) - 256]  # 79
    inputs += [plain(v) - 768 for v in (min(lane.x, width - 1 - lane.x, 7), index, wrap(highest - index))]  # 81
    inputs += [off(a[3]), log(lane.reach) >> 1]  # 84
    if not lane.guides:
        inputs += [plain(pixel.D) for pixel in n[:22]] + [few(pixel.K) for pixel in n[:4]]  # 86
    for guide in lane.guides:
        error = compand(16 * clamp(guide.pixel.E, 2**18))
        inputs += [error, abs(error), scaled(guide.pixel.E), guide.pixel.S - scale, 256]
        inputs += [scaled(pixel.E) for pixel in guide.n[:4]] + [plain(wrap(guide.pixel.V - v)) for v in guide.V[:4]]
    return a, inputs + [0] * (112 - len(inputs))
