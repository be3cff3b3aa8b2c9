"""format-wavefront-networks.md, "Questions" and "The refiner"."""

from reference.arithmetic import HOLE, clamp, length, log, wrap
from reference.wavefront_mixture import power
from reference.wavefront_survey import mix


def squash(logit):
    k = clamp(logit, 4095) >> 2
    m = power(64 * (-1 - k if k < 0 else k) + 32)
    low = max(65536 * m // (2**27 + m), 1)
    return low if k < 0 else 65536 - low


def bits(m):
    f = log(m) & 255
    return log(m) + ((89 * f * (256 - f)) >> 16)


def odds(a, b, slack):
    return bits(max(a, 0) + slack) - bits(max(b, 0) + slack)


def refiner_contexts(lane):
    m, base, differing = 0x2C1B3C6D, lane.base, lane.differing
    return [
        base,
        m * base,
        base + lane.hashes[0],
        base + lane.hashes[1],
        m * (8 * lane.x + 4 * (differing >> 23) + (differing & 3)),
        m * (differing & 0x8007FF),
        m * differing,
        base + m * (4096 * (lane.x >> 4) | (lane.y >> 5)),
    ]


class Refiner:
    def __init__(self, coder, pixels):
        self.coder = coder
        self.b = clamp(length(pixels) - 3, 6, 14)
        self.tables = [[(0, 0, 0)] * 2**self.b for _ in range(8)]
        self.weights = [[12000] * 8 for _ in range(10)]

    def read(self, contexts, kind, name, logit):
        weights, found, correction = self.weights[kind], [], 0
        for table, context, weight in zip(self.tables, contexts, weights, strict=True):
            slot, check = divmod(mix(context, name + 0x01000193 * kind) >> (24 - self.b), 256)
            _, surplus, evidence = table[slot] if table[slot][0] == check else (0, 0, 0)
            ratio = min(log(abs(surplus) | 1) - log(evidence + 32768), 768)
            size = (8 * (256 + (ratio & 255))) >> (3 - (ratio >> 8))
            step = -size if surplus < 0 else size
            correction += (weight >> 4) * step
            found.append((slot, check, surplus, evidence, step))
        corrected = squash(logit + (correction >> 12))
        answer = self.coder.bit(corrected)

        c = squash(logit)
        v = (c * (65536 - c)) >> 16
        for i, (slot, check, surplus, evidence, step) in enumerate(found):
            weights[i] = clamp(weights[i] + ((step * (65536 * answer - corrected) + 16384) >> 15), 2**18)
            surplus = clamp(surplus - (((surplus >> 8) * v) >> 15) + 65536 * answer - c, 2**23 - 1)
            evidence = min(evidence - (((evidence >> 8) * v) >> 15) + v, 2**23)
            self.tables[i][slot] = check, surplus, evidence
        return answer


class Questions:
    def __init__(self, coder, pixels, refined, has_holes):
        self.coder, self.refined, self.has_holes = coder, refined, has_holes
        self.refiner = Refiner(coder, pixels)

    def ask(self, kind, name, logit):
        if abs(logit) < 256 * self.refined:
            return self.refiner.read(self.contexts, kind, name, logit)
        return self.coder.bit(squash(logit))

    def read_sample(self, lane, mixture):
        """The sample and the miss."""
        self.contexts = refiner_contexts(lane)
        left_base = lane.changed and not lane.after_hole
        centre, total = 0 if left_base else mixture.centre, mixture.total
        above, upper_tails = mixture.mass_and_tails(centre)
        not_below, lower_tails = mixture.mass_and_tails(centre - 1)
        below, slack = total - not_below, ((upper_tails + lower_tails) >> 13) + 1
        h, miss = mixture.o[24] >> 1, 0
        if left_base:
            slack = (upper_tails >> 12) + 1
            h += bits(total) - bits(max(above + below, 0) + slack)

        if self.has_holes and not (lane.changed and lane.after_hole):
            if self.ask(0, 0, h):
                return HOLE, squash(-h)
            miss = squash(h)
        if not left_base:
            logit = odds(total - above - below, above + below, slack)
            if self.ask(1 + (centre != 0), centre, logit):
                return wrap(lane.base + centre), max(miss, squash(-logit))
        u = self.ask(3, centre, odds(above, below, slack))
        distance = self.read_distance(mixture, centre, u, above if u else below)
        return wrap(lane.base + centre + (distance if u else -distance)), 65535

    def read_distance(self, mixture, centre, u, inner):
        near, far, outer, n, stride = 1, 2**31, 0, 0, mixture.stride
        while near < far:
            border = near + ((far - near) >> 1)
            kind = 7 + (far - near > 1) + (far - near > 7)
            if far == 2**31 and stride <= border - near:
                border, kind = near + stride - 1, 4 + min(n, 2)
                stride, n = stride << (n > 0), n + 1
            edge = wrap(centre + border if u else centre - border - 1)
            mass, tails = mixture.mass_and_tails(edge)
            beyond = mass if u else mixture.total - mass
            name = edge + 65537 * (2 * (border - near) + u)
            if self.ask(kind, name, odds(inner - beyond, beyond - outer, (tails >> 12) + 1)):
                far, outer = border, beyond
            else:
                near, inner = border + 1, beyond
        return near
