"""Files of signed, 32-bit and float samples: TIFF, .npy, PFM and OpenEXR, against GDAL, OpenCV and OpenEXR."""

import io
import sys
from dataclasses import replace

import cv2
import numpy as np
import OpenEXR
import pytest
import tifffile

from graphcodec import GraphcodecError
from graphcodec.images import FileError, ImageFile, read_image, write_image
from graphcodec.images.default_format import suffix_for
from graphcodec.images.formats import image_bytes, read_stream

TYPES = ["int8", "int16", "int32", "uint32", "float16", "float32", "float64"]


def any_bits(dtype, *channels):
    """Among floats, that has NaNs with payloads and subnormals."""
    shape = (20, 18, *channels)
    data = np.random.default_rng(0).bytes(np.dtype(dtype).itemsize * np.prod(shape))
    return np.frombuffer(data, dtype).reshape(shape).copy()


def heights(dtype, *channels, hole=None):
    samples = np.random.default_rng(0).normal(0, 40, (20, 18, *channels)).astype(dtype)
    if hole is not None:
        samples[3:9, 2:7] = samples[16:, 16:] = hole
    return samples


def is_same(first, second):
    return (first.dtype, first.shape, first.tobytes()) == (second.dtype, second.shape, second.tobytes())


def read(data, **options):
    return read_stream(io.BytesIO(data), **options)


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("channels", [(), (2,), (3,), (4,)])
def test_tiff_and_npy_keep_every_bit(tmp_path, dtype, channels):
    samples = any_bits(dtype, *channels)
    np.save(tmp_path / "a.npy", samples.astype(samples.dtype.newbyteorder(">")))
    image = read_image(tmp_path / "a.npy")
    assert is_same(image.samples, samples) and image.maxval is None and not image.has_alpha
    assert write_image(tmp_path / "b.npy", image) == [] and is_same(np.load(tmp_path / "b.npy"), samples)
    for byteorder in "<>":
        layout = {"photometric": "minisblack", "planarconfig": "contig" if channels else None}
        tifffile.imwrite(tmp_path / "a.tif", samples, byteorder=byteorder, **layout)
        assert write_image(tmp_path / "b.tif", read_image(tmp_path / "a.tif")) == []
        assert is_same(tifffile.imread(tmp_path / "b.tif"), samples)


@pytest.mark.parametrize(
    ("dtype", "hole", "options"),
    [
        ("int16", -32768, {"compress": "lzw", "predictor": 2}),
        ("int16", -9999, {"compress": "lerc"}),
        ("int32", -(2**31), {"endianness": "big"}),
        ("float32", -3.4e38, {"compress": "deflate", "predictor": 3, "endianness": "big"}),
        ("float32", np.finfo(np.float32).min, {"sparse_ok": True}),
        ("float32", -3.4e38, {"sparse_ok": True, "compress": "lerc"}),
        ("float32", -88.8888, {"compress": "zstd"}),
        ("float32", np.nan, {"compress": "lerc_zstd"}),
        ("float64", np.nan, {"compress": "lerc"}),
    ],
)
@pytest.mark.parametrize("channels", [(), (3,)])
def test_geotiff_keeps_its_place_and_its_holes(tmp_path, gdal, dtype, hole, options, channels):
    samples, tiles = heights(dtype, *channels, hole=hole), {"tiled": True, "blockxsize": 16, "blockysize": 16}
    samples[0, 0, ...].flat[0] = hole  # in one band alone
    source = gdal.write(tmp_path / "a.tif", samples, nodata=float(hole), **tiles, **options)
    image = read_image(source)
    assert np.array_equal(image.samples, samples, equal_nan=True)
    assert repr(image.nodata) == repr(np.dtype(dtype).type(hole).item())
    assert write_image(tmp_path / "b.tif", image) == [] and gdal.view(tmp_path / "b.tif") == gdal.view(source)


