import numpy as np
import pytest

from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.syntax import Surface, code_surface
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.coders.surface.search.efforts import EFFORTS, SurfaceEffort
from graphcodec.coders.surface.search.encoder import SurfaceEncoder
from graphcodec.core.distortion import ERROR_PER_BIT
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.scenes import SENSORS, render
from graphcodec.tables import FIRST_SET, newest_set

TABLES = surface_tables(newest_set())


def round_trip(encoder, step):
    writer = Coder(Direction.WRITE)
    picture = encoder.encode(writer, step)
    data = writer.finish()
    decoded = code_surface(Coder(Direction.READ, data), Surface(Lattice(encoder.holes)), TABLES)
    assert np.array_equal(decoded, picture)
    return data, picture


@pytest.mark.parametrize("seed", range(24))
def test_the_encoders_picture_is_the_decoders(seed):
    random = np.random.default_rng(seed)
    height, width = random.integers(1, 3 if seed < 4 else 70, 2)
    samples = render(seed, 80, 80, list(SENSORS)[seed % len(SENSORS)])[-height:, :width]
    encoder = SurfaceEncoder(samples, (samples == 0) & (seed % 2 == 0), EFFORTS[seed % 6 + 1], TABLES)
    step = (samples.max() + 1.0) * 2 ** random.uniform(-9, 2)
    for nearby in (1, 1.1):
        _, picture = round_trip(encoder, step * nearby)
        assert np.mean(np.where(encoder.holes, 0, picture - samples) ** 2) < max(step, 0.5) ** 2


def test_an_edge_stays_sharp_and_flat_on_both_sides():
    y, x = np.mgrid[:64, :64]
    samples = np.where(3 * x + y > 120, 200, 60)
    data, picture = round_trip(SurfaceEncoder(samples, samples < 0, EFFORTS[5], TABLES), 30)
    assert np.abs(picture - samples).max() < 1
    assert len(data) < 30


@pytest.mark.parametrize("seed", range(3))
def test_no_effort_above_the_default_does_worse_than_the_one_before(seed):
    samples, costs = render(seed, 64, 64, "structured-light"), []
    for effort in (5, 7, 9):
        encoder, writer = (
            SurfaceEncoder(samples, samples < 0, EFFORTS[effort], TABLES),
            Coder(Direction.WRITE),
        )
        surface = encoder.search(16)
        error = np.sum((np.rint(encoder.write(writer, surface)) - samples) ** 2, dtype=float)
        costs.append(round(writer.tell() + error / (ERROR_PER_BIT * surface.step**2), 2))
    assert costs == sorted(costs, reverse=True)


def test_the_filter_lowers_the_error():
    samples = render(5, 128, 128, "disparity")
    encoders = (SurfaceEncoder(samples, samples < 0, SurfaceEffort(filters=on), TABLES) for on in (False, True))
    plain, filtered = (np.mean((round_trip(encoder, 20)[1] - samples) ** 2) for encoder in encoders)
    assert filtered < 0.95 * plain


def test_a_filter_that_earns_nothing_is_left_off():
    y, x = np.mgrid[:48, :48]
    samples = np.where(x > y, 200, 60)
    plain, filtered = (
        round_trip(SurfaceEncoder(samples, samples < 0, SurfaceEffort(filters=on), TABLES), 20)[0]
        for on in (False, True)
    )
    assert filtered == plain


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("tables", [TABLES, surface_tables(FIRST_SET)], ids=["newest", "first"])
def test_any_bytes_decode_to_some_picture(tables, seed):
    random = np.random.default_rng(seed)
    holes = random.random(random.integers(1, 40, 2)) < 0.1
    data = random.bytes(400) if seed else b"\xff" * 4000
    assert code_surface(Coder(Direction.READ, data), Surface(Lattice(holes)), tables).shape == holes.shape
