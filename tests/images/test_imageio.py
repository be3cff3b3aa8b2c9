"""Our plugin for imageio, with the real library."""

import errno
import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import imageio.v2 as older
import imageio.v3 as imageio
import numpy as np
import pytest
from PIL import Image, ImageOps

import graphcodec
import graphcodec.pillow
from graphcodec.codec.sample_type import SAMPLE_TYPES
from graphcodec.images import ImageFile, files, gfc

pytestmark = pytest.mark.filterwarnings("error")
COLOUR = np.random.default_rng(0).integers(0, 120, (12, 14, 4), np.uint8)
RGB, GREY, FLOATS = COLOUR[..., :3], COLOUR[..., 0], COLOUR[..., 0] / np.float32(7)
NOISY_EDGE = GREY % 4 + 200 * np.tri(12, 14, dtype=np.uint8)  # which is lossy by default


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pipe_of(data):
    reading, writing = os.pipe()
    os.write(writing, data)
    os.close(writing)
    return open(reading, "rb")


@pytest.mark.parametrize("channels", [0, slice(3)])
@pytest.mark.parametrize("dtype", SAMPLE_TYPES)
def test_every_type_comes_back_from_every_kind_of_source(dtype, channels):
    samples, stream = COLOUR[..., channels].astype(dtype), io.BytesIO()
    imageio.imwrite("a.gfc", samples, lossless=True, effort=0)
    imageio.imwrite(stream, samples, extension=".gfc", lossless=True, effort=0)
    data = imageio.imwrite("<bytes>", samples, plugin="graphcodec", lossless=True, effort=0)
    assert data == stream.getvalue() == Path("a.gfc").read_bytes()
    Path("nameless").write_bytes(data)
    for source in ("a.gfc", Path("nameless"), data, stream):
        for found in (imageio.imread(source), *imageio.imiter(source), older.imread(source)):
            assert found.dtype == dtype and np.array_equal(found, samples)
        properties = imageio.improps(source)
        assert (properties.shape, properties.dtype) == (samples.shape, dtype)


def test_one_import_is_enough():
    Path("a.gfc").write_bytes(graphcodec.encode(FLOATS))
    script = "import graphcodec.imageio, imageio.v3 as v3; print(v3.imread(open('a.gfc', 'rb').read()).dtype)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "float32\n"


def test_pipes_and_archives_work_and_other_formats_in_them_are_not_spoilt():
    for extension, samples in ((".gfc", FLOATS), (".png", RGB)):
        with pipe_of(imageio.imwrite("<bytes>", samples, extension=extension)) as pipe:
            assert np.array_equal(imageio.imread(pipe), samples)
    imageio.imwrite("a.zip/b.gfc", FLOATS)
    assert zipfile.is_zipfile("a.zip") and np.array_equal(imageio.imread("a.zip/b.gfc"), FLOATS)
    assert np.array_equal(imageio.imread(imageio.imwrite("<bytes>", RGB, extension=".png"), extension=".gfc"), RGB)


@pytest.mark.parametrize(
    "keywords",
    [{"max_error": "2+0.5%", "nodata": 7}, {"psnr": 40, "maxval": 200, "effort": 1}, {"size": 150, "threads": 1}],
)
def test_the_keywords_are_those_of_encode(keywords):
    keywords |= {"metadata": {"acme/scale": b"0.001"}}
    assert older.imwrite("<bytes>", GREY, format="gfc", **keywords) == graphcodec.encode(GREY, **keywords)


def test_loss_that_no_one_asked_for_gets_a_warning_with_its_size():
    with pytest.warns(UserWarning, match="lossy") as caught:
        imageio.imwrite("a.gfc", NOISY_EDGE)
    largest = np.abs(imageio.imread("a.gfc") - NOISY_EDGE.astype(int)).max()
    assert f"largest error {largest}:" in str(caught[0].message) and caught[0].filename == __file__
    assert Path("a.gfc").read_bytes() == graphcodec.encode(NOISY_EDGE)


def test_what_was_read_loses_nothing_more_unless_asked():
    found = imageio.imread(graphcodec.encode(NOISY_EDGE, lossless=True))
    for samples in (found, found[2:, ::-1]):
        assert np.array_equal(graphcodec.decode(imageio.imwrite("<bytes>", samples, extension=".gfc")), samples)
    assert imageio.imwrite("<bytes>", found, extension=".gfc", quality=20) == graphcodec.encode(NOISY_EDGE, quality=20)


def test_a_misspelt_keyword_gets_a_warning():
    with pytest.warns(UserWarning, match="no effect: max_eror") as caught:
        imageio.imwrite("a.gfc", FLOATS, max_eror=1)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(("samples", "maxval"), [(GREY.astype(np.uint16), 1023), (RGB, 255), (FLOATS, None)])
