"""Codes under a value map that they were not made for, with fields at their limits and damaged streams."""

import math
import sys
from dataclasses import replace
from functools import cache

import numpy as np

import graphcodec
from conformance.pictures import SENSOR
from fuzz.mutations import EDGE_NUMBERS, damage, scaled
from fuzz.streams import FILES, NUMBERS, any_container, with_damaged_tile
from graphcodec.codec.container import pack, seal, unpack, unseal
from graphcodec.codec.numbers.format.scales import Bits, Geometric, Linear, Listed
from graphcodec.codec.sample_type import DTYPES, SampleType, has_maxval, limits_of

REALS = (0.0, 5e-324, 1e-3, 1.0, 1.001, 1000.0, 1e300, sys.float_info.max, math.inf, math.nan, -1.0)
BASES = (0, -1, -300, 2**31, 2**53 + 1, 2**63 - 9, -(2**63))
MAPS = [name for name in FILES if name.startswith("map-")]


@cache
def containers():
    """With 16-bit and 32-bit codes, low bits, and holes of two kinds."""
    depth, ramp = SENSOR[:20, :24], np.indices((20, 24)).prod(axis=0)
    noisy = np.where(depth, depth + np.sin(ramp), np.where(ramp % 2, np.nan, np.inf))
    images = depth / 1000, noisy, noisy.astype(np.float32), (ramp * 70001).astype(np.int32)
    return [unpack(graphcodec.encode(image, effort=effort), None) for image in images for effort in (0, 1)]


def any_type(rng):
    dtype = rng.choice(DTYPES)
    maxval = scaled(rng, limits_of(dtype)[1]) if has_maxval(dtype) else None
    return SampleType(dtype, maxval, rng.choice((None, 0, 1, *SampleType(dtype, maxval).limits)))


def any_scale(rng):
    listed = Listed.of(np.array(rng.choices(BASES, k=scaled(rng, 9))))
    damaged = Listed(rng.choice((listed.count, *EDGE_NUMBERS)), damage(rng, listed.stream))
    geometric = Geometric(rng.choice(REALS), rng.choice(REALS), rng.choice((0.0, rng.choice(REALS))))
    return rng.choice((Bits(rng.randrange(66)), Linear(*rng.choices(REALS, k=2)), geometric, listed, damaged))


def make_value_map(rng):
    container = rng.choice((rng.choice(containers()), any_container(rng, MAPS)))
    value_map = container.frame.value_map
    changes = {
        "sample_type": any_type(rng),
        "scale": any_scale(rng),
        "base": rng.choice(BASES),
        "low_bits": rng.randrange(65),
        "low_stream": damage(rng, value_map.low_stream + b"\0"),
        "runs": rng.choice(EDGE_NUMBERS),
        "run_stream": damage(rng, value_map.run_stream + b"\0"),
    }
    names = {*rng.sample(list(changes)[:3], rng.randint(1, 3)), rng.choice(list(changes))}
    value_map = replace(value_map, **{name: changes[name] for name in names})
    container = replace(container, frame=replace(container.frame, value_map=value_map))
    if rng.random() < 0.2:
        body = unseal(pack(container))
        return seal(damage(rng, body[:40], NUMBERS) + body[40:])
    return with_damaged_tile(rng, container) if rng.random() < 0.2 else pack(container)
