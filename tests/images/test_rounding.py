import numpy as np
import pytest

from graphcodec.images.rounding import Levels, Tolerance

TYPES = "uint8 uint16 int8 int16 int32 uint32 float16 float32 float64".split()
TOLERANCES = [(0, 0), (4, 0), (0.001, 0), (0, 0.01), (2, 0.005), (0, 1e-7), (0, 0.9), (60000, 0)]


@pytest.mark.parametrize("dtype", list(map(np.dtype, TYPES)), ids=TYPES)
@pytest.mark.parametrize(("absolute", "relative"), TOLERANCES)
def test_rounding_keeps_its_bound_and_holes_and_is_done_after_once(dtype, absolute, relative):
    random = np.random.default_rng(0)
    patterns = np.frombuffer(random.bytes(2000 * dtype.itemsize), dtype)
    samples = np.concatenate([patterns, random.uniform(0, 120, 2000).astype(dtype), np.arange(20, dtype=dtype)])
    levels = Levels(dtype, Tolerance(absolute, relative))
    once = levels.rounded(samples, 9)
    assert once.dtype == dtype and once.tobytes() == levels.rounded(once, 9).tobytes()
    holes = ~np.isfinite(samples) | (samples == 9)
    assert once[holes].tobytes() == samples[holes].tobytes() and not (once[~holes] == 9).any()
    before, after = samples[~holes].astype(float), once[~holes].astype(float)
    assert (abs(after - before) <= absolute + relative * abs(before)).all()


@pytest.mark.parametrize(
    ("dtype", "tolerance", "rounded"),
    [
        ("uint16", Tolerance(4), [0, 9, 999, 1026, 30006]),
        ("uint16", Tolerance(0, 0.01), [1, 5, 1000, 1021, 30000]),
        ("float32", Tolerance(4), [0, 8, 1000, 1024, 30008]),
        ("int32", Tolerance(2, 0.005), [0, 4, 1006, 1020, 29953]),
    ],
)
def test_the_levels_that_stores_hold_stay_the_same(dtype, tolerance, rounded):
    samples = np.array([1, 5, 1000, 1022, 30005], dtype)
    assert Levels(samples.dtype, tolerance).rounded(samples, None).tolist() == rounded
