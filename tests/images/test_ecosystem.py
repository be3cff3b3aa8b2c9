"""Pillow and imageio, each the real library."""

import imageio.v2 as imageio_v2
import imageio.v3 as imageio
import numpy as np
import pytest
from PIL import Image, ImageFile, PngImagePlugin

import graphcodec
import graphcodec.pillow

FINEST_STEP = 1 / 64  # every sample comes back
DEPTH = np.random.default_rng(0).integers(500, 900, (5, 12, 14), np.uint16)
COLOUR = np.random.default_rng(0).integers(0, 256, (12, 14, 4), np.uint8)


@pytest.mark.parametrize(
    "samples", [DEPTH[0], COLOUR, COLOUR[..., :3], COLOUR[..., :2], COLOUR[..., 0], DEPTH[0] > 700]
)
def test_pillow_saves_and_opens(tmp_path, samples):
    original = Image.fromarray(samples)
    original.save(tmp_path / "a.gfc", step=FINEST_STEP)
    with Image.open(tmp_path / "a.gfc") as picture:
        assert (picture.format, picture.mode) == ("GFC", original.mode) and np.array_equal(picture, samples)


def test_pillow_keeps_exif_and_text(tmp_path):
    exif, text = Image.Exif(), PngImagePlugin.PngInfo()
    exif[274] = 6
    text.add_text("scale", "0.001")
    text.add_itxt("place", "Zürich 東", zip=True)
    Image.fromarray(DEPTH[0]).save(tmp_path / "a.png", exif=exif, pnginfo=text)
    with Image.open(tmp_path / "a.png") as picture:
        picture.save(tmp_path / "a.gfc")
        picture.save(tmp_path / "bare.gfc", strip=True)
    with Image.open(tmp_path / "a.gfc") as picture:
        assert picture.getexif()[274] == 6 and picture.text == {"scale": "0.001", "place": "Zürich 東"}
    Image.fromarray(DEPTH[0]).save(tmp_path / "b.gfc", pnginfo=text)
    with Image.open(tmp_path / "b.gfc") as picture:
        assert picture.text == {"scale": "0.001", "place": "Zürich 東"}
    assert graphcodec.read_metadata((tmp_path / "bare.gfc").read_bytes()) == {}


def test_pillow_never_cuts_samples_or_frames(tmp_path):
    path = tmp_path / "a.gfc"
    with pytest.raises(graphcodec.ImageError, match="several images"):
        Image.fromarray(COLOUR).save(path, append_images=[Image.fromarray(COLOUR)])
    assert not path.exists()
    path.write_bytes(graphcodec.encode(COLOUR.astype(np.uint16)))
    with pytest.raises(OSError, match="16-bit colour"):
        Image.open(path)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(OSError, match="cut short"):
        Image.open(path)


@pytest.mark.parametrize("samples", [DEPTH[0], COLOUR])
def test_imageio_writes_and_reads(tmp_path, samples):
    imageio.imwrite(tmp_path / "a.gfc", samples, step=FINEST_STEP)
    found = imageio.imread(tmp_path / "a.gfc")
    assert np.array_equal(found, samples) and found.dtype == samples.dtype
    data = imageio.imwrite("<bytes>", samples, extension=".gfc", plugin="pillow", lossless=True)
    assert np.array_equal(imageio.imread(data), samples)


def test_an_opened_file_loses_nothing_when_saved_again_unless_asked(tmp_path):
    (tmp_path / "a.gfc").write_bytes(graphcodec.encode(COLOUR, lossless=True))
    with Image.open(tmp_path / "a.gfc") as picture:
        picture.save(tmp_path / "b.gfc")
        picture.crop((0, 0, 9, 9)).save(tmp_path / "c.gfc", effort=1)
        picture.save(tmp_path / "d.gfc", quality=20)
    again, crop, lossy = (graphcodec.decode((tmp_path / f"{name}.gfc").read_bytes()) for name in "bcd")
    assert np.array_equal(again, COLOUR) and np.array_equal(crop, COLOUR[:9, :9]) and not np.array_equal(lossy, COLOUR)


def test_pillow_warns_of_loss_that_no_one_asked_for(tmp_path):
    noisy_edge = COLOUR[..., 0] % 4 + 200 * np.tri(12, 14, dtype=np.uint8)
    with pytest.warns(UserWarning, match="lossy, largest error") as caught:
        Image.fromarray(noisy_edge).save(tmp_path / "a.gfc")
    assert caught[0].filename == __file__


def test_pillows_parser_takes_a_file_in_pieces():
    data, parser = graphcodec.encode(DEPTH[0], lossless=True), ImageFile.Parser()
    for start in range(0, len(data), 50):
        parser.feed(data[start : start + 50])
    assert np.array_equal(parser.close(), DEPTH[0])


@pytest.mark.parametrize("keywords", [{"mode": "dct"}, {"gfc_mode": "dct", "plugin": "pillow"}])
def test_imageio_passes_on_a_mode(tmp_path, keywords):
    imageio.imwrite(tmp_path / "a.gfc", COLOUR[..., 0], step=9, **keywords)
    assert (tmp_path / "a.gfc").read_bytes() == graphcodec.encode(COLOUR[..., 0], mode="dct", step=9)


def test_imageio_keeps_what_pillow_has_no_mode_for(tmp_path):
    deep = COLOUR.astype(np.uint16) * 200
    imageio.imwrite(tmp_path / "a.gfc", deep, lossless=True)
    assert np.array_equal(imageio.imread(tmp_path / "a.gfc"), deep)
    assert imageio.improps(tmp_path / "a.gfc").shape == deep.shape
    for samples in (deep, COLOUR):
        data = imageio.imwrite("<bytes>", samples, extension=".gfc", lossless=True)
        assert np.array_equal(imageio.imread(data, extension=".gfc"), samples)
    with pytest.raises(graphcodec.ImageError, match="several images"):
        imageio.imwrite(tmp_path / "b.gfc", DEPTH)


def test_imageios_older_interface_and_other_formats_still_work(tmp_path):
    imageio_v2.imwrite(tmp_path / "a.gfc", DEPTH[0], lossless=True)
    assert np.array_equal(imageio_v2.imread(tmp_path / "a.gfc"), DEPTH[0])
    (tmp_path / "a.gfc").write_bytes(imageio.imwrite("<bytes>", COLOUR, extension=".png"))
    assert np.array_equal(imageio.imread(tmp_path / "a.gfc"), COLOUR)


def test_a_16_bit_pgm_that_pillow_opens_as_int32_is_saved_in_16_bits(tmp_path):
    (tmp_path / "a.pgm").write_bytes(b"P5 14 12 65535\n" + DEPTH[0].astype(">u2").tobytes())
    with Image.open(tmp_path / "a.pgm") as picture:
        picture.save(tmp_path / "a.gfc")
    found = graphcodec.decode((tmp_path / "a.gfc").read_bytes())
    assert found.dtype == np.uint16 and np.array_equal(found, DEPTH[0])
