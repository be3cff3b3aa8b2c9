"""Signed, 32-bit and float samples, through the commands, the metrics, the plugins and the benchmark."""

import json
import math
from pathlib import Path

import imageio.v3 as imageio
import numpy as np
import pytest
import zarr
import zarr.codecs.numcodecs
from PIL import Image

import graphcodec
import graphcodec.numcodecs
import graphcodec.pillow
import graphcodec.zarr
from graphcodec.images import ImageFile, write_image
from graphcodec.images.drawings import draw_difference, draw_view
from graphcodec.metrics import compare, largest_errors

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:Numcodecs codecs are not in")

TYPES = ["int8", "int16", "int32", "uint32", "float16", "float32", "float64"]


def samples_of(dtype):
    """With 99 for holes, and in floats NaN and an infinity too."""
    rows, columns = np.mgrid[:24, :32]
    samples = 1.3 * rows + 30 * (columns > rows) + rows * columns % 7 + (1 if dtype == "uint32" else -20)
    samples[3:6, 4:9] = 99
    if dtype.startswith("float"):
        samples[0, :3], samples[9, 9] = np.nan, np.inf
    return samples.astype(dtype)


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


@pytest.mark.parametrize("dtype", TYPES)
def test_the_commands_take_the_type(cli, dtype):
    np.save("b.npy", samples := samples_of(dtype))
    assert cli("encode b.npy").err.endswith(", lossless\n")
    assert f"32x24, {dtype}\n" in cli("info b.gfc --map map.png").out
    bound = 0.75 if dtype.startswith("float") else 2
    (record,) = cli(f"encode b.npy -f --max-error {bound} --nodata 99 --json").records
    (figures,) = cli("compare b.npy b.gfc --json --view view.png --diff diff.png").records
    valid = np.isfinite(samples) & (samples != 99)
    before, after = samples[valid].astype(float), graphcodec.decode(Path("b.gfc").read_bytes())[valid]
    assert record["max_error"] == figures["max_error"] == abs(after - before).max() <= bound
    assert (figures["nodata"], figures["peak"], figures["changed_holes"]) == (99, np.ptp(before), 0)
    assert figures["mse"] == pytest.approx(np.mean((after - before) ** 2))


def test_a_negative_no_data_value_is_an_option_value(cli):
    np.save("b.npy", np.array([[-9999, 1.5]], np.float32))
    assert cli("encode b.npy --nodata -9999").status == 0
    assert cli("info b.gfc --json").records[0]["nodata"] == -9999


def test_holes_of_every_kind_are_left_out_and_counted():
    original = np.array([[np.nan, np.nan, np.inf, -9999, 1, -4, 6, 0]], np.float32)
    decoded = np.array([[-np.nan, 3, -np.inf, -9999, np.nan, -3, 6, 0]], np.float32)
    found = compare(original, decoded, nodata=-9999.0)
    assert (found.changed_holes, found.max_error, found.max_relative_error, found.mse) == (3, 1, 0.25, 1 / 3)
    assert found.psnr == pytest.approx(10 * math.log10(10**2 * 3))
    assert largest_errors(original, decoded, -9999.0) == (1, 0.25, 3)


def test_no_channel_is_alpha():
    found = compare(np.zeros((1, 1, 2), np.int16), np.array([[[0, -7]]], np.int16))
    assert (found.max_error, found.alpha_max_error) == (7, None)


@pytest.mark.parametrize("dtype", TYPES)
def test_the_ends_of_the_type_do_not_overflow(dtype):
    limits = (np.finfo if dtype.startswith("float") else np.iinfo)(dtype)
    original = np.array([[limits.min, limits.max, 0, 0, 0, 0, 0, 0]], dtype)
    decoded = original[:, [1, 0, 2, 3, 4, 5, 6, 7]]
    found, half_span = compare(original, decoded), float(limits.max) / 2 - float(limits.min) / 2
    assert found.rmse == pytest.approx(half_span) and found.psnr == pytest.approx(20 * math.log10(2))
    assert found.max_error == 2 * half_span and 1 <= found.max_relative_error < 2.01
    assert draw_view(original, decoded, None, None).any() and draw_difference(original, decoded, None)[0, 0].all()


