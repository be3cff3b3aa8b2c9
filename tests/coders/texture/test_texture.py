from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from graphcodec.coders.texture.format.decoder import decode_texture
from graphcodec.coders.texture.format.header import RARE, TileLayout
from graphcodec.coders.texture.format.tables import texture_tables
from graphcodec.coders.texture.search import pace
from graphcodec.coders.texture.search.efforts import EFFORTS
from graphcodec.coders.texture.search.encoder import TextureEncoder, texture_encoder
from graphcodec.coders.texture.search.tree_search import TreeSearch
from graphcodec.core import vector
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.core.trace import Trace
from graphcodec.errors import FormatError, NewerFormatError
from graphcodec.tables import FIRST_SET

TESTDATA = Path(__file__).parents[3] / "testdata"
PHOTO = np.array(Image.open(TESTDATA / "photo.png").convert("RGB"), np.int32)
COLOUR = PHOTO[32:96, 32:128]
GREY = COLOUR[..., 1:2]
DEPTH = np.array(Image.open(TESTDATA / "depth16.png"), np.int32)[:96, :128, None]


def write(encoder, step):
    coder = Coder(Direction.WRITE)
    picture = encoder.encode(coder, step)
    return coder.finish(), picture


def round_trip(samples, step, effort=3, maxval=255, **known):
    """The bytes and the picture, once the decoder has given the encoder's picture."""
    data, picture = write(texture_encoder(samples, maxval, FIRST_SET, effort, **known), step)
    decoded = decode_texture(Coder(Direction.READ, data), samples.shape, maxval, FIRST_SET, **known)
    assert decoded.dtype == np.int32
    assert np.array_equal(decoded, picture)
    return data, picture


def cost(samples, step, data, picture):
    return 8 * len(data) + ((picture - samples) ** 2).sum() / (0.1 * step * step)


@pytest.mark.parametrize("effort", [1, 5])
@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 70, 3), (67, 1, 1), (5, 9, 3), (65, 66, 1)])
def test_any_shape_comes_back_close(shape, effort):
    samples = PHOTO[: shape[0], : shape[1], : shape[2]]
    _, picture = round_trip(samples, 6, effort)
    assert np.mean((picture - samples) ** 2) < 16


def test_higher_efforts_cost_less():
    costs = [cost(GREY, 12, *round_trip(GREY, 12, effort)) for effort in (1, 3, 9)]
    assert costs == sorted(costs, reverse=True)


def test_noise_cannot_make_the_widest_search_run_away(monkeypatch):
    works = []

    class Counting:
        def __init__(self, *arguments):
            self.search = TreeSearch(*arguments)

        def search_root(self, number):
            works.append(self.search.search_root(number))
            return works[-1]

    monkeypatch.setattr(pace, "TreeSearch", Counting)
    noise = np.random.default_rng(0).integers(100, 140, (16, 64 * 8, 1), dtype=np.int32)
    effort = replace(EFFORTS[9], most_work=25)
    write(TextureEncoder(noise, TileLayout(noise.shape, 255, None, None), effort, texture_tables(FIRST_SET)), 6)
    allowance = effort.most_work * pace.ROOT_SAMPLES
    assert works[0] > 2 * allowance
    assert np.mean(works[2:]) < allowance


@pytest.mark.parametrize("effort", range(1, 10))
def test_every_effort_decodes_colour(effort):
    samples = COLOUR[:24, :36]
    _, picture = round_trip(samples, 10, effort)
    assert np.mean((picture - samples) ** 2) < 25


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("step", [2**-6, 300, 2**22])
def test_extreme_samples_and_steps(step, channels):
    samples = 65535 * np.random.default_rng(0).integers(2, size=(20, 20, channels), dtype=np.int32)
    _, picture = round_trip(samples, step, maxval=65535)
    assert np.sqrt(np.mean((picture - samples.astype(float)) ** 2)) <= step


def test_a_flat_tile_takes_a_few_bytes():
    data, picture = round_trip(np.full((128, 128, 1), 77, np.int32), 8, 5)
    assert len(data) < 16
    assert np.abs(picture - 77).max() <= 1


