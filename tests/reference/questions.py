"""A sample as yes-or-no questions, and the refiner that corrects their odds."""

from reference.arithmetic import HOLE, clamp, log, mix, with_sign, wrap
from reference.mixture import power


def squash(logit):
    k = clamp(logit, 4095) >> 2
    m = power(64 * (-1 - k if k < 0 else k) + 32)
    low = max(65536 * m // (2**27 + m), 1)
    return low if k < 0 else 65536 - low


def bits(mass):
    f = log(mass) & 255
    return log(mass) + (89 * f * (256 - f) >> 16)


def odds(yes, no, slack):
    return bits(max(yes, 0) + slack) - bits(max(no, 0) + slack)


def contexts_of(survey):
    m, base, differing = 0x2C1B3C6D, survey.base, survey.differing
    return [
        base,
        m * base,
        base + survey.hashes[0],
        base + survey.hashes[1],
        m * (8 * survey.x + 4 * (differing >> 23) + (differing & 3)),
        m * (differing & 0x8007FF),
        m * differing,
        base + m * (4096 * (survey.x >> 4) | survey.y >> 5),
    ]


class Refiner:
    def __init__(self, coder, refined, pixels):
        self.coder, self.refined, self.b = coder, refined, max(6, min(pixels.bit_length() - 3, 14))
        self.slots, self.weights = {}, [[12000] * 8 for _ in range(10)]

    def ask(self, survey, kind, name, logit):
        c = squash(logit)
        if abs(logit) >= 256 * self.refined:
            return self.coder.bit(c)
        found, weights, correction = [], self.weights[kind], 0
        for i, context in enumerate(contexts_of(survey)):
            key = mix(context, name + 0x01000193 * kind)
            slot, check = key >> (32 - self.b), key >> (24 - self.b) & 255
            held = self.slots.get((i, slot), (0, 0, 0))
            surplus, evidence = held[1:] if held[0] == check else (0, 0)
            ratio = min(log(abs(surplus) | 1) - log(evidence + 32768), 768)
            step = with_sign(8 * (256 + (ratio & 255)) >> (3 - (ratio >> 8)), surplus)
            correction += (weights[i] >> 4) * step
            found.append((slot, check, surplus, evidence, step))
        refined, v = squash(logit + (correction >> 12)), c * (65536 - c) >> 16
        answer = self.coder.bit(refined)
        for i, (slot, check, surplus, evidence, step) in enumerate(found):
            weights[i] = clamp(weights[i] + ((step * (65536 * answer - refined) + 16384) >> 15), 2**18)
            surplus = clamp(surplus - ((surplus >> 8) * v >> 15) + 65536 * answer - c, 2**23 - 1)
            self.slots[i, slot] = check, surplus, min(evidence - ((evidence >> 8) * v >> 15) + v, 2**23)
        return answer


def read_sample(ask, survey, mixture, has_holes, is_changed):
    """The sample and its miss. `ask` takes a kind, a name and a logit."""
    has_left = is_changed and not survey.is_after_hole
    h, miss, centre, total = mixture.outputs[24] >> 1, 0, 0 if has_left else mixture.centre, mixture.total
    (above, tails), (from_centre, lower_tails) = mixture.mass_and_tails(centre), mixture.mass_and_tails(centre - 1)
    below, slack = total - from_centre, ((tails + lower_tails) >> 13) + 1
    if has_left:
        slack = (tails >> 12) + 1
        h += bits(total) - bits(max(above + below, 0) + slack)
    if has_holes and not (is_changed and survey.is_after_hole):
        if ask(0, 0, h):
            return HOLE, squash(-h)
        miss = squash(h)
    if not has_left:
        logit = odds(total - above - below, above + below, slack)
        if ask(1 + (centre != 0), centre, logit):
            return wrap(survey.base + centre), max(miss, squash(-logit))
        miss = 65535
    u = ask(3, centre, odds(above, below, slack))
    distance = read_distance(ask, mixture, centre, u, above if u else below)
    return wrap(survey.base + centre + (distance if u else -distance)), miss


def read_distance(ask, mixture, centre, u, inner):
    near, far, outer, n, stride = 1, 2**31, 0, 0, mixture.stride
    while near < far:
        border, kind = near + ((far - near) >> 1), 7 + (far - near > 1) + (far - near > 7)
        if far == 2**31 and stride <= border - near:
            border, kind = near + stride - 1, 4 + min(n, 2)
            stride, n = 2 * stride if n else stride, n + 1
        edge = wrap(centre + border if u else centre - border - 1)
        mass, tails = mixture.mass_and_tails(edge)
        beyond = mass if u else mixture.total - mass
        if ask(kind, edge + 65537 * (2 * (border - near) + u), odds(inner - beyond, beyond - outer, (tails >> 12) + 1)):
            far, outer = border, beyond
        else:
            near, inner = border + 1, beyond
    return near