def test_a_no_data_value_becomes_a_tag_or_a_note(tmp_path, gdal):
    image = replace(ImageFile.full_range(heights("float32", hole=-9999)), nodata=-9999)
    assert write_image(tmp_path / "a.tif", image) == [] and gdal.view(tmp_path / "a.tif")["nodata"] == "-9999.0"
    assert write_image(tmp_path / "a.npy", image) == [".npy has no place for the no-data value -9999"]


def test_a_tiff_that_needs_imagecodecs_says_so(tmp_path, gdal, monkeypatch):
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    with pytest.raises(FileError, match="pip install imagecodecs"):
        read_image(gdal.write(tmp_path / "a.tif", heights("float32"), compress="lerc"))


@pytest.mark.parametrize("channels", [(), (3,)])
def test_pfm_as_opencv_has_it(tmp_path, channels):
    samples = heights("float32", *channels, hole=np.inf)
    in_opencv_order = samples[:, :, ::-1] if channels else samples
    cv2.imwrite(tmp_path / "a.pfm", in_opencv_order)
    assert is_same(read_image(tmp_path / "a.pfm").samples, samples)
    assert write_image(tmp_path / "b.pfm", ImageFile.full_range(samples)) == []
    assert is_same(cv2.imread(tmp_path / "b.pfm", cv2.IMREAD_UNCHANGED), in_opencv_order)


@pytest.mark.parametrize(("scale", "order"), [(b"-1.000000", "<"), (b"1", ">"), (b"-0.003922", "<"), (b"2.5", ">")])
def test_pfm_keeps_its_scale_and_byte_order(scale, order):
    samples = any_bits("float32")
    data = b"Pf\n18 20\n%s\n" % scale + samples[::-1].astype(order + "f4").tobytes()
    assert is_same(read(data).samples, samples) and image_bytes(read(data), "pfm") == (data, [])
    assert image_bytes(read(data), "tif")[1] == ["TIFF has no place for the PFM scale"] * (abs(float(scale)) != 1)


@pytest.mark.parametrize("header", [b"Pf\n1 1\n-1\n", b"Pf\r\n1 1\r\n-1\r\n", b"Pf 1 1 -1 ", b"Pf\n# a\n1\n1\n-1. \n"])
@pytest.mark.parametrize("sample", [b"\n\n\n\n", b" \r\n?"])
def test_pfm_samples_that_look_like_text_stay_samples(header, sample):
    assert read(header + sample).samples.astype("<f4").tobytes() == sample


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"Pf\n1 1\n0\nabcd", "scale must be a number other than 0"),
        (b"Pf\n1 1\nnan\nabcd", "scale must be"),
        (b"Pf\n1 -1\n1\nabcd", "PFM header's height"),
        (b"PF\n1 1\n-1\nabcd", "cut short"),
        (b"Pf\n1 1\n-1\nabcdefg", "3 bytes more"),
        (b"Pf\n1 1\n-1\nabcd" * 2, "several images"),
        (b"Pf\n99999 99999\n-1\n", "over the limit"),
    ],
)
def test_pfm_refusals_give_the_cause(data, cause):
    with pytest.raises(GraphcodecError, match=cause):
        read(data)


def exr(channels, **header):
    OpenEXR.File({"compression": OpenEXR.PIZ_COMPRESSION, **header}, dict(channels)).write(stream := io.BytesIO())
    return stream.getvalue()


def opened(data):
    return OpenEXR.File(io.BytesIO(data), separate_channels=True)


