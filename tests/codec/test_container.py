import zlib

import numpy as np
import pytest

import graphcodec
from graphcodec.codec.container import Container, pack, seal, unpack, unseal
from graphcodec.codec.frame import Frame
from graphcodec.codec.tiles import Seams, count_seams, count_tiles
from graphcodec.core.fields import number

DATA = graphcodec.encode(np.arange(48, dtype=np.uint8).reshape(6, 8), lossless=True, metadata={"note": b"hi"})


def test_every_field_comes_back():
    frame = Frame(3000, 700, 4, 16, 4095, nodata=7, grey_as_rgb=True, tile=(640, 384))
    payloads, seams = [bytes([n]) * n for n in range(count_tiles(frame))], Seams(300, (3, 0, 1, 2, 2, 1) * 2 + (3,))
    assert count_seams(frame) == len(seams.choices)
    container = Container(frame, payloads, b"\x01", {"é": b"x", "b": b""}, seams)
    assert unpack(pack(container), None) == container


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
        seal(number(1 << 10) + body[1:]),
        seal(body[:3] + number(99) + body[4:]),
        pack(Container(Frame(1, 1, 1, 8, 255), [b"\xff\xff"])),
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