def test_metadata_maxval_and_nodata_go_from_one_file_to_the_next(samples, maxval):
    (exif := Image.Exif()).update({271: "Acme", 274: 6})
    given = {"exif": exif, "text": {"unit": "mm"}, "comment": "left", "metadata": {"acme/a": bytes(99)}}
    imageio.imwrite("a.gfc", samples, lossless=True, nodata=7, maxval=maxval, **given)
    found = imageio.immeta("a.gfc", exclude_applied=False)
    expected = {"Make": "Acme", "Orientation": 6, "unit": "mm", "comment": b"left", "nodata": 7, "maxval": maxval}
    assert expected.items() <= found.items() and found["metadata"]["acme/a"] == bytes(99)
    imageio.imwrite("b.gfc", imageio.imread("a.gfc"), **imageio.immeta("a.gfc"))
    assert imageio.immeta("b.gfc", exclude_applied=False) == found
    imageio.imwrite("c.gfc", samples, lossless=True, strip=True, **given)
    assert imageio.immeta("c.gfc")["metadata"] == {}


def test_a_tag_that_names_nan_as_no_data_is_kept(gdal, command):
    command("encode", gdal.write("a.tif", FLOATS, nodata=np.nan))
    imageio.imwrite("b.gfc", FLOATS, **imageio.immeta("a.gfc"))
    assert np.isnan(imageio.immeta("b.gfc")["nodata"])


@pytest.mark.parametrize("orientation", range(1, 9))
def test_rotate_and_mode_mean_what_they_do_in_pillow(orientation):
    (picture := Image.fromarray(RGB)).getexif()[274] = orientation
    imageio.imwrite("a.gfc", RGB, lossless=True, effort=0, exif=picture.getexif())
    assert np.array_equal(imageio.imread("a.gfc", rotate=True, mode="L"), ImageOps.exif_transpose(picture).convert("L"))


@pytest.mark.parametrize("dtype", ["int8", "int16", "int32", "float16", "float32"])
def test_pillows_mode_for_a_type_changes_neither_the_type_nor_a_value(dtype):
    samples, mode = GREY.astype(dtype) - 60, dtype[0].upper()
    imageio.imwrite("a.gfc", samples, mode=mode, effort=0)
    assert imageio.improps("a.gfc").dtype == dtype and imageio.immeta("a.gfc")["mode"] == mode
    assert np.array_equal(imageio.imread("a.gfc", mode=mode), samples)


def test_bitmaps_and_palettes():
    imageio.imwrite("a.gfc", GREY > 60, lossless=True)
    assert imageio.improps("a.gfc").dtype == bool and imageio.imread("a.gfc").tobytes() == (GREY > 60).tobytes()
    data = gfc.encode(ImageFile(GREY % 12, 255, palette=RGB[:, 0]))
    assert np.array_equal(imageio.imread(data), RGB[GREY % 12, 0]) and imageio.improps(data).shape == RGB.shape
    assert np.array_equal(imageio.imread(data, indices=True), GREY % 12)


def test_the_older_readers_and_writers_see_one_image():
    with older.get_writer("a.gfc", nodata=3) as writer:
        writer.append_data(FLOATS)
        with pytest.raises(graphcodec.ImageError, match="several images"):
            writer.append_data(FLOATS)
    with older.get_reader("a.gfc") as reader:
        assert len(reader) == 1 and reader.get_data(0).meta["nodata"] == 3
        with pytest.raises(IndexError):
            reader.get_data(1)
    older.mimwrite("b.gfc", older.mimread("a.gfc"))
    assert np.array_equal(imageio.imread("b.gfc", index=...), [FLOATS])


@pytest.mark.parametrize(
    ("samples", "keywords"),
    [
        (RGB, {"quality": 101}),
        (RGB, {"size": 1}),
        ([RGB, RGB], {}),
        (RGB.astype(np.int64), {}),
        (GREY[0], {}),
        ([], {}),
    ],
)
def test_a_failed_write_changes_no_file(samples, keywords):
    Path("old.gfc").write_bytes(b"old")
    for name in ("old.gfc", "new.gfc"):
        with pytest.raises(graphcodec.GraphcodecError):
            imageio.imwrite(name, samples, **keywords)
    assert os.listdir() == ["old.gfc"] and Path("old.gfc").read_bytes() == b"old"


def test_nor_does_a_full_disk(monkeypatch):
    def fill_in_part(stream, data, target):
        stream.write(data[:9])
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("old.gfc").write_bytes(b"old")
    monkeypatch.setattr(files, "fill", fill_in_part)
    with pytest.raises(OSError, match=r"No space.*old\.gfc"):
        imageio.imwrite("old.gfc", FLOATS)
    assert os.listdir() == ["old.gfc"] and Path("old.gfc").read_bytes() == b"old"


def test_a_bad_or_large_file_is_an_oserror_with_its_name(monkeypatch):
    Path("cut.gfc").write_bytes((data := graphcodec.encode(FLOATS))[:-1])
    for call in (imageio.imread, imageio.improps, imageio.immeta):
        with pytest.raises(OSError, match=r"cut\.gfc: .*cut short"):
            call("cut.gfc")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 50)
    with pytest.raises(OSError, match="limit"):
        imageio.imread(data)
    assert imageio.imread(data, max_pixels=FLOATS.size).shape == FLOATS.shape
