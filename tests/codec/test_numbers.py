"""Signed, 32-bit and float samples: every bit when lossless, and bounds that hold in the samples' own type."""

import numpy as np
import pytest

import graphcodec
from graphcodec.codec.container import unpack
from graphcodec.codec.numbers.format.scales import Bits, Geometric, Linear, Listed
from graphcodec.codec.options import Options
from graphcodec.codec.sample_type import SAMPLE_TYPES, is_valid, limits_of, patterns_of
from graphcodec.metrics import compare
from graphcodec.scenes import render

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TYPES = [np.dtype(name) for name in SAMPLE_TYPES[2:]]
DEPTH = render(4, 48, 40, "kinect")
METRES = np.where(DEPTH, (DEPTH + np.random.default_rng(0).random(DEPTH.shape)) / 1000, np.nan).astype(np.float32)


def any_bits(rng, dtype, shape):
    return rng.integers(0, 256, (*shape, dtype.itemsize), np.uint8).view(dtype)[..., 0]


def edge_values(dtype):
    """The ends of the type, and in floats both zeros, subnormals, infinities and quiet and signalling NaNs."""
    lowest, highest = limits_of(dtype)
    if dtype.kind != "f":
        return np.array([lowest, lowest + 1, 0, 1, highest - 1, highest], dtype)
    info = np.finfo(dtype)
    values = np.array([0, info.smallest_subnormal, info.smallest_normal, highest, np.inf, np.nan], dtype)
    values = np.append(values, -values)
    return np.append(values, (patterns_of(values[4:6]) + np.uint8(1)).view(dtype))


def any_image(rng, dtype):
    shape = (*rng.integers(1, 20, 2), *[(), (), (1,), (2,), (3,), (4,)][rng.integers(6)])
    slope = np.indices(shape).sum(axis=0) * rng.normal() + rng.normal(0, rng.choice([0, 0.3]), shape) + rng.normal(0, 9)
    with np.errstate(over="ignore"):
        scale = 10 ** rng.uniform(-1, 0.3) * float(limits_of(dtype)[1]) ** rng.choice([0, rng.uniform(-1, 0.9)])
        smooth = (slope * scale).clip(*limits_of(dtype)).astype(dtype)
        grid = (np.rint(slope * 7) / (1000 if dtype.kind == "f" else 1)).clip(*limits_of(dtype)).astype(dtype)
    edges = rng.choice(edge_values(dtype), shape)
    kinds = [smooth, smooth, np.abs(smooth), grid, any_bits(rng, dtype, shape), edges, np.full(shape, edges.flat[0])]
    image = kinds[rng.integers(len(kinds))].copy()
    np.copyto(image, edges, where=rng.random(shape) < rng.choice([0, 0, 0.05]))
    return image


def any_nodata(rng, image):
    return [None, 0, image.flat[rng.integers(image.size)].item()][rng.integers(3)]


def check_holes(image, back, nodata):
    assert (back.dtype, back.shape) == (image.dtype, image.shape)
    valid = is_valid(image, nodata)
    assert np.array_equal(valid, is_valid(back, nodata)) and image[~valid].tobytes() == back[~valid].tobytes()
    return image[valid].astype(float), back[valid].astype(float)


@pytest.mark.parametrize("dtype", TYPES, ids=str)
def test_every_bit_comes_back_by_default(dtype):
    rng = np.random.default_rng(1)
    for _ in range(60):
        image = any_image(rng, dtype)
        data = graphcodec.encode(image, nodata=any_nodata(rng, image), effort=rng.choice([0, 1, 5]))
        back = graphcodec.decode(data)
        assert (back.dtype, back.shape, back.tobytes()) == (dtype, image.shape, image.tobytes())
    facts = graphcodec.info(data, verify=True)
    assert (facts["dtype"], facts["bits"], facts["maxval"]) == (dtype.name, 8 * dtype.itemsize, None)
    assert sum(facts["sections"].values()) == pytest.approx(len(data), abs=0.5)


@pytest.mark.parametrize("dtype", TYPES, ids=str)
def test_bounds_hold_and_cost_no_more_than_every_bit(dtype):
    rng = np.random.default_rng(2)
    for _ in range(80):
        image = any_image(rng, dtype)
        options = {"nodata": any_nodata(rng, image), "effort": rng.choice([0, 0, 1, 2, 5])}
        size = float(np.nan_to_num(abs(float(image.flat[0])))) or 1
        absolute = min(size * 10 ** rng.choice([rng.uniform(-3, 0), rng.uniform(-18, 1)]).item(), 1e308)
        percent = rng.choice([1, 100, 10 ** rng.uniform(-14, 1)])
        bound = [absolute, absolute, f"{percent}%", f"{absolute}+{percent}%"][rng.integers(4)]
        data = graphcodec.encode(image, max_error=bound, **options)
        before, after = check_holes(image, graphcodec.decode(data), options["nodata"])
        with np.errstate(over="ignore"):
            assert (abs(after - before) <= Options(max_error=bound).tolerance.at(abs(before))).all()
        assert len(data) <= len(graphcodec.encode(image, lossless=True, **options))


