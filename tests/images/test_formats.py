"""TIFF, .npy and the everyday formats, and what holds for every format."""

import io
import re

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

from graphcodec import FormatError, ImageError, LimitError
from graphcodec.images import FileError, ImageFile, find_images, gfc, read_image, write_image
from graphcodec.images.formats import read_stream
from graphcodec.images.metadata import MAX_METADATA_BYTES, from_stored, to_stored

ORIENTATION, DESCRIPTION, EXIF_GROUP, EXPOSURE = 274, 270, 0x8769, 0x829A


def noise(dtype, *channels):
    return np.random.default_rng(0).integers(0, np.iinfo(dtype).max, (6, 7, *channels), dtype, endpoint=True)


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [(), (2,), (3,), (4,)])
def test_tiff_of_every_layout(tmp_path, byteorder, dtype, channels):
    samples, path = noise(dtype, *channels), tmp_path / "a.tif"
    options = {"photometric": "rgb" if channels >= (3,) else "minisblack", "byteorder": byteorder, "software": False}
    options["extrasamples"] = ["unassalpha"] if channels in ((2,), (4,)) else None
    tifffile.imwrite(path, samples, **options)
    image = read_image(path)
    assert np.array_equal(image.samples, samples) and image.samples.dtype == dtype and not image.metadata
    if channels:
        tifffile.imwrite(path, np.moveaxis(samples, 2, 0), planarconfig="separate", compression="zlib", **options)
        assert np.array_equal(read_image(path).samples, samples)
    assert write_image(path, image) == []
    assert np.array_equal(tifffile.imread(path), samples)


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("bigtiff", [False, True])
def test_tiff_keeps_its_scales(tmp_path, byteorder, bigtiff):
    path, pixel_scale, description = tmp_path / "a.tif", 33550, "unit=µm"
    options = {"description": description.encode(), "metadata": None, "resolution": (2.5, 4)}
    options["extratags"] = [(pixel_scale, "d", 3, (30.5, 30.5, 0), True)]
    tifffile.imwrite(path, noise(np.uint16), byteorder=byteorder, bigtiff=bigtiff, **options)
    write_image(path, read_image(path))
    with tifffile.TiffFile(path) as tiff:
        page = tiff.pages.first
        assert (page.description, page.resolution) == (description, (2.5, 4))
        assert page.tags.valueof(pixel_scale) == (30.5, 30.5, 0)


@pytest.mark.parametrize("has_imagecodecs", [True, False])
@pytest.mark.parametrize("samples", [noise(np.uint16), noise(np.uint8, 3), noise(np.uint8) > 99])
@pytest.mark.parametrize("orientation", [1, 6, 7])
def test_lzw_tiff_is_not_turned(tmp_path, monkeypatch, samples, orientation, has_imagecodecs):
    def refuse(*arguments, **options):
        raise ValueError("<COMPRESSION.LZW: 5> requires the 'imagecodecs' package")

    Image.fromarray(samples).save(tmp_path / "a.tif", compression="tiff_lzw", tiffinfo={ORIENTATION: orientation})
    if not has_imagecodecs:
        monkeypatch.setattr(tifffile.TiffPage, "asarray", refuse)
    assert np.array_equal(read_image(tmp_path / "a.tif").samples, samples)


@pytest.mark.parametrize("suffix", ["tif", "bmp", "gif"])
def test_palettes_and_bitmaps(tmp_path, suffix):
    picture, path = Image.fromarray(noise(np.uint8, 3)).quantize(16), tmp_path / f"a.{suffix}"
    picture.save(path)
    assert np.array_equal(read_image(path).samples, picture.convert("RGB"))
    if suffix != "gif":
        picture.convert("1").save(path)
        assert np.array_equal(read_image(path).samples, picture.convert("1")) and read_image(path).maxval == 1


