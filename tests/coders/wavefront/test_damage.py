"""A damaged tile is refused, or gives samples in range."""

import random

import numpy as np
import pytest

from coders.wavefront.tiles import TABLES, WIDE_MODELS, colour, decode, depth, encode, wide
from fuzz.mutations import damage_payload
from graphcodec.coders.wavefront.format.header import Model
from graphcodec.coders.wavefront.format.tile import decode_tile
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.errors import FormatError, NewerFormatError
from graphcodec.tables import TableSet

BY_TABLES = [Model.LIVE, Model.COUNTING]
DEPTH, MAXVAL = depth(34, 9), 4000


def is_read(payload, like, nodata):
    """Whether it is accepted, which takes samples in range."""
    try:
        samples = decode(payload, like, nodata, MAXVAL)
    except FormatError:
        return False
    assert like.dtype == np.int32 or samples.max() <= MAXVAL
    return True


@pytest.mark.parametrize("model", BY_TABLES)
def test_streams_that_are_cut_or_lengthened_are_refused(model):
    payload = encode(DEPTH, model, 0)
    assert is_read(payload, DEPTH, 0)
    assert not any(is_read(payload[:end], DEPTH, 0) for end in range(1, len(payload)))
    assert not any(is_read(payload + bytes(more), DEPTH, 0) for more in range(1, 9))


def test_a_networks_tile_that_is_cut_or_lengthened_stays_in_range():
    payload = encode(DEPTH, Model.SMALL_NETWORK, 0)
    assert sum(is_read(payload[:end], DEPTH, 0) for end in range(1, len(payload), 5)) > 0
    assert np.array_equal(decode(payload + bytes(9), DEPTH, 0), DEPTH)


@pytest.mark.parametrize("model", Model)
def test_mutated_payloads(model):
    rng = random.Random(model)
    cases = [(DEPTH, 0, None), (DEPTH, 0, Bound(4)), (colour(5, 20).astype(np.uint16), None, None)]
    cases += [(wide(34, 9), None, None)] if model in WIDE_MODELS else []
    outcomes = []
    for samples, nodata, bound in cases:
        payload = encode(samples, model, nodata, bound=bound, smooth=True)
        for _ in range(30):
            like = samples if rng.random() < 0.8 else np.resize(samples, (rng.randint(1, 40), 5, rng.choice((1, 3))))
            outcomes.append(is_read(payload[:1] + damage_payload(rng, payload[1:], samples.size), like, nodata))
    assert not all(outcomes)


@pytest.mark.parametrize("model", range(len(Model), 32))
def test_an_unknown_model_is_from_a_newer_version(model):
    with pytest.raises(NewerFormatError, match=f"wavefront model {model}"):
        decode(bytes([224 + model, 0]), DEPTH)


def test_a_tile_must_suit_the_header():
    payload = encode(DEPTH, Model.LIVE, 0)
    with pytest.raises(FormatError, match="does not suit"):
        decode_tile(payload, np.empty_like(DEPTH), 65535, 0, TableSet(1))
    with pytest.raises(FormatError, match="does not suit"):
        decode_tile(payload, np.empty(DEPTH.shape, np.int32), 65535, 0, TABLES)
    with pytest.raises(FormatError, match="out of range"):
        decode(payload, DEPTH, 0, maxval=int(DEPTH.max()) - 1)
    with pytest.raises(FormatError, match="out of range"):
        decode(payload, DEPTH, nodata=None)
    with pytest.raises(FormatError, match="holes where"):
        decode(payload, np.dstack([DEPTH] * 3), 0)
