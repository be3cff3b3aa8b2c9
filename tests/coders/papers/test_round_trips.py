"""Every mode through its tile encoder and decoder."""

import itertools

import numpy as np
import pytest

from graphcodec.codec.frame import Frame
from graphcodec.codec.recipe_tiles import tile_encoder
from graphcodec.coders.papers.engine.tile import TileCoder, bit_price
from graphcodec.coders.papers.modes import Recipe, load_mode, recipe_from_bytes
from graphcodec.coders.papers.modes.built_in import BUILT_IN, Combination
from graphcodec.coders.papers.modes.parts import COEFFICIENT_CODERS, GRAPHS, PREDICTORS
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.core.steps import LARGEST_STEP, SMALLEST_STEP
from graphcodec.core.trace import LEFT_LINK, UPPER_LINK, Trace
from graphcodec.errors import FormatError
from graphcodec.tables import FIRST_SET

VARIATIONS = [
    "ip-gwp-ggft:choice=zeros",
    "ip-gwp-ggft:block=16",
    "gwp-gft:block=4,lambda=4,rounding=0.1",
    "intra-dct:block=16",
    "ip-adst:scan=zigzag,block=16",
    "pintra-ggft:threshold=0.2,means=everywhere,paths=straight",
    "pintra-ggft:threshold=0.2,means=everywhere,precision=whole,labels=along",
    "eintra-gft:edge-choice=best-threshold,choice=zeros",
    "lifting:contour=threshold,prediction-choice=error,rerounding=off",
    "depth-lifting:coarsening=pure-two-hop,prediction-choice=error,levels=3",
]
every_mode = pytest.mark.parametrize("mode", [*BUILT_IN, *VARIATIONS])


def scene(rng, shape, maxval):
    """A slope, a disc in front of it, and a little noise."""
    y, x, channel = np.indices(shape)
    disc = np.hypot(y - shape[0] / 2, x - shape[1] / 2) < min(shape[:2]) / 3
    samples = 0.1 + 0.004 * x + 0.1 * channel + 0.5 * disc + rng.normal(0, 0.004, shape)
    return np.rint(np.clip(samples, 0, 1) * maxval).astype(np.int32)


def decode(payload, shape, mode, maxval, trace=None):
    recipe = recipe_from_bytes(load_mode(mode).to_bytes())
    return TileCoder(Coder(Direction.READ, payload), recipe, shape, maxval, FIRST_SET, trace).code()


def round_trip(samples, mode, maxval, step, trace=None):
    coded = tile_encoder(load_mode(mode), Frame(1, 1, 1, 16, maxval), max(np.ptp(samples), 1))(samples, step)
    assert np.array_equal(decode(coded.payload, samples.shape, mode, maxval, trace), coded.picture)
    assert coded.picture.min() >= 0 and coded.picture.max() <= maxval
    return coded


@every_mode
def test_the_decoder_gets_the_encoders_picture(mode):
    rng = np.random.default_rng(1)
    for height, width in [(1, 1), (1, 19), (21, 1), *rng.integers(2, 36, (5, 2))]:
        maxval = int(rng.choice([1, 255, 1023, 65535]))
        samples = scene(rng, (height, width, rng.choice([1, 3])), maxval)
        step = maxval * 2 ** rng.uniform(-7, -2)
        errors = round_trip(samples, mode, maxval, step).picture - samples
        assert np.sqrt(np.mean(errors**2.0)) < 2 * step + 1


@every_mode
@pytest.mark.parametrize("channels", [1, 3])
def test_the_smallest_step_is_exact_and_the_largest_is_safe(mode, channels):
    rng = np.random.default_rng(2)
    shape = (11, 16, channels)
    extremes = 65535 * rng.integers(0, 2, shape)
    bands = [rng.integers(0, 65536, shape), extremes, np.full(shape, 65535), scene(rng, shape, 300)]
    samples = np.concatenate(bands).astype(np.int32)
    assert np.array_equal(round_trip(samples, mode, 65535, SMALLEST_STEP).picture, samples)
    assert len(round_trip(samples, mode, 65535, LARGEST_STEP).payload) < 60


@every_mode
def test_any_payload_gives_a_picture_or_an_error(mode):
    rng = np.random.default_rng(3)
    shape = (20, 27, 1)
    payload = round_trip(scene(rng, shape, 255), mode, 255, 4).payload
    damaged = [payload[:cut] + rng.bytes(200) for cut in rng.integers(0, len(payload), 12)]
    for bad in [b"", b"\xff" * 400, *damaged]:
        try:
            picture = decode(bad, shape, mode, 255)
        except FormatError:
            continue
        assert picture.shape == shape and picture.min() >= 0 and picture.max() <= 255


def test_the_trace_shows_blocks_and_their_candidates():
    stripes = np.tile(np.random.default_rng(4).integers(0, 256, 20, np.int32), (30, 1))[:, :, None]
    trace = Trace.blank(30, 20)
    round_trip(stripes, "ip-adst", 255, 4, trace)
    assert {trace.names[label] for label in trace.labels[8:].ravel()} == {"vertical/uniform/adst"}
    assert (trace.borders[8, 8], trace.borders[9, 8], trace.borders[9, 9]) == (LEFT_LINK | UPPER_LINK, LEFT_LINK, 0)
    assert not trace.cuts.any()


@pytest.mark.parametrize("mode", ["pintra-ggft", "depth-lifting", "intra-gft"])
def test_the_trace_shows_the_edges_sent(mode):
    samples = np.zeros((8, 8, 1), np.int32)
    samples[:, 3:] = 200
    trace = Trace.blank(8, 8)
    round_trip(samples, mode, 255, 4, trace)
    assert np.array_equal(trace.cuts, LEFT_LINK * (np.indices((8, 8))[1] == 3))


