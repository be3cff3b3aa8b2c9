import math

import numpy as np
import pytest

import graphcodec
from graphcodec.codec.rate_control import Attempt, StepSearch, Target, race

IMAGE = np.zeros((4, 4), np.uint8)
NOISE = np.random.default_rng(0).integers(0, 256, (12, 12), np.uint8)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"psnr": 40, "step": 3}, "contradict"),
        ({"lossless": True, "quality": 3}, "contradict"),
        ({"lossless": True, "max_error": 3}, "contradict"),
        ({"size": 99, "max_error": 3}, "cannot both"),
        ({"quality": 101}, "from 0 to 100"),
        ({"step": math.nan}, "step"),
        ({"step": 0.001}, "step"),
        ({"max_error": "101%"}, "percentage"),
        ({"max_error": "1%+2"}, "percentage"),
        ({"max_error": "nan"}, "max-error"),
        ({"max_error": -1}, "max-error"),
        ({"rmse": "2+1%"}, "not a sum"),
        ({"nodata": "zero"}, "nodata"),
        ({"mode": "dct", "rmse": "1%"}, "cannot honour"),
        ({"effort": 2.5}, "whole"),
        ({"lossy_alpha": "false"}, "true or false"),
        ({"nodata": 256}, "largest value"),
        ({"mode": "dct", "lossless": True}, "cannot honour"),
        ({"mode": "dct", "nodata": 0}, "cannot honour"),
        ({"metadata": {"a": "text"}}, "bytes"),
    ],
    ids=str,
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(graphcodec.OptionError, match=cause):
        graphcodec.encode(IMAGE, **options)


@pytest.mark.parametrize(
    "image",
    [
        [[1]],
        IMAGE.astype(complex),
        IMAGE.astype(np.int64),
        IMAGE.astype(bool),
        IMAGE[0],
        IMAGE[:0],
        np.dstack([IMAGE] * 5),
        np.ma.masked_equal(IMAGE, 0),
    ],
)
def test_arrays_that_would_change_are_refused(image):
    with pytest.raises(graphcodec.ImageError):
        graphcodec.encode(image)


@pytest.mark.parametrize("name", ["quality", "step", "psnr", "rmse", "size", "bpp"])
def test_a_numpy_scalar_means_what_its_value_does(name):
    assert graphcodec.encode(NOISE, effort=1, **{name: np.uint8(40)}) == graphcodec.encode(
        NOISE, effort=1, **{name: 40}
    )


@pytest.mark.parametrize("value", [10**30, 10**400], ids=["large", "beyond floats"])
@pytest.mark.parametrize("name", ["rmse", "size", "bpp"])
def test_a_huge_ceiling_is_simply_met(name, value):
    decoded = graphcodec.decode(graphcodec.encode(NOISE, effort=1, **{name: value}))
    assert np.array_equal(decoded, NOISE) == (name != "rmse")


def model_codec(steps, floor=0.0):
    def attempt_at(step):
        steps.append(step)
        return Attempt(bytes(20 + int(1e5 / (1 + step) ** 0.8)), floor + step**1.7 / (12 + step / 9))

    return attempt_at


@pytest.mark.parametrize("first_step", [0.5, 20, 900])
@pytest.mark.parametrize("target", [Target(9, on_size=False), Target(5000, on_size=True)], ids=str)
def test_a_target_takes_few_passes(target, first_step):
    steps = []
    assert -target.tolerance <= target.excess(StepSearch(model_codec(steps), target, first_step).finish()) <= 0
    assert len(steps) <= 5


def test_an_estimate_is_near_what_a_search_finds():
    target = Target(9, on_size=False)
    trial = StepSearch(model_codec([]), target, 3)
    race({trial: 1})
    assert trial.expected_cost == pytest.approx(len(trial.finish().data), rel=0.02)


def test_a_search_gives_up_on_a_target_out_of_reach_and_against_a_better_rival():
    target, steps = Target(9, on_size=False), []
    assert target.excess(StepSearch(model_codec([], floor=10), target, 3).finish()) > 0
    StepSearch(model_codec(steps), target, 30).finish(rival=100)
    assert len(steps) == 1
