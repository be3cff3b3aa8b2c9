"""BMP, JPEG, GIF and WebP: whatever is in the file is kept or named."""

import io
import struct
from pathlib import Path

import cv2
import imagecodecs
import numpy as np
import png
import pytest
from PIL import Image, ImageCms

from graphcodec.images import read_image
from graphcodec.images.everyday import from_picture

PHOTO = Image.fromarray(np.random.default_rng(0).integers(0, 256, (16, 24, 3), np.uint8))


def saved(kind, picture=PHOTO, **options):
    picture.save(stream := io.BytesIO(), kind, **options)
    return stream.getvalue()


def bmp(rows, width, bits, palette=b"", extension=b"", after=b""):
    start = 54 + len(extension) + len(palette)
    header = struct.pack("<IiiHHII8xI4x", 40 + len(extension), width, len(rows), 1, bits, 0, 0, len(palette) // 4)
    body = header + extension + palette + rows[::-1].tobytes() + after
    return b"BM" + struct.pack("<I4xI", 14 + len(body), start) + body


@pytest.mark.parametrize(
    ("bits", "greys"), [(8, [0, 255]), (4, [0, 255]), (4, range(16)), (8, range(16)), (4, range(0, 256, 17)), (8, [0])]
)
def test_bmp_with_a_palette_of_greys(trip, bits, greys):
    indices = np.random.default_rng(0).integers(0, len(greys), (5, 16), np.uint8)
    rows = indices if bits == 8 else indices[:, ::2] << 4 | indices[:, 1::2]
    Path("a.bmp").write_bytes(bmp(rows, 16, bits, b"".join(bytes([grey] * 3 + [0]) for grey in greys)))
    assert trip("a.bmp", "b.bmp", "--lossless") == ""
    expected = cv2.imread("a.bmp", cv2.IMREAD_GRAYSCALE)
    assert np.array_equal(expected, np.array(greys)[indices])
    assert np.array_equal(cv2.imread("b.bmp", cv2.IMREAD_GRAYSCALE), expected)
    assert np.array_equal(np.atleast_3d(read_image("a.bmp").samples)[:, :, 0], expected)


def test_a_bitmap_stays_one_in_bmp(trip):
    PHOTO.convert("1").save("a.bmp")
    assert trip("a.bmp", "b.bmp", "--lossless") == "" and np.array_equal(cv2.imread("b.bmp"), cv2.imread("a.bmp"))


def test_the_profile_of_a_bmp_is_kept(trip):
    profile, rows = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(), np.zeros((2, 12), np.uint8)
    extension = bytes(16) + b"DEBM" + bytes(52) + struct.pack("<II4x", 124 + rows.size, len(profile))
    Path("a.bmp").write_bytes(bmp(rows, 4, 24, extension=extension, after=profile))
    assert trip("a.bmp", "b.png", "--lossless") == "" and Image.open("b.png").info["icc_profile"] == profile
    assert "no place for the ICC profile" in trip("a.bmp", "b.bmp", "--lossless")


@pytest.mark.parametrize("source", ["a.jpg", "a.bmp", "a.png"])
def test_resolution_crosses_formats(trip, source):
    PHOTO.save(source, dpi=(300, 150))
    for target in ("b.png", "b.bmp", "b.tif"):
        assert trip(source, target, "-e", 1) == ""
        assert np.allclose(np.array(Image.open(target).info["dpi"], float), (300, 150), atol=0.02)
    assert "no place for the resolution" in trip(source, "b.webp", "-e", 1)


def with_segment(marker, content):
    data = saved("JPEG")
    return data[:20] + bytes([0xFF, marker]) + (len(content) + 2).to_bytes(2) + content + data[20:]


def with_second_image(size=(8, 8), **options):
    return saved("MPO", save_all=True, append_images=[PHOTO.resize(size)], **options)


def with_webp_chunk(chunk):
    data = saved("WebP", exif=b"Exif\0\0II*\0")
    return b"RIFF" + struct.pack("<I", len(data) - 8 + len(chunk)) + data[8:] + chunk


def with_png_chunk(kind, content):
    header, *rest = png.Reader(bytes=saved("PNG")).chunks()
    png.write_chunks(stream := io.BytesIO(), [header, (kind, content), *rest])
    return stream.getvalue()


LEFT_OUT = {
    "FLIR's thermal data": lambda: with_segment(0xE1, b"FLIR\0\1\0\0FFF\0"),
    "extended XMP": lambda: with_segment(0xE1, b"http://ns.adobe.com/xmp/extension/\0depth"),
    "APP13 (Photoshop 3.0)": lambda: with_segment(0xED, b"Photoshop 3.0\0caption"),
    "APP3": lambda: with_segment(0xE3, b"\1\2\3\4" * 9),
    "an appended image, such as a gain map": with_second_image,
    "the HDR gain map": lambda: with_second_image(PHOTO.size, xmp=b'<x hdrgm:Version="1.0"/>'),
    "the WebP chunk 'DPTH'": lambda: with_webp_chunk(b"DPTH\2\0\0\0ab"),
    "the GIF extension 'XMP Data'": lambda: saved("GIF")[:-1] + b"!\xff\x0bXMP DataXMP\1a\0;",
    "the fourth byte of each pixel": lambda: bmp(np.arange(32, dtype=np.uint8).reshape(2, 16), 4, 32),
    "the PNG chunk tIME": lambda: with_png_chunk(b"tIME", bytes([7, 228, 1, 1, 0, 0, 0])),
    "the PNG chunk prVT": lambda: with_png_chunk(b"prVT", b"unsafe to copy"),
    "suggested palette": lambda: with_png_chunk(b"PLTE", bytes(3)),
}


@pytest.mark.parametrize("part", LEFT_OUT)
def test_what_is_not_carried_is_named(command, part):
    Path("a").write_bytes(LEFT_OUT[part]())
    (note,) = command("encode", "a", "-e", 1)["notes"]
    assert note.startswith("left out: ") and part in note


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "GIF", "BMP", "WebP"])
def test_only_data_after_the_end_is_named_in_a_plain_file(tmp_path, kind):
    for rest, notes in ((b"", ()), (bytes(9), ()), (b"ftypmp42", ("left out: data after the end of the image",))):
        (tmp_path / "a").write_bytes(saved(kind) + rest)
        assert read_image(tmp_path / "a").notes == notes


