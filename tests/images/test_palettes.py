"""Maps of classes, in which two classes may have one colour."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import png
import pytest
from PIL import Image

import graphcodec
import graphcodec.pillow
from graphcodec.images import FileError, ImageFile, gfc, read_image, write_image
from graphcodec.palette import PALETTE, pack_palette

INDICES = np.random.default_rng(0).integers(0, 4, (12, 13), np.uint8)
COLOURS = np.array([(0, 0, 0), (200, 30, 30), (200, 30, 30), (9, 99, 199)], np.uint8)
WITH_ALPHA = np.column_stack([COLOURS, [0, 128, 255, 255]]).astype(np.uint8)


def save_png(palette=COLOURS, depth=8, **options):
    with open("a.png", "wb") as stream:
        png.Writer(13, 12, palette=palette.tolist(), bitdepth=depth, **options).write(stream, INDICES.tolist())
    return "a.png"


def load_png(path):
    _, _, rows, facts = png.Reader(bytes=Path(path).read_bytes()).read()
    return [list(row) for row in rows], facts


@pytest.mark.parametrize("options", [[], ["--strip"], ["--max-error", 2], ["--lossless"]])
@pytest.mark.parametrize(("palette", "depth"), [(COLOURS, 8), (WITH_ALPHA, 2)])
def test_png_gives_back_indices_and_palette(trip, options, palette, depth):
    assert trip(save_png(palette, depth), "b.png", *options) == ""
    assert load_png("b.png") == load_png("a.png")


def test_the_background_is_an_index_again(trip):
    header, palette, *rest = png.Reader(bytes=Path(save_png()).read_bytes()).chunks()
    chunks = [header, (b"sBIT", b"\5\6\5"), palette, (b"bKGD", b"\3")]
    with open("a.png", "wb") as stream:
        png.write_chunks(stream, chunks + rest)
    trip("a.png", "b.png")
    assert list(png.Reader(bytes=Path("b.png").read_bytes()).chunks())[:4] == chunks


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_geotiff_gives_back_indices_palette_and_no_data(trip, gdal, dtype):
    source = gdal.write("a.tif", INDICES.astype(dtype), dict(enumerate(map(tuple, COLOURS.tolist()))), nodata=0)
    assert trip(source, "b.tif") == "" and gdal.view("b.tif") == gdal.view(source)
    colours = read_image(source)
    assert np.array_equal(colours.samples, COLOURS[INDICES]) and colours.nodata is None and colours.notes


@pytest.mark.parametrize("source", ["a.gif", "a.bmp", "a.tif"])
@pytest.mark.parametrize("target", ["b.png", "b.bmp", "b.tif"])
def test_palettes_cross_formats(trip, source, target):
    Image.open(save_png()).save(source, optimize=False)
    trip(source, target)
    with Image.open(target) as picture:
        assert np.array_equal(picture, INDICES) and picture.getpalette()[:12] == COLOURS.ravel().tolist()


def test_a_gif_keeps_its_transparent_index(trip):
    Image.open(save_png()).save("a.gif", optimize=False, transparency=2)
    trip("a.gif", "b.png")
    assert np.array_equal(cv2.imread("b.png", cv2.IMREAD_UNCHANGED)[:, :, 3] == 0, INDICES == 2)


def test_programs_get_colours_unless_they_ask_for_indices(command):
    command("encode", save_png(WITH_ALPHA))
    data = Path("a.gfc").read_bytes()
    for samples in (graphcodec.decode(data), gfc.decode(data).samples, read_image("a.png").samples):
        assert np.array_equal(samples, WITH_ALPHA[INDICES])
    assert np.array_equal(graphcodec.decode(data, indices=True), INDICES)
    for image in (gfc.decode(data, indices=True), read_image("a.png", indices=True)):
        assert np.array_equal(image.samples, INDICES) and np.array_equal(image.palette, WITH_ALPHA)
    assert np.array_equal(Image.open("a.gfc"), WITH_ALPHA[INDICES])
    assert command("compare", "a.png", "a.gfc")["max_error"] == 0


def test_formats_without_a_palette_say_what_they_hold(trip):
    assert "holds the colours" in trip(save_png(), "b.ppm") and np.array_equal(Image.open("b.ppm"), COLOURS[INDICES])
    assert "holds the indices" in trip("a.png", "b.pgm") and np.array_equal(Image.open("b.pgm"), INDICES)


def test_loss_that_is_asked_for_falls_on_the_colours(trip):
    assert "colours are coded" in trip(save_png(), "b.png", "--psnr", 30, "-e", 1)
    assert Image.open("b.png").mode == "RGB"


@pytest.mark.parametrize("entry", [b"", b"\3\1", b"\5" + pack_palette(COLOURS)[1:], pack_palette(COLOURS[:3])])
def test_a_damaged_palette_is_refused(entry):
    with pytest.raises(graphcodec.FormatError, match="palette"):
        graphcodec.decode(graphcodec.encode(INDICES, lossless=True, metadata={PALETTE: entry}))


@pytest.mark.parametrize("palette", [COLOURS[:3], COLOURS[:, :2], COLOURS.astype(float), COLOURS.tolist()])
def test_a_palette_that_does_not_suit_is_not_written(tmp_path, palette):
    with pytest.raises(FileError, match="palette"):
        write_image(tmp_path / "a.png", replace(ImageFile(INDICES, 255), palette=palette))