@pytest.mark.parametrize(("suffix", "channels"), [("bmp", ()), ("bmp", (3,)), ("webp", (3,)), ("webp", (4,))])
def test_everyday_formats_are_written_exactly(tmp_path, suffix, channels):
    samples, path = noise(np.uint8, *channels), tmp_path / f"a.{suffix}"
    samples[0, 0] = (9, 9, 9, 0) if channels == (4,) else 9
    write_image(path, ImageFile(samples, 255))
    assert np.array_equal(read_image(path).samples, samples)


def test_npy_of_any_byte_order_and_layout(tmp_path):
    samples, path = noise(np.uint16, 1), tmp_path / "a.npy"
    np.save(path, np.asfortranarray(samples.astype(">u2")))
    write_image(path, read_image(path))
    assert np.array_equal(np.load(path), samples)


@pytest.mark.parametrize("source", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("target", ["png", "tif", "webp"])
def test_profile_exif_and_orientation_cross_formats(tmp_path, source, target):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    exif = Image.Exif()
    exif.update({ORIENTATION: 6, DESCRIPTION: "scale=5000", EXIF_GROUP: {EXPOSURE: 0.5}})
    Image.fromarray(noise(np.uint8, 3)).save(tmp_path / f"a.{source}", exif=exif.tobytes(), icc_profile=profile)
    image = read_image(tmp_path / f"a.{source}")
    assert image.samples.shape == (6, 7, 3)
    assert write_image(tmp_path / f"b.{target}", image) == []
    with Image.open(tmp_path / f"b.{target}") as picture:
        found = picture.getexif()
        assert (found[ORIENTATION], found[DESCRIPTION]) == (6, "scale=5000")
        assert found.get_ifd(EXIF_GROUP)[EXPOSURE] == 0.5 and picture.info["icc_profile"] == profile
    assert "no place for the ICC profile, EXIF" in write_image(tmp_path / "b.ppm", image)[0]


def frames(path):
    Image.new("L", (4, 4), 9).save(path, save_all=True, append_images=[Image.new("L", (4, 4), 200)])


REFUSED = {
    "complex.tif": (lambda path: tifffile.imwrite(path, np.zeros((4, 5), np.complex64)), "complex64 .* convert"),
    "wide.npy": (lambda path: np.save(path, np.zeros((4, 5), np.int64)), "int64 .* convert"),
    "radiance.hdr": (lambda path: path.write_bytes(b"#?RADIANCE\n"), "Radiance HDR is not supported"),
    "objects.npy": (lambda path: np.save(path, np.full((4, 5), None)), "object"),
    "stack.npy": (lambda path: np.save(path, np.zeros((2, 5, 5), np.uint8)), "each frame"),
    **{f"cmyk.{suffix}": (Image.new("CMYK", (4, 4)).save, "CMYK .* convert") for suffix in ("jpg", "tif")},
    **{f"frames.{suffix}": (frames, "several images") for suffix in ("png", "gif", "webp", "tif", "mpo")},
    "empty.png": (lambda path: path.write_bytes(b""), "empty"),
    "page.png": (lambda path: path.write_text("<html>"), "not a PNG"),
    "missing.png": (lambda path: None, "no such file"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_the_file_and_the_cause(tmp_path, name):
    make, cause = REFUSED[name]
    make(tmp_path / name)
    with pytest.raises(FileError, match=f"{name}: .*{cause}"):
        read_image(tmp_path / name)


@pytest.mark.parametrize("suffix", ["png", "ppm", "tif", "bmp", "jpg", "webp", "gif", "npy"])
def test_cut_and_oversized_files_are_refused(tmp_path, suffix):
    samples, path = noise(np.uint8, 3), tmp_path / f"a.{suffix}"
    np.save(path, samples) if suffix == "npy" else Image.fromarray(samples).save(path)
    with pytest.raises(FileError, match="7x6 is over the limit of 41 pixels"):
        read_image(path, max_pixels=41)
    data = path.read_bytes()
    for length in (5, 20, len(data) // 2, len(data) - 12):
        path.write_bytes(data[:length])
        with pytest.raises(FileError):
            read_image(path)


@pytest.mark.parametrize(
    ("suffix", "samples"),
    [("bmp", noise(np.uint16)), ("webp", noise(np.uint16)), ("bmp", noise(np.uint8, 4)), ("jpg", noise(np.uint8))],
)
def test_an_output_that_would_change_samples_is_refused(tmp_path, suffix, samples):
    with pytest.raises(FileError, match=r"write \.png"):
        write_image(tmp_path / f"a.{suffix}", ImageFile.full_range(samples))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_blocks": 1}, {"subsampling": 0}])
def test_a_jpeg_whose_data_ends_early_is_not_filled_in(options):
    samples = np.random.default_rng(0).integers(0, 256, (40, 64, 3), np.uint8)
    Image.fromarray(samples).save(stream := io.BytesIO(), "JPEG", comment=b"\xff\xda\xff\xd9", **options)
    data = stream.getvalue()
    assert np.array_equal(read_stream(io.BytesIO(data + b"trailer")).samples, Image.open(stream))
    scan = data.rindex(b"\xff\xda")
    restarts = [found.start() for found in re.compile(rb"\xff[\xd0-\xd7]").finditer(data, scan)]
    between_scans = [scan] if "progressive" in options else []
    for length in [*range(scan + 20, len(data) - 20, 37), *restarts, *between_scans]:
        with pytest.raises(ImageError, match="ends before its picture"):
            read_stream(io.BytesIO(data[:length] + b"\xff\xd9"))


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "webp", "npy"])
def test_a_maxval_that_is_lost_gets_a_note(tmp_path, suffix):
    assert "no place for maxval 99" in write_image(tmp_path / f"a.{suffix}", ImageFile(noise(np.uint8, 3) % 99, 99))[0]


@pytest.mark.parametrize(
    ("image", "cause"), [(noise(np.uint8), "full_range"), (ImageFile(noise(np.uint16), 70000), "maxval")]
)
def test_what_is_no_image_is_not_written(tmp_path, image, cause):
    with pytest.raises(FileError, match=cause):
        write_image(tmp_path / "a.pgm", image)


def test_a_gfc_file_keeps_maxval_and_metadata_of_any_name():
    image = ImageFile(noise(np.uint16) % 1000, 1000, {"offset.z": b"1.5", "xmp": b"<a/>" * 50})
    back = gfc.decode(memoryview(gfc.encode(image, lossless=True)))
    assert np.array_equal(back.samples, image.samples) and (back.maxval, back.metadata) == (1000, image.metadata)


def test_content_decides_and_not_the_name(tmp_path):
    Image.fromarray(noise(np.uint8)).save(tmp_path / "salle à manger.JPG", "PNG")
    (path,) = find_images(str(tmp_path))
    assert np.array_equal(read_image(path).samples, noise(np.uint8))


def test_find_images_recurses_in_order_past_hidden_files_and_loops(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b/up").symlink_to(tmp_path)
    for name in ("c.pgm", "b/a.png", "b/._a.png", "notes.txt"):
        (tmp_path / name).touch()
    assert find_images([tmp_path]) == [tmp_path / "b/a.png", tmp_path / "c.pgm"]


def test_stored_metadata_is_deflated_when_that_helps_and_bounded():
    metadata = {"comment": b"short", "xmp": b"<a/>" * 500}
    stored = to_stored(metadata)
    assert stored["comment"] == b"short" and len(stored["xmp.z"]) < 100 and from_stored(stored) == metadata
    with pytest.raises(FormatError):
        from_stored({"xmp.z": stored["xmp.z"][:-1]})
    with pytest.raises(LimitError):
        from_stored({"icc": bytes(MAX_METADATA_BYTES - 100), **stored})