def test_every_comment_of_a_jpeg_is_kept(tmp_path):
    data = with_segment(0xFE, b"second")
    (tmp_path / "a").write_bytes(data[:20] + b"\xff\xfe\0\7first" + data[20:])
    assert read_image(tmp_path / "a").metadata == {"comment": b"first\nsecond"}


@pytest.mark.parametrize("source", ["a.jpg", "a.png", "a.tif", "a.webp"])
@pytest.mark.parametrize("orientation", [1, 6])
def test_a_stripped_orientation_is_named(command, source, orientation):
    (exif := Image.Exif())[274] = orientation
    PHOTO.save(source, exif=exif)
    notes = command("encode", source, "-o", "stripped.gfc", "--strip", "-e", 1)["notes"]
    command("encode", source, "-e", 1)
    assert notes == command("decode", "a.gfc", "b.png", "--strip")["notes"]
    assert ["orientation" in note for note in notes] == [True] * (orientation != 1)


@pytest.mark.parametrize(
    ("name", "encode"),
    [
        ("12-bit JPEG", lambda samples: imagecodecs.jpeg8_encode(samples, bitspersample=12)),
        ("lossless JPEG", lambda samples: imagecodecs.jpeg8_encode(samples, lossless=True, bitspersample=16)),
        ("JPEG-LS", imagecodecs.jpegls_encode),
        ("JPEG-LS", lambda samples: imagecodecs.jpegls_encode(samples.astype(np.uint8))),
        ("JPEG XL", imagecodecs.jpegxl_encode),
    ],
)
def test_rare_kinds_of_jpeg_are_refused_by_name(command, name, encode):
    Path("a.jpg").write_bytes(encode(np.arange(256, dtype=np.uint16).reshape(16, 16)))
    assert f"a.jpg: {name} is not supported" in command("encode", "a.jpg", status=1)["error"]


def test_a_16_bit_pgm_that_pillow_opened_has_16_bits():
    image = from_picture(Image.open(io.BytesIO(b"P5 2 1 65535 \xff\xfe\0\1")))
    assert (image.samples.tolist(), image.samples.dtype, image.maxval) == ([[65534, 1]], np.uint16, 65535)