def test_parts_combine_freely():
    rng = np.random.default_rng(5)
    samples = scene(rng, (17, 18, 1), 255)
    for names in itertools.product(PREDICTORS, GRAPHS, ["gft", "ggft", "lifting"]):
        changes = {"coefficients": rng.choice(list(COEFFICIENT_CODERS)), "choice": rng.choice(["rd", "zeros"])}
        changes["block"] = 8 if names[1] == "trained" else rng.choice([4, 8]).item()
        recipe = Recipe("", changes, (Combination(*names),), "mixed")
        coded = tile_encoder(recipe, Frame(1, 1, 1, 8, 255), 255)(samples, 3)
        reader = Coder(Direction.READ, coded.payload)
        assert np.array_equal(TileCoder(reader, recipe, samples.shape, 255, FIRST_SET).code(), coded.picture)
        assert np.abs(coded.picture - samples).max() < 12


@pytest.mark.parametrize(
    ("mode", "baseline"),
    [("ip-gwp-ggft", "dct"), ("pintra-ggft", "eintra-dct"), ("lifting", "intra-dct"), ("depth-lifting", "depth-dct")],
)
def test_each_method_beats_its_baseline_on_a_disc(mode, baseline):
    samples = scene(np.random.default_rng(6), (96, 96, 1), 255)
    codings = [round_trip(samples, name, 255, 12) for name in (mode, baseline)]
    ours, theirs = (np.sum((coded.picture - samples) ** 2) + 14 * 8 * len(coded.payload) for coded in codings)
    assert ours < theirs


@pytest.mark.parametrize(("mode", "diagonal"), [("intra-dct", -1), ("intra-dct", 1), ("depth-dct", -1)])
def test_directional_prediction_continues_diagonal_stripes(mode, diagonal):
    y, x = np.indices((64, 64))
    samples = np.rint(128 + 100 * np.sin((x + diagonal * y) / 4)).astype(np.int32)[:, :, None]
    assert len(round_trip(samples, mode, 255, 16).payload) < 0.6 * len(round_trip(samples, "dct", 255, 16).payload)


@pytest.mark.parametrize("mode", ["ip-gwp-ggft", "pintra-ggft"])
def test_thresholds_follow_the_range_of_the_data(mode):
    samples = scene(np.random.default_rng(7), (64, 64, 1), 255)
    narrow, wide = (len(round_trip(samples * scale, mode, 255 * scale, 8 * scale).payload) for scale in (1, 257))
    assert wide == pytest.approx(narrow, rel=0.15)


def cost(samples, mode, step):
    coded = round_trip(samples, mode, 255, step)
    return np.sum((coded.picture - samples) ** 2) + bit_price(load_mode(mode), step, 1) * 8 * len(coded.payload)


def disc_and_speckle():
    samples = scene(np.random.default_rng(8), (64, 128, 1), 255)
    samples[:, :32] += np.random.default_rng(9).integers(0, 90, (64, 32, 1), np.int32)
    return samples


@pytest.mark.parametrize("mode", ["pintra-ggft", "eintra-gft", "eintra-adst", "eintra-dct"])
def test_choosing_the_threshold_pays_on_texture(mode):
    samples = disc_and_speckle()
    assert cost(samples, f"{mode}:edge-choice=best-threshold", 12) < 0.9 * cost(samples, f"{mode}:threshold=0.9", 12)


def test_an_outline_is_sent_and_speckle_of_its_height_is_not():
    samples = np.full((64, 128, 1), 60, np.int32)
    samples[:, :32] += (
        80 * np.random.default_rng(9).integers(0, 2, (64, 32, 1), np.int32) * (np.arange(32) % 4 == 1)[:, None]
    )
    samples[:, :32] += np.random.default_rng(10).integers(0, 60, (64, 32, 1), np.int32)
    y, x = np.indices((64, 128))
    samples[np.hypot(y - 32, x - 85) < 25] += 80
    sent = {}
    for choice in ("threshold", "rd"):
        trace = Trace.blank(64, 128)
        round_trip(samples, f"pintra-ggft:edge-choice={choice}", 255, 8, trace)
        sent[choice] = np.count_nonzero(trace.cuts[:, :40]), np.count_nonzero(trace.cuts[:, 40:])
    assert sent["rd"][0] < sent["threshold"][0] / 4 and sent["rd"][1] == sent["threshold"][1] > 0


def test_the_threshold_contour_is_the_chain_through_the_largest_difference():
    samples = np.full((8, 8, 1), 128, np.int32)
    samples[2:, 3:6] += 100  # no staircase goes up, across and down again
    samples[0, 0] += 30
    trace = Trace.blank(8, 8)
    round_trip(samples, "intra-gft:contour=threshold", 255, 4, trace)
    expected = np.zeros((8, 8), int)
    expected[2:, [3, 6]] = LEFT_LINK
    expected[2, 3:6] |= UPPER_LINK
    assert np.array_equal(trace.cuts, expected)


@pytest.mark.parametrize(
    ("mode", "change"),
    [("intra-gft", "prediction-choice=error"), ("depth-gft", "prediction-choice=error"), ("lifting", "rerounding=off")],
)
def test_the_papers_simpler_encoders_cost_more(mode, change):
    samples = scene(np.random.default_rng(6), (64, 64, 1), 255)
    assert cost(samples, f"{mode}:quantiser=plain", 6) < cost(samples, f"{mode}:quantiser=plain,{change}", 6)
