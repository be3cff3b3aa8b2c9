import io
import random

import numpy as np
import pytest

from graphcodec import GraphcodecError
from graphcodec.images import ImageFile
from graphcodec.images.formats import image_bytes, read_stream

PLAIN = "P2\n3 2\n1000\n0 10 13\n32 999 1000\n"
VALUES = [[0, 10, 13], [32, 999, 1000]]
RASTER = np.array(VALUES, ">u2").tobytes()
PAM = b"P7\nWIDTH 1\nHEIGHT 2\nDEPTH 2\nMAXVAL 9\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\1\2\3\4"


def read(data):
    return read_stream(io.BytesIO(data))


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode(),
        PLAIN.strip().encode(),
        PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.replace("\n", " # 7 7\n").encode(),
        PLAIN.replace(" ", "\t ").encode() + b"\x1a",
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        b"P5 3 2 1000 " + RASTER,
        b"P5\r\n#a\r\n3 2\r\n1000\r\n" + RASTER,
        b"P5\n3#a\n2\n1000#b\n" + RASTER + b"\n",
    ],
)
def test_spellings_of_one_image(data):
    image = read(data)
    assert (image.samples.tolist(), image.maxval, image.samples.dtype) == (VALUES, 1000, np.uint16)


@pytest.mark.parametrize("line_end", [b"\n", b"\r", b"\r\n"])
def test_samples_that_look_like_text_stay_samples(line_end):
    assert read(b"P5\n4 1\n255\n".replace(b"\n", line_end) + b"\n# \n").samples.tolist() == [[10, 35, 32, 10]]


@pytest.mark.parametrize(
    ("data", "suffix", "samples", "maxval"),
    [
        (b"P4\n3 2\n\x80\x60", "pbm", [[0, 1, 1], [1, 0, 0]], 1),
        (b"P5\n# scale 0.25\n3 2\n1000\n" + RASTER, "pgm", VALUES, 1000),
        (b"P6\n1 1\n7\n\1\2\7", "ppm", [[[1, 2, 7]]], 7),
        (PAM, "pam", [[[1, 2]], [[3, 4]]], 9),
    ],
)
def test_raw_files_come_back_byte_for_byte(data, suffix, samples, maxval):
    image = read(data)
    assert (image.samples.tolist(), image.maxval) == (samples, maxval)
    assert image_bytes(image, suffix) == (data, [])


def test_plain_bitmaps_and_colour():
    assert read(b"P1 3 2 100\n0 1 1").samples.tolist() == [[0, 1, 1], [1, 0, 0]]
    assert read(b"P3 1 1 7 1 2 7").samples.tolist() == [[[1, 2, 7]]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"P2\n2 1\n9\n1 2.5\n", r"line 4: .* not '2\.5'"),
        (b"P2\n2 1\n9\n1\n-2\n", "line 5: .* not '-2'"),
        (b"P2 2 1 9 1 10", "row 1, column 2 is above maxval 9"),
        (b"P2 1 1 9 18446744073709551617", "above maxval 9"),
        (b"P2 2 1 9 1", "has 1 samples, and its header asks for 2"),
        (b"P2 1 1 9 \n", "has 0 samples"),
        (b"P2 1 1 9 1 2", "has 2 samples"),
        (b"P2 1 1 9 1\nP2 1 1 9 1", "several images"),
        (b"P5 1 1 9 \1P5 1 1 9 \1", "several images"),
        (b"P5 2 1 255 \1", "cut short"),
        (b"P5\r\n3 1\r\n255\r\n\r\n\1\2", "text mode"),
        (b"P5 1 1 65536 \0\0", "maxval must be"),
        (b"P5 0 1 255 ", "no samples"),
        (b"P5 1 x 255 ", "height must be a whole number"),
        (b"P5 1 1", "no maxval"),
        (b"P5 99999 99999 255 ", "over the limit"),
        (PAM.replace(b"GRAYSCALE", b"CMYK"), "CMYK"),
    ],
)
def test_refusals_give_the_cause(data, cause):
    with pytest.raises(GraphcodecError, match=cause):
        read(data)


@pytest.mark.parametrize(("channels", "suffix"), [(3, "pgm"), (1, "ppm"), (4, "ppm"), (2, "pnm"), (1, "pbm")])
def test_a_format_that_cannot_hold_the_image_is_refused(channels, suffix):
    with pytest.raises(GraphcodecError, match=r"cannot hold .* write \."):
        image_bytes(ImageFile(np.zeros((2, 2, channels), np.uint8), 255), suffix)


def test_mutations_give_an_error_or_an_image_within_maxval():
    chance = random.Random(1)
    seeds = [PLAIN.encode(), PLAIN.encode("utf-16"), b"P5 3 2 1000 " + RASTER, b"P4 3 2 ab", b"P1 2 1 10", PAM]
    for _ in range(3000):
        data = bytearray(chance.choice(seeds))
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(data) + 1)
            data[place : place + chance.randint(0, 2)] = chance.choices(b"0179 \r\n#P-\0\xff", k=chance.randint(0, 2))
        try:
            image = read(bytes(data))
        except GraphcodecError:
            continue
        assert image.samples.max() <= image.maxval


@pytest.mark.parametrize("end", [b" ENDHDR\n", b"ENDHDR \n", b"\tENDHDR\t\r\n"])
def test_blanks_around_the_end_of_a_pam_header(end):
    assert read(PAM.replace(b"ENDHDR\n", end)).samples.tolist() == [[[1, 2]], [[3, 4]]]


@pytest.mark.parametrize("data", [b"P1 3 1 010\nmade by hand in 2020\n", b"P2 3 1 1 1 0 1 end"])
def test_text_after_plain_samples_is_named(data):
    assert (read(data).samples.tolist(), read(data).notes) == ([[1, 0, 1]], ("left out: text after the samples",))


def test_the_channels_of_an_unknown_tuple_type_are_plain_bands():
    image = read(PAM.replace(b"GRAYSCALE_ALPHA", b"DEPTH_CONFIDENCE"))
    assert not image.has_alpha and "DEPTH_CONFIDENCE" in image.notes[0]


@pytest.mark.parametrize("comment", ["x" * 400, "a word " * 80, "深" * 200])
def test_a_long_comment_is_broken_into_lines_that_netpbm_reads(comment):
    data, notes = image_bytes(ImageFile(np.zeros((1, 1), np.uint8), 255, {"comment": comment.encode()}), "pam")
    lines = [line for line in data.split(b"\n") if line.startswith(b"#")]
    assert max(map(len, lines)) < 255 and "".join(line[2:].decode() for line in lines) == comment and notes