@pytest.mark.parametrize("dtype", TYPES, ids=str)
def test_other_controls_keep_holes_targets_and_caps(dtype):
    rng = np.random.default_rng(3)
    for _ in range(24):
        image = any_image(rng, dtype)
        nodata, size = any_nodata(rng, image), max(float(np.nan_to_num(abs(float(image.flat[0])))), 1e-320)
        controls = [{"quality": 60}, {"step": size / 9}, {"psnr": 45}, {"rmse": size / 99}, {"rmse": "0.5%"}]
        options = controls[rng.integers(5)] | {"max_error": [None, None, size / 50, "2%"][rng.integers(4)]}
        back = graphcodec.decode(graphcodec.encode(image, nodata=nodata, effort=rng.integers(2), **options))
        check_holes(image, back, nodata)
        errors = compare(image, back, nodata=nodata)
        assert errors.psnr >= options.get("psnr", -np.inf)
        for given, absolute, relative, share in (
            (options.get("rmse"), errors.rmse, errors.relative_rmse, 0.005),
            (options["max_error"], errors.max_error, errors.max_relative_error, 0.02),
        ):
            assert given is None or (relative <= share if isinstance(given, str) else absolute <= given)


@pytest.mark.parametrize("effort", [0, 2])
@pytest.mark.parametrize("rmse", [0.01, 1e-6])
def test_an_rmse_is_used_up_however_fine(rmse, effort):
    back = graphcodec.decode(graphcodec.encode(METRES, rmse=rmse, effort=effort))
    assert 0.8 * rmse < compare(METRES, back).rmse <= rmse


@pytest.mark.parametrize("size", [500, 2300])
def test_a_size_is_used_up(size):
    assert 0.9 * size < len(graphcodec.encode(METRES, size=size, effort=2)) <= size


@pytest.mark.parametrize(
    ("image", "scale"),
    [
        ((DEPTH / 1000).astype(np.float32), Linear(1, 1000)),
        (DEPTH / 5000, Linear(1, 5000)),
        (DEPTH * np.float32(0.001), Linear(float(np.float32(0.001)))),
        (DEPTH.astype(np.float32) - 2000, Linear(1)),
        (DEPTH.astype(np.int32) * 100_000, Linear(100_000)),
        ((DEPTH / 1000).astype(np.float16).astype(np.float64), Bits(42)),
    ],
)
def test_integers_in_disguise_cost_little_more_than_the_integers(image, scale):
    data = graphcodec.encode(image, nodata=image[DEPTH == 0][0].item())
    assert graphcodec.decode(data).tobytes() == image.tobytes()
    assert len(data) < 1.05 * len(graphcodec.encode(DEPTH, lossless=True)) + 50
    assert unpack(data, None).frame.value_map.scale == scale


def test_few_values_on_no_grid_are_listed():
    image = (350 / (1 + DEPTH // 64)).astype(np.float32)
    assert isinstance(unpack(graphcodec.encode(image), None).frame.value_map.scale, Listed)


def test_a_marker_far_from_the_rest_does_not_coarsen_it():
    marked = np.nan_to_num(METRES, nan=-3e38)
    for options in ({"max_error": 0.002}, {"quality": 75}):
        data = graphcodec.encode(marked, effort=2, **options)
        assert len(data) < 1.1 * len(graphcodec.encode(METRES, effort=2, **options))
        assert compare(marked, graphcodec.decode(data)).max_error < 1


def test_tiles_byte_order_and_strides_do_not_matter():
    image = np.tile(METRES[:2], (1, 90)).astype(">f4")[::-1]
    assert graphcodec.decode(graphcodec.encode(image, effort=0)).tobytes() == image.astype("f4").tobytes()
    data = graphcodec.encode(image, rmse=0.01, max_error=0.03, effort=1)
    errors = compare(image, graphcodec.decode(data))
    assert graphcodec.info(data)["tiles"] == 2 and errors.rmse <= 0.01 and errors.max_error <= 0.03


def test_a_geometric_scale_multiplies_in_the_specified_order():
    def specified(number):
        power, factor, exponent = 0.37, 1.00001, abs(number) - 1
        while exponent > 0:
            power, factor, exponent = power * factor if exponent & 1 else power, factor * factor, exponent >> 1
        return np.sign(number) * (power - 0.25)

    numbers = [0, 1, -1, 2, 1000, -65537, 3_456_789]
    found = Geometric(0.37, 1.00001, 0.25).samples(np.array(numbers), np.dtype(float))
    assert found.tolist() == [specified(number) for number in numbers]


@pytest.mark.parametrize(
    ("dtype", "options", "cause"),
    [
        ("int16", {"nodata": 0.5}, "no value of int16"),
        ("int16", {"nodata": "nan"}, "no value of int16"),
        ("uint32", {"nodata": -1}, "no value of uint32"),
        ("float16", {"nodata": 1e9}, "no value of float16"),
        ("float32", {"maxval": 9}, "no maxval"),
        ("float32", {"mode": "dct"}, "use mode auto"),
    ],
    ids=str,
)
def test_options_that_the_type_cannot_honour_are_refused(dtype, options, cause):
    with pytest.raises(graphcodec.GraphcodecError, match=cause):
        graphcodec.encode(np.zeros((2, 2), dtype), **options)
