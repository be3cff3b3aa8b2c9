"""A pixel's anchors and the network's inputs."""

from reference.arithmetic import clamp, log, size_of, with_sign, wrap


def compand(v):
    s = log(min(abs(v), 2**22) + 256) - 2048
    return with_sign(min(s, 576 + (s >> 2)), v)


def plain(v):
    return compand(256 * clamp(v, 2**14))


def few(v):
    return log(v + 1) >> 1


def changes_of(survey):
    return [wrap(pixel.V - survey.base) for pixel in survey.near]


def anchors_of(survey, recalled):
    c, j = changes_of(survey), max(survey.jump.size, 1)
    candidates = [c[i] for i in range(16) if survey.near[i].D == 0]

    def away(anchor):
        return -j if anchor > 0 else j

    third = next((each for each in candidates if size_of(each) > 8 * 2**survey.unit), 0)
    fifth = next((each for each in candidates if each), j)
    sixth = next((each for each in candidates if size_of(each) > 3 and size_of(wrap(each - fifth)) > 3), away(fifth))
    seventh = wrap(recalled - survey.base) or away(sixth)
    return [survey.p >> 4, survey.q >> 4, wrap(c[0] + c[1] - c[3]), third, 0, fifth, sixth, seventh]


def inputs_of(survey, anchors, calm, recalled, streak, uses, width, highest):
    near, base, scale, p, q, x = survey.near, survey.base, survey.scale, survey.p, survey.q, survey.x
    c, index = changes_of(survey), wrap(base + survey.guides[0][0].V) if survey.guides else base

    def scaled(v):
        return compand(32 * clamp(v, 2**24) >> survey.unit)

    def off(v):
        return scaled(16 * clamp(v, 2**19) - p)

    inputs = [512, *map(plain, c[:20]), *(scaled(pixel.E) for pixel in near[:8]), *map(off, c[:6])]
    inputs += [off(anchors[i]) for i in (2, 5, 7)]
    inputs += [scaled(q - p), scaled((survey.west >> 4) - q), scaled((survey.north >> 4) - q)]
    inputs += [scaled((near[2].A - near[1].A) >> 4), scaled(16 * clamp(anchors[2], 2**19) - q)]
    inputs += [2 * pixel.F for pixel in near[:3]]
    for prediction in (p, q):
        inputs += [compand(64 * clamp(prediction, 2**16)), 32 * (((prediction + 8) & 15) - 8)]
    inputs += map(plain, [*anchors[2:4], survey.jump.size, *anchors[5:]])
    inputs += [few(c[:12].count(anchor)) for anchor in anchors[4:7]]
    inputs += [64 * survey.jump.votes, -few(streak) if recalled == base else few(streak)]
    inputs += [(log(calm) - log(65536 - calm)) >> 1]
    inputs += [clamp(log(uses[v & 4095] + 2) - log(uses[base & 4095] + 2), 768) for v in (base - 1, base + 1)]
    inputs += [near[1].C >> 2, (scale >> 1) - 384, 2 * (scale & 255) - 256]
    inputs += [2 * (near[i].S - scale) for i in (0, 1, 17)]
    for run in (near[0].X, near[1].Y):
        inputs += [few(run.length), plain(run.length - run.before), plain(run.change)]
    inputs += [few(run.length) for run in (near[2].Y, near[0].Y, near[1].X)]
    inputs += [512 * (x & 1) - 256, 512 * (survey.y & 1) - 256, plain(min(x, width - 1 - x, 7)) - 768]
    inputs += [plain(index) - 768, plain(wrap(highest - index)) - 768, off(anchors[3]), log(survey.reach) >> 1]
    if not survey.guides:
        return inputs + [plain(pixel.D) for pixel in near[:22]] + [few(pixel.K) for pixel in near[:4]]
    for own, around in survey.guides:
        error = compand(16 * clamp(own.E, 2**18))
        inputs += [error, abs(error), scaled(own.E), own.S - scale, 256]
        inputs += [scaled(pixel.E) for pixel in around[:4]] + [plain(wrap(own.V - pixel.V)) for pixel in around[:4]]
    return inputs + [0] * (112 - len(inputs))
