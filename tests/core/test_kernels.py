import math

import numpy as np
import pytest

from graphcodec.core import exact, probes, vector


@pytest.mark.parametrize("value", [1e-30, 1e-3, 0.5, 1.0, 1.4142, 1.4143, 7.0, 600.5])
def test_exact_functions_match_libm(value):
    expected = math.log2(value), 2**value, 1 / (1 + math.exp(-value))
    assert exact.evaluate(value) == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", vector.kernel_sets())
def test_every_instruction_set_gives_the_bits_of_plain_ordered_arithmetic(name):
    random = np.random.default_rng(1)
    try:
        for _ in range(60):
            rows, inner, columns = random.integers(1, [11, 40, 150])
            left = random.normal(size=(rows, inner)).astype(np.float32)
            right = random.normal(size=(inner, columns)).astype(np.float32)
            expected = np.maximum(sum(np.outer(left[:, k], right[k]) for k in range(inner)), 0)
            vector.use_kernels(name)
            product, energy = probes.rectified_product(left, right)
            vector.use_kernels("portable")
            assert np.array_equal(product, expected)
            assert energy == probes.rectified_product(left, right)[1] == pytest.approx((expected**2).sum(), rel=1e-4)
    finally:
        vector.use_kernels(vector.kernel_sets()[-1])


@pytest.fixture(params=vector.kernel_sets())
def each_instruction_set(request):
    vector.use_kernels(request.param)
    yield
    vector.use_kernels(vector.kernel_sets()[-1])


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize(("rows", "columns"), [(4, 4), (16, 4), (4, 8), (8, 16), (32, 32), (64, 64)])
def test_block_kernels_give_the_bits_of_plain_ordered_arithmetic(rows, columns):
    random = np.random.default_rng(rows + columns)
    block = (random.normal(size=(rows, columns)) * random.integers(2, size=(rows, columns))).astype(np.float32)
    factors = random.normal(size=(512, 64)).astype(np.float32)
    slope = int(random.integers(-512, 513))
    results = probes.block_results(block, factors, slope)

    assert np.array_equal(results["product"], sum(np.outer(block[:, k], factors[k, :columns]) for k in range(columns)))
    assert np.array_equal(results["sparse"], sum(a * row for a, row in zip(block.ravel(), factors, strict=False)))
    places = slope * np.arange(1, rows + 1)[:, None]
    flat = factors.ravel()
    terms = [flat[4 * (places >> 4 & 31) + k] * flat[511 + (places >> 9) + np.arange(columns) + k] for k in range(4)]
    assert np.array_equal(results["sheared"], (terms[0] + terms[1]) + (terms[2] + terms[3]))
    logarithms = ((1 + 3 * block * block).view(np.int32) - 0x3F800000) >> 10
    assert results["energy"] == np.float32(logarithms.sum()) / 8192


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize("columns", [1, 4, 13, 16, 33, 49, 100])
def test_mismatches_give_the_bits_of_plain_ordered_arithmetic(columns):
    random = np.random.default_rng(columns)
    line, values = (random.normal(1e4, 3, size).astype(np.float32) for size in (400, 21))
    offsets = random.integers(250, size=21, dtype=np.int32)
    differences = line[offsets[:, None] + np.arange(columns)] - values[:, None]
    differences -= differences[0].copy()
    expected = sum(differences * differences) - sum(differences) * sum(differences) * (np.float32(1) / 21)
    errors, least = probes.mismatches(line, offsets, values, columns)
    assert np.array_equal(errors, expected)
    assert least == expected.min()
    assert errors == pytest.approx(21 * differences.var(0), rel=1e-4)


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize(
    ("side", "spacing", "inputs", "outputs", "limit"), [(3, 1, 2, 16, 300), (1, 1, 12, 48, 2000), (3, 2, 32, 64, 32768)]
)
def test_convolution_is_exact_even_when_it_wraps(side, spacing, inputs, outputs, limit):
    random = np.random.default_rng(inputs)
    rows = random.integers(-limit, limit, (side, 8 + (side - 1) * spacing, inputs), np.int16)
    weights = random.integers(-limit, limit, (side, side * inputs // 2, outputs, 2), np.int16)
    biases = random.integers(-(limit**2), limit**2, outputs, np.int32)
    windows = np.stack([rows[:, x : x + side * spacing : spacing].reshape(side, -1, 2) for x in range(8)])
    sums = (np.einsum("xrkp,rkop->xo", windows, weights, dtype=np.int64) + biases).astype(np.int32)
    expected = np.clip(sums >> 12, 0, 32767)
    assert np.array_equal(probes.convolved_row(rows, weights, biases, spacing), expected)


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize("neighbours", range(6))
def test_a_step_of_the_trellis_gives_the_bits_of_plain_ordered_arithmetic(neighbours):
    random, odd = np.random.default_rng(neighbours), np.arange(32) >> 4
    costs, ended_costs = random.uniform([[0], [10]], [[9], [30]], (2, 32)).astype(np.float32)
    prices, errors, remaining = (random.uniform(0, 9, shape).astype(np.float32) for shape in ((5, 32), (2, 2), 2))
    sources, classes = random.integers(32, size=(2, 32)), random.integers(16, size=32, dtype=np.int32)
    words, clipped = random.integers(2**32, size=(2, 32)), random.integers(16, size=(2, 2))
    ages, doublings = random.integers(16, size=5), random.integers(2, size=5)
    paths = np.vstack([sources, costs.view(np.int32), words, ended_costs.view(np.int32), np.zeros(32, int)])
    paths = paths.astype(np.int32)
    offers = {"errors": errors, "remaining": remaining, "clipped": clipped, "ages": ages, "doublings": doublings}
    parities = probes.extend_paths(
        paths, prices, classes, offers | {"count": 7, "settled_activity": 2, "neighbours": neighbours}
    )

    activities = 2 + sum((words[ages[n] >> 3] >> 4 * (ages[n] & 7) & 15) << doublings[n] for n in range(neighbours))
    entries = classes[np.minimum(activities, 31)] + 16 * odd
    totals = np.array([costs + errors[odd, parity] + prices[2 * odd + parity, entries] for parity in range(2)])
    endings = np.vstack([ended_costs, totals + prices[4, entries] + remaining[:, None]])
    wins = np.take_along_axis(totals, sources, 1).argmin(0)
    origins = sources[wins, np.arange(32)]
    recent, older = words[:, origins]
    assert parities == (wins << np.arange(32)).sum()
    assert np.array_equal(paths[2].view(np.float32), totals[wins, origins])
    assert np.array_equal(paths[3], (recent << 4 | clipped[odd[origins], wins]).astype(np.int32))
    assert np.array_equal(paths[4], (older << 4 | recent >> 28).astype(np.int32))
    assert np.array_equal(paths[5].view(np.float32), endings.min(0))
    assert np.array_equal(paths[6], np.array([0, 14, 15])[endings.argmin(0)])