def test_the_smallest_errors_do_not_vanish():
    original = np.array([[1e-300, 3e-300]])
    assert compare(original, original + 1e-302).psnr == pytest.approx(20 * math.log10(200))


@pytest.mark.parametrize("dtype", TYPES)
def test_pillow_and_imageio_keep_every_value(dtype):
    imageio.imwrite("b.gfc", samples := samples_of(dtype))
    found = imageio.imread("b.gfc")
    assert found.dtype == dtype and found.tobytes() == samples.tobytes()
    if dtype in ("uint32", "float64"):
        with pytest.raises(OSError, match=f"no mode for {dtype}"):
            Image.open("b.gfc")
        return
    with Image.open("b.gfc") as picture:
        assert picture.mode == dtype[0].upper()
        picture.save("c.gfc")
    assert np.array_equal(imageio.imread("c.gfc"), samples, equal_nan=True)


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("version", [2, 3])
def test_a_store_keeps_its_bound_and_its_fill_value(dtype, version):
    samples, is_float = samples_of(dtype), dtype.startswith("float")
    options = {"max_error": 0.75, "nodata": np.nan} if is_float else {"max_error": 2, "nodata": 99}
    layout = {"serializer": graphcodec.zarr.Graphcodec(**options), "compressors": None}
    layout = layout if version == 3 else {"compressors": graphcodec.numcodecs.Graphcodec(**options)}
    fill = options["nodata"]
    zarr.create_array("z", shape=(30, 32), chunks=(20, 20), dtype=dtype, fill_value=fill, zarr_format=version, **layout)
    json.loads(Path("z", "zarr.json" if version == 3 else ".zarray").read_text(), parse_constant=refuse_constant)
    for row in range(0, 24, 6):
        zarr.open_array("z")[row : row + 6] = samples[row : row + 6]
    found = zarr.open_array("z")[:]
    errors = compare(samples, found[:24], nodata=None if is_float else 99)
    assert 0 < errors.max_error <= options["max_error"] and not errors.changed_holes
    assert np.array_equal(found[24:], np.full((6, 32), fill), equal_nan=True)


def test_floats_that_a_filter_scales_to_integers_are_stored(depth):
    scaling = zarr.codecs.numcodecs.FixedScaleOffset(offset=0, scale=1000, dtype="<f8", astype="<u2")
    layout = {"filters": [scaling], "serializer": graphcodec.zarr.Graphcodec(), "compressors": None}
    assert np.array_equal(zarr.create_array({}, data=depth / 1000, **layout)[:], depth / 1000)


def test_the_config_for_float_depth_runs(cli):
    np.save("b.npy", samples_of("float32") / 20)
    result = cli("bench --images b.npy -j 1 --json", str(Path(__file__).parents[2] / "configs/float.toml"))
    results = json.loads(result.out, parse_constant=refuse_constant)
    assert result.status == 0 and results["images"]["b"]["dtype"] == "float32" and not results["skipped"]
    assert len(results["codecs"]) == 9 and not any(point["changed_holes"] for point in results["points"])
    json.loads(Path("bench-results/results.json").read_text(), parse_constant=refuse_constant)


@pytest.mark.parametrize("line", ["encode damaged.exr --json", "compare damaged.exr a.png --json"])
def test_what_a_library_prints_stays_out_of_the_json(cli, line):
    write_image("damaged.exr", ImageFile(np.arange(4000, dtype=np.float32).reshape(50, 80), None))
    data = Path("damaged.exr").read_bytes()
    Path("damaged.exr").write_bytes(data[:-20] + bytes(10) + data[-10:])
    result = cli(line)
    assert result.status == 1 and "damaged.exr: damaged OpenEXR file" in result.err
    assert [record["status"] for record in result.records] == ["failed"] * line.startswith("encode")
