"""Sensor depth: far samples one by one, and near ones as a layer."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import graphcodec
from graphcodec.codec.auto import Method, decode_tile
from graphcodec.codec.auto.content import plausible_methods
from graphcodec.codec.auto.encoder import MethodEncoder
from graphcodec.codec.auto.sensor import best_parting, limits_to_try
from graphcodec.codec.auto.syntax import METHOD_BITS, Parting
from graphcodec.codec.frame import Frame
from graphcodec.core.distortion import ERROR_PER_BIT, squared_error
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.core.trace import Trace
from graphcodec.errors import FormatError, GraphcodecError
from graphcodec.tables import FIRST_SET, TableSet

FRAME = Frame(128, 96, 1, 16, 65535, 0, table_set=TableSet(2))
STEP, NEAR, FAR = 40, 1400, 4000


def room():
    """A near floor and a far wall, seen in whole levels of disparity: 2 to 6 apart on the floor, and 50 on the wall."""
    y, x = np.indices((96, 128))
    depth = np.where(y + x // 8 < 44, 4500 + 3 * x, 1500 - 6 * y + x)
    noise = np.random.default_rng(0).normal(0, 0.3, (48, 64)).repeat(2, 0).repeat(2, 1)
    depth = 400_000 / np.rint(400_000 / depth + noise)
    return (depth * ((x - 70) ** 2 + (y - 40) ** 2 > 80)).astype(np.int32)[:, :, None]


ROOM = room()


def coded(method, parting=None, effort=4):
    return MethodEncoder(method, ROOM, FRAME, effort, None, partings=[(STEP, parting)] if parting else None)(STEP)


@pytest.mark.parametrize("has_surface", [False, True])
@pytest.mark.parametrize(("limit", "has_far"), [(1, True), (NEAR, True), (4700, True), (65535, True), (5000, False)])
def test_every_parting_decodes_to_the_encoders_picture(limit, has_far, has_surface):
    tile, trace = coded(Method.SENSOR, Parting(limit, has_far, has_surface)), Trace.blank(96, 128)
    decoded = decode_tile(Coder(Direction.READ, tile.payload), ROOM.shape, FRAME, trace)
    assert np.array_equal(decoded, tile.picture)
    assert np.array_equal(decoded == 0, ROOM == 0)
    assert np.std(decoded - ROOM) < STEP / 3
    is_far = trace.labels == trace.names.index("sample by sample")
    assert np.mean(is_far != (ROOM[:, :, 0] > limit)) < 0.02  # some beside the limit change sides


def test_the_limit_falls_between_the_floor_and_the_wall_and_beats_either_coder_alone():
    def cost(tile):
        return 8 * len(tile.payload) + squared_error(tile.picture, ROOM) / (ERROR_PER_BIT * STEP**2)

    parting = best_parting(ROOM, FRAME, STEP, None)
    assert parting.has_far and ROOM[ROOM < FAR].max() == parting.limit
    assert cost(coded(Method.SENSOR)) < 0.9 * min(cost(coded(Method.SAMPLES)), cost(coded(Method.TEXTURE)))


def test_no_sample_is_far_where_the_noise_is_below_the_step_throughout():
    slope = 2000 + 9 * np.indices(ROOM.shape).sum(0) + np.random.default_rng(0).integers(8, size=ROOM.shape)
    assert not best_parting(slope.astype(np.int32), FRAME, STEP, None).has_far


@pytest.mark.parametrize("samples", [[[7]], [[7, 0, 9]], [[7, 7], [7, 7]]], ids=str)
def test_a_tile_without_detail_has_one_limit(samples):
    samples = np.array(samples, np.int32)[:, :, None]
    assert limits_to_try(samples, samples > 0, STEP) == [samples.max()]


def test_it_takes_the_place_of_texture_on_deep_frames_without_a_bound():
    assert {Method.SENSOR, Method.TEXTURE} & set(plausible_methods(ROOM, FRAME, 5, False)) == {Method.SENSOR}
    assert Method.SENSOR not in plausible_methods(ROOM, FRAME, 5, True)
    assert Method.SENSOR not in plausible_methods(ROOM, FRAME, 1, False)
    assert Method.SENSOR not in plausible_methods(ROOM // 32, replace(FRAME, bits=8, maxval=255), 5, False)


def test_a_file_of_sensor_depth_names_its_tables_and_meets_its_target():
    image = ROOM[:, :, 0].astype(np.uint16)
    data = graphcodec.encode(image, rmse=3, nodata=0, effort=4)
    info = graphcodec.info(data, verify=True)
    assert info["table_set"] == 2 and {"samples", "coefficients"} <= info["sections"].keys()
    # In so small a file the error moves in jumps.
    assert 1.5 < np.sqrt(np.mean((graphcodec.decode(data) - image.astype(float))[image > 0] ** 2)) <= 3


@pytest.mark.parametrize("frame", [replace(FRAME, channels=3), replace(FRAME, table_set=FIRST_SET)])
def test_colour_or_a_set_without_the_tables_is_damage(frame):
    coder = Coder(Direction.WRITE)
    coder.raw(Method.SENSOR, METHOD_BITS)
    with pytest.raises(FormatError, match="damaged: sensor depth"):
        decode_tile(Coder(Direction.READ, coder.finish()), (8, 8, frame.channels), replace(frame, nodata=None), None)


def test_the_trainer_writes_tables_like_the_shipped_ones(tmp_path):
    pytest.importorskip("torch")
    from graphcodec.training import sensor_texture

    Image.fromarray(ROOM[:, :, 0].astype(np.uint16)).save(path := tmp_path / "room.png")
    sensor_texture.train([path], tmp_path / "tables.npz", (sensor_texture.Round(2, (4,), 1),))
    with np.load(tmp_path / "tables.npz") as trained:
        shipped = FRAME.table_set.load("sensor_texture")
        assert {key: trained[key].shape for key in trained} == {key: array.shape for key, array in shipped.items()}
        assert all(np.isfinite(trained[key]).all() for key in trained)
    with pytest.raises(GraphcodecError, match="at least one 16-bit depth map"):
        sensor_texture.train([], tmp_path / "tables.npz")
