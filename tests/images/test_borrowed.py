"""The rarer formats: read exactly, or refused."""

import io
import struct
import zipfile

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from graphcodec.errors import GraphcodecError, LimitError
from graphcodec.images.formats import read_stream

COLOUR = np.random.default_rng(0).integers(0, 256, (9, 11, 4), np.uint8).repeat(2, axis=1)
RGB, GREY = COLOUR[..., :3].copy(), COLOUR[..., 0].copy()
DEEP = GREY * np.uint16(257)


def saved(samples, kind, mode=None, **options):
    Image.fromarray(samples).convert(mode).save(stream := io.BytesIO(), kind, **options)
    return stream.getvalue()


def archive(*arrays, **named):
    np.savez_compressed(stream := io.BytesIO(), *arrays, **named)
    return stream.getvalue()


def sgi_in_runs(samples):
    rows = [bytes([128 + len(row), *row, 0]) for row in samples[::-1].tolist()]
    header = bytearray(saved(samples, "SGI")[:512])
    header[2] = 1
    starts = 512 + 8 * len(rows) + len(rows[0]) * np.arange(len(rows))
    return bytes(header) + np.array([starts, [*map(len, rows)]], ">u4").tobytes() + b"".join(rows)


def read(data, **options):
    return read_stream(io.BytesIO(data), **options)


EXACT = {
    "grey TGA": (GREY, saved(GREY, "TGA", orientation=1)),
    "TGA with alpha": (COLOUR[..., :2], saved(COLOUR[..., :2], "TGA")),
    "TGA in runs": (COLOUR, saved(COLOUR, "TGA", rle=True)),
    "SGI": (RGB, saved(RGB, "SGI")),
    "SGI in runs": (GREY, sgi_in_runs(GREY)),
    "QOI": (COLOUR, saved(COLOUR, "QOI", colorspace="sRGB")),
    "JP2": (COLOUR, saved(COLOUR, "JPEG2000", mct=1)),
    "J2K in tiles": (GREY, saved(GREY, "JPEG2000", no_jp2=True, tile_size=(8, 8))),
    "npz": (DEEP / 7, archive(DEEP / 7)),
}


@pytest.mark.parametrize("name", EXACT)
def test_the_samples_are_exact_and_a_cut_or_large_file_is_refused(name):
    samples, data = EXACT[name]
    image = read(data)
    assert image.samples.dtype == samples.dtype and np.array_equal(image.samples, samples) and not image.notes
    for length in range(1, len(data) - 26 * ("TGA" in name), 13):  # a TGA file needs no footer
        with pytest.raises(GraphcodecError):
            read(data[:length])
    with pytest.raises(LimitError):
        read(data, max_pixels=GREY.size - 1)


@pytest.mark.parametrize("name", sorted(set(EXACT) - {"npz"}))
def test_what_follows_the_image_is_named(name):
    (note,) = read(EXACT[name][1] + struct.pack(">I", 12) + b"uuidmore").notes
    assert ("box 'uuid'" if name == "JP2" else "after the end") in note


@pytest.mark.parametrize("bits", [4, 8, 9, 12, 16])
@pytest.mark.parametrize("kind", "ui")
def test_jpeg_2000_keeps_its_bits_and_its_sign(kind, bits):
    samples = ((DEEP >> 16 - bits).astype(int) - (kind == "i") * 2 ** (bits - 1)).astype(f"{kind}{1 + (bits > 8)}")
    image = read(imagecodecs.jpeg2k_encode(samples, bitspersample=bits))
    assert image.samples.dtype == samples.dtype and np.array_equal(image.samples, samples)
    assert image.maxval == (2**bits - 1 if kind == "u" else None)


def test_padding_after_the_last_box_is_no_cut():
    assert np.array_equal(read(EXACT["JP2"][1] + b"\0").samples, COLOUR)


def test_labels_are_kept_or_named():
    assert read(saved(RGB, "TGA", id_section=b"left")).metadata == {"comment": b"left"}
    assert read(saved(RGB, "JPEG2000", comment="left")).metadata == {"comment": b"left"}
    assert read(archive(depth=DEEP)).notes == ("left out: the array's name, 'depth'",)
    assert read(saved(RGB, "QOI", colorspace="linear")).notes == ("left out: that the colours are linear",)


def zipped_text():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as file:
        file.writestr("a.txt", "text")
    return stream.getvalue()


REFUSED = {
    "TGA with a palette": saved(RGB, "TGA", "P"),
    "TGA of 1 bits": saved(RGB, "TGA", "1"),
    "SGI other than 8-bit": saved(RGB, "SGI", bpc=2),
    "lossy JPEG 2000": saved(RGB, "JPEG2000", irreversible=True),
    "16 bits in several channels": imagecodecs.jpeg2k_encode(RGB * np.uint16(257)),
    "other colours": saved(RGB, "JPEG2000", "YCbCr"),
    "several images": archive(GREY, GREY),
    "ZIP archive": zipped_text(),
    "PCX is not supported": saved(RGB, "PCX"),
    "PostScript or PDF is not supported": saved(RGB, "EPS"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_a_plugin_would_change_is_refused(cause):
    with pytest.raises(GraphcodecError, match=cause):
        read(REFUSED[cause])


def test_pillows_own_limit_is_not_called_damage(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 9)
    with pytest.raises(LimitError, match="more than Pillow reads"):
        read(EXACT["SGI"][1])
