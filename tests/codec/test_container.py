import math
import zlib
from dataclasses import replace

import numpy as np
import pytest

import graphcodec
from graphcodec.codec.container import Container, pack, seal, unpack, unseal
from graphcodec.codec.frame import WIDE_HOLE, WIDE_MAXVAL, Frame
from graphcodec.codec.numbers.format.scales import Bits, Geometric, Linear, Listed
from graphcodec.codec.numbers.format.value_map import ValueMapping
from graphcodec.codec.sample_type import SampleType
from graphcodec.codec.tiles import Seams, count_seams, count_tiles
from graphcodec.core.fields import Reader, number
from graphcodec.palette import PALETTE, pack_palette

DATA = graphcodec.encode(np.arange(48, dtype=np.uint8).reshape(6, 8), lossless=True, metadata={"note": b"hi"})


def test_every_field_comes_back():
    frame = Frame(3000, 700, 4, 16, 4095, nodata=7, grey_as_rgb=True, tile=(640, 384))
    payloads, seams = [bytes([n]) * n for n in range(count_tiles(frame))], Seams(300, (3, 0, 1, 2, 2, 1) * 2 + (3,))
    assert count_seams(frame) == len(seams.choices)
    container = Container(frame, payloads, b"\x01", {"é": b"x", "b": b""}, seams)
    assert unpack(pack(container), None) == container


@pytest.mark.parametrize("scale", [Bits(3), Linear(0.5, 1000), Geometric(2, 1.01, 1), Listed.of(np.arange(5))], ids=str)
@pytest.mark.parametrize("base", [0, -128, 128, -(2**63), 2**63 - 1])
def test_every_field_of_a_value_map_comes_back(scale, base):
    value_map = ValueMapping(SampleType(np.dtype("f4"), None, -9999.0), scale, base, 9, b"low", 2, b"runs")
    frame = Frame(9, 7, 2, 32, WIDE_MAXVAL, WIDE_HOLE, colours_apart=True, value_map=value_map)
    assert unpack(pack(container := Container(frame, [b"a", b"b"])), None) == container


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"scale": Linear(math.nan)}, "no possible scale"),
        ({"scale": Geometric(1, 0.5)}, "no possible scale"),
        ({"scale": Bits(32)}, "no possible scale"),
        ({"scale": Listed(9, b"x")}, "cannot be read"),
        ({"sample_type": SampleType(np.dtype("f4"), None, math.inf)}, "no possible samples"),
        ({"low_bits": 63}, "more than 64 bits"),
        ({"low_bits": 8}, "cannot be read"),
        ({"runs": 0}, "do not fit"),
        ({"runs": 2**50}, "do not fit"),
    ],
    ids=str,
)
def test_a_damaged_value_map_is_refused(change, cause):
    container = unpack(graphcodec.encode(np.array([[1, np.nan, 2]], np.float32)), None)
    frame = replace(container.frame, value_map=replace(container.frame.value_map, **change))
    with pytest.raises(graphcodec.FormatError, match=f"damaged: .*{cause}"):
        graphcodec.decode(pack(replace(container, frame=frame)))


def test_what_the_first_release_would_misread_sets_a_layout_bit_that_it_refuses():
    grey, palette = np.zeros((2, 2), np.uint8), {PALETTE: pack_palette(np.zeros((1, 3), np.uint8))}
    files = [graphcodec.encode(grey), graphcodec.encode(grey, metadata=palette), graphcodec.encode(grey.view(np.int8))]
    assert [Reader(unseal(data)).number() >= 1 << 10 for data in files] == [False, True, True]


def test_a_depth_map_pays_under_twenty_bytes():
    assert len(pack(Container(Frame(640, 480, 1, 16, 65535, nodata=0), [bytes(1200)]))) < 1220


@pytest.mark.parametrize(
    ("side", "tile"),
    [(1025, None), (5000, (1024, 1025)), (5000, (4097, 8)), (5000, (60, 60)), (9, (0, 9)), (9, (9, 10))],
)
def test_tiles_that_are_too_large_or_too_many_are_refused(side, tile):
    with pytest.raises(graphcodec.FormatError, match="tiles"):
        graphcodec.decode(pack(Container(Frame(side, side, 1, 8, 255, tile=tile), [b""] * 9000)))


def test_every_cut_and_every_flipped_bit_is_refused():
    for length in range(1, len(DATA)):
        with pytest.raises(graphcodec.FormatError, match="cut short"):
            graphcodec.decode(DATA[:length])
    for bit in range(8 * len(DATA)):
        damaged = bytearray(DATA)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(graphcodec.FormatError):
            graphcodec.decode(damaged)


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "empty"), (b"\x89PNG\r\n", "not a graphcodec"), (DATA + b"\n", "stray"), ("x", "bytes")]
)
def test_other_data_is_refused_with_the_cause(data, cause):
    with pytest.raises(graphcodec.FormatError, match=cause):
        graphcodec.decode(data)


def test_unknown_ids_ask_for_a_newer_version():
    later = DATA[:3] + b"\x02" + DATA[4:-4]
    body = unseal(DATA)
    for data in (
        later + zlib.crc32(later).to_bytes(4, "little"),
        seal(number(1 << 14) + body[1:]),
        seal(body[:3] + number(99) + body[4:]),
        pack(Container(Frame(1, 1, 1, 8, 255), [b"\xd0\xff"])),
        pack(Container(Frame(1, 1, 1, 8, 255, nodata=0), [b""], recipe=b"\x01")),
    ):
        with pytest.raises(graphcodec.NewerFormatError, match="made by a newer graphcodec"):
            graphcodec.decode(data)


def test_a_huge_header_is_refused_before_memory_is_taken():
    with pytest.raises(graphcodec.LimitError):
        graphcodec.decode(seal(number(0) + number(2**40) + number(2**40) + number(1)))
    with pytest.raises(graphcodec.LimitError):
        graphcodec.decode(DATA, max_pixels=47)


def test_info_accounts_for_every_byte():
    facts = graphcodec.info(DATA, verify=True)
    assert (facts["width"], facts["height"], facts["mode"], facts["metadata"]) == (8, 6, "auto", {"note": 2})
    assert sum(facts["sections"].values()) == pytest.approx(len(DATA), abs=0.3)
    assert graphcodec.read_metadata(DATA) == {"note": b"hi"}
