"""Damaged tiles of every model of the wavefront. Their first byte stays, so that they reach that coder."""

from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np

from coders.wavefront.tiles import TABLES, WIDE_MODELS, colour, depth, encode, noise, wide
from fuzz.mutations import damage, damage_payload, scaled, write_runs
from fuzz.streams import under_another_frame
from graphcodec.codec.container import Container, pack
from graphcodec.codec.frame import Frame
from graphcodec.codec.numbers.format.scales import Bits
from graphcodec.codec.numbers.format.value_map import ValueMapping
from graphcodec.codec.sample_type import SampleType
from graphcodec.coders.wavefront.format.header import FIRST_BYTE, Model, Work, code_alphabet, code_work
from graphcodec.coders.wavefront.format.smoothing import code_passes
from graphcodec.coders.wavefront.format.tile import NETWORKS, code_is_smoothed
from graphcodec.coders.wavefront.search import encoder
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.core.range_coder import Coder, Direction

SETTINGS = (0, 1, 16, 128, 255)


def frame_of(samples, nodata):
    height, width, channels = samples.shape
    frame = Frame(width, height, channels, 8 * samples.itemsize, np.iinfo(samples.dtype).max, nodata, table_set=TABLES)
    if samples.dtype != np.int32:
        return frame
    return replace(frame, value_map=ValueMapping(SampleType(samples.dtype, None, None), Bits()))


@cache
def seeds():
    """Each is a picture, and a container with its tile."""
    pictures = [(depth(35, 40), 0, None), (depth(35, 40), 0, Bound(4)), (colour(33, 12), None, None)]
    pictures += [(noise((3, 70, 3), np.uint16), None, None), (wide(33, 12), None, None)]
    found = []
    for samples, nodata, bound in pictures:
        for model in WIDE_MODELS if samples.dtype == np.int32 else Model:
            payload = encode(samples, model, nodata, bound=bound, smooth=True)
            found.append((samples, Container(frame_of(samples, nodata), [payload])))
    # Only in so wide a tile does the live model have a window of steps with every lane inside.
    for samples, nodata in ((depth(32, 150), 0), (colour(32, 150), None)):
        found.append((samples, Container(frame_of(samples, nodata), [encode(samples, Model.LIVE, nodata)])))
    return found


def with_any_work(rng, payload, samples):
    """A network's tile with its alphabet, settings that are often at their limits, and then unlikely answers."""
    writer = Coder(Direction.WRITE)
    code_alphabet(writer, samples, code_alphabet(Coder(Direction.READ, payload[1:]), samples))
    code_is_smoothed(writer, samples, rng.random() < 0.2)
    code_work(writer, Work(*(rng.choice((*SETTINGS, rng.randrange(256))) for _ in range(4))))
    for _ in range(rng.randint(1, 30)):
        byte = rng.choice((0, 255, None))
        for _ in range(rng.randint(1, samples.size // 4)):
            writer.raw(rng.randrange(256) if byte is None else byte, 8)
    return payload[:1] + writer.finish()


def with_any_smoothing(rng):
    """Valid indices, then any passes and unlikely answers. The smoothing ends a tile, where little damage lands."""
    shape, dtype = (scaled(rng, 70), scaled(rng, 70), 1), rng.choice((np.uint8, np.uint16))
    ramp = np.indices(shape).sum(axis=0) * scaled(rng, 300) + rng.randrange(65536)
    samples, nodata = rng.choice((ramp.astype(dtype), noise(shape, dtype))), rng.choice((None, 0, 100))

    def write_smoothing(coder, *_):
        passes = [(scaled(rng, 64), rng.randint(1, 16)) for _ in range(rng.randrange(16))]
        code_passes(coder, passes)
        write_runs(rng, coder, int(coder.tell()) // 8 + scaled(rng, samples.size))

    with mock.patch.object(encoder, "write_smoothing", write_smoothing):
        payload = encode(samples, Model.SMALL_NETWORK, nodata, Work(), bound=Bound(scaled(rng, 999)), smooth=True)
    return pack(Container(frame_of(samples, nodata), [payload]))


def make_tile(rng):
    if rng.random() < 0.2:
        return with_any_smoothing(rng)
    samples, container = rng.choice(seeds())
    (payload,) = container.payloads
    if payload[0] - FIRST_BYTE in NETWORKS and rng.random() < 0.5:
        payload = with_any_work(rng, payload, samples)
    elif rng.random() < 0.5:
        kept = rng.randrange(1, len(payload))
        payload = payload[:kept] + damage(rng, payload[kept:])
    else:
        payload = payload[:1] + damage_payload(rng, payload[1:], samples.size)
    container = replace(container, payloads=[payload])
    return pack(under_another_frame(rng, container) if samples.dtype != np.int32 and rng.random() < 0.2 else container)