@pytest.mark.parametrize(
    "types",
    [
        {"Z": "float32"},
        {"Y": "float16"},
        {"id": "uint32"},
        {"flow.u": "float32", "flow.v": "float32"},
        dict.fromkeys("RGBA", "float16"),
        {**dict.fromkeys("RGB", "float16"), "Z": "float32"},
        {"Z": "float32", "id": "uint32"},
    ],
)
def test_exr_keeps_names_types_windows_and_attributes(types):
    channels = {name: np.abs(heights("float32") + 9 * rank).astype(types[name]) for rank, name in enumerate(types)}
    windows = {
        "dataWindow": np.array([[30, -4], [47, 15]], np.int32),
        "displayWindow": np.array([[0, 0], [99, 99]], np.int32),
    }
    header = {name: tuple(window) for name, window in windows.items()} | {"owner": "Zoë", "a long name " * 4: 2.5}
    image = read(exr(channels, **header))
    assert np.array_equal(np.atleast_3d(image.samples), np.dstack(list(channels.values())))
    data, notes = image_bytes(image, "exr")
    back = opened(data)
    assert notes == [] and back.channels().keys() == channels.keys()
    assert all(is_same(back.channels()[name].pixels, pixels) for name, pixels in channels.items())
    assert all(np.array_equal(back.header()[name], value) for name, value in header.items())
    assert "channel names" in image_bytes(image, "tif")[1][0]


@pytest.mark.parametrize("dtype", ["float16", "float32", "uint32"])
@pytest.mark.parametrize("channels", [(), (2,), (3,), (4,)])
def test_exr_keeps_every_bit_of_a_bare_array(dtype, channels):
    samples = any_bits(dtype, *channels)
    assert is_same(read(image_bytes(ImageFile.full_range(samples), "exr")[0]).samples, samples)


def test_a_half_channel_that_has_become_finer_is_not_rounded():
    image = read(exr({"Y": heights("float16"), "Z": heights("float32")}))
    image.samples[0, 0, 0] = 1 / 3
    data, notes = image_bytes(image, "exr")
    assert is_same(read(data).samples, image.samples) and "channel Y was float16" in notes[0]


def test_exr_refusals_give_the_cause(monkeypatch, capfd):
    data, plane = exr({"Z": heights("float32")}), heights("float16")
    OpenEXR.File([OpenEXR.Part({}, {"Z": plane}, name) for name in "ab"]).write(parts := io.BytesIO())
    cases = [(exr(dict.fromkeys("RGBAZ", plane)), "5 channels"), (parts.getvalue(), "several images")]
    for damaged, cause in cases + [(data[:length], "cut") for length in range(4, len(data), 41)]:
        with pytest.raises(GraphcodecError, match=cause):
            read(damaged)
    assert capfd.readouterr() == ("", "")
    with pytest.raises(GraphcodecError, match="18x20 is over the limit"):
        read(data, max_pixels=359)
    monkeypatch.setitem(sys.modules, "OpenEXR", None)
    with pytest.raises(GraphcodecError, match="pip install OpenEXR"):
        read(data)


@pytest.mark.parametrize(
    ("suffix", "samples"),
    [
        *((suffix, heights("float32")) for suffix in ("png", "pgm", "pam", "bmp", "webp")),
        *((suffix, heights(dtype)) for suffix in ("pfm", "exr") for dtype in ("float64", "int16")),
        ("png", heights("int8")),
        ("pfm", heights("float32", 2)),
        ("exr", any_bits("uint16")),
    ],
)
def test_a_format_that_cannot_hold_the_samples_names_one_that_can(tmp_path, suffix, samples):
    with pytest.raises(FileError, match=r"cannot hold .*: write .*\.tif"):
        write_image(tmp_path / f"a.{suffix}", ImageFile.full_range(samples))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("source", "dtype", "expected"),
    [
        *((suffix, "float32", suffix) for suffix in ("pfm", "exr", "tif", "npy")),
        ("tif", "int16", "tif"),
        ("tif", "uint16", "png"),
    ],
)
def test_the_default_format_is_the_one_that_the_samples_came_from(monkeypatch, source, dtype, expected):
    image = read(image_bytes(ImageFile.full_range(any_bits(dtype)), source)[0])
    assert suffix_for(image.samples.dtype, image.channels, image.metadata) == expected
    monkeypatch.setitem(sys.modules, "OpenEXR", None)
    assert suffix_for(image.samples.dtype, image.channels, image.metadata) == expected.replace("exr", "tif")