def test_the_scale_of_the_samples_does_not_matter():
    narrow, _ = round_trip(GREY, 12)
    wide, _ = round_trip(GREY * 256, 12 * 256, maxval=255 * 256)
    assert len(wide) == pytest.approx(len(narrow), rel=0.02)


@pytest.mark.parametrize("step", [2, 12])
def test_small_values_far_from_mid_range_fare_as_well(step):
    errors = [np.mean((round_trip(GREY, step, 2, maxval)[1] - GREY) ** 2) for maxval in (255, 65535)]
    assert errors[1] < 1.2 * errors[0]


def test_the_values_in_holes_do_not_reach_the_file():
    holes = (np.random.default_rng(0).random((12, 16)) < 0.3).repeat(8, 0).repeat(8, 1) | (DEPTH[..., 0] == 0)
    holes = np.roll(holes, 3, (0, 1)) | (DEPTH[..., 0] == 0)
    files = [
        round_trip(np.where(holes[..., None], filler, DEPTH), 30, maxval=65535, holes=holes.astype(np.uint8))
        for filler in (0, 60000)
    ]
    assert files[0][0] == files[1][0]
    assert np.sqrt(np.mean((files[0][1] - DEPTH)[~holes] ** 2)) < 15


def test_a_tile_of_holes_is_only_a_header():
    data, _ = round_trip(GREY, 8, holes=np.ones(GREY.shape[:2], np.uint8))
    assert len(data) <= 5


def test_only_what_the_base_leaves_is_coded():
    data, picture = round_trip(COLOUR, 8, base=COLOUR.astype(np.float32))
    assert len(data) < 16
    assert np.abs(picture - COLOUR).max() <= 1


def test_nearby_steps_reuse_the_search_and_still_steer_the_error():
    samples = PHOTO[:128, :192]
    encoder = texture_encoder(samples, 255, FIRST_SET, 1)
    first, finer, coarser, again = (write(encoder, step) for step in (12, 11.6, 12.4, 12))
    errors = [((picture - samples) ** 2).sum() for _, picture in (finer, first, coarser)]
    assert errors[0] < errors[1] < errors[2]
    assert again[0] == first[0]
    assert np.array_equal(decode_texture(Coder(Direction.READ, coarser[0]), samples.shape, 255, FIRST_SET), coarser[1])


def test_every_instruction_set_writes_the_same_file():
    files = set()
    try:
        for name in vector.kernel_sets():
            vector.use_kernels(name)
            data, picture = round_trip(COLOUR[:32, :48], 10, 6)
            files.add(data + picture.tobytes())
    finally:
        vector.use_kernels(vector.kernel_sets()[-1])
    assert len(files) == 1


def test_the_trace_and_the_accounts_describe_the_tile():
    data, _ = round_trip(GREY[:62, :90], 10, 5)
    coder, trace = Coder(Direction.READ, data), Trace.blank(62, 90)
    decode_texture(coder, (62, 90, 1), 255, FIRST_SET, trace=trace)
    assert trace.borders[:, 64].all()
    assert not trace.borders[1::4, 1::4].any()
    assert {"DCT", "ADST"} <= {trace.names[label] for label in np.unique(trace.labels)}
    assert sum(coder.bits_by_section().values()) == pytest.approx(8 * len(data), abs=16)


def test_an_unknown_tool_asks_for_a_newer_version():
    coder = Coder(Direction.WRITE)
    coder.bit(1, RARE)
    with pytest.raises(NewerFormatError):
        decode_texture(Coder(Direction.READ, coder.finish()), (8, 8, 1), 255, FIRST_SET)


def test_damaged_payloads_give_an_error_or_a_picture_in_range():
    random = np.random.default_rng(0)
    data, _ = round_trip(COLOUR[:20, :36], 6, 5)
    pictures = 0
    for trial in range(150):
        kept = int(random.integers(len(data))) if trial % 2 else 0
        tail = bytes([255] * 200) if trial % 10 == 1 else random.bytes(200)
        try:
            picture = decode_texture(Coder(Direction.READ, data[:kept] + tail), (20, 36, 3), 255, FIRST_SET)
        except FormatError:
            continue
        pictures += 1
        assert 0 <= picture.min() <= picture.max() <= 255
    assert pictures
