"""numcodecs and Zarr, each the real library."""

import numcodecs
import numpy as np
import pytest
import zarr
import zarr.codecs.numcodecs

import graphcodec
import graphcodec.numcodecs
import graphcodec.zarr
from graphcodec.images.stacks import row_length

pytestmark = pytest.mark.filterwarnings("ignore:Numcodecs codecs are not in")

FINEST_STEP = 1 / 64  # every sample comes back
DEPTH = np.random.default_rng(0).integers(500, 900, (5, 12, 14), np.uint16)
COLOUR = np.random.default_rng(0).integers(0, 256, (12, 14, 4), np.uint8)
KINDS = ["format 2", "format 3", "shards", "compressed"]


def create(kind, like, chunks, fill=0, filters=None, **options):
    layout = {"serializer": graphcodec.zarr.Graphcodec(**options), "compressors": None}
    layout = {
        "format 2": {"compressors": graphcodec.numcodecs.Graphcodec(**options), "zarr_format": 2},
        "format 3": layout,
        "shards": layout | {"shards": tuple(2 * length for length in chunks)},
        "compressed": layout | {"compressors": "auto"},
    }[kind]
    return zarr.create_array(
        {}, shape=like.shape, chunks=chunks, dtype=like.dtype, fill_value=fill, filters=filters, **layout
    )


def rmse(found, original):
    return np.sqrt(np.mean((found.astype(float) - original) ** 2))


@pytest.mark.parametrize(("dtype", "order"), [("<u2", "C"), (">u2", "C"), ("<u2", "F")])
def test_zarr_format_2_keeps_byte_order_and_layout(tmp_path, dtype, order):
    options = {"compressors": graphcodec.numcodecs.Graphcodec(step=FINEST_STEP), "zarr_format": 2, "order": order}
    zarr.create_array(tmp_path, shape=DEPTH.shape, chunks=(2, 12, 8), dtype=dtype, **options)[:] = DEPTH
    assert np.array_equal(zarr.open_array(tmp_path)[:], DEPTH)


@pytest.mark.parametrize("shards", [None, (4, 12, 14)])
def test_zarr_format_3_keeps_its_options_and_its_target(tmp_path, shards):
    codec = graphcodec.zarr.Graphcodec(rmse=np.float32(4))
    options = {"serializer": codec, "compressors": None, "shards": shards}
    zarr.create_array(tmp_path, shape=DEPTH.shape, chunks=(2, 12, 7), dtype=np.uint16, **options)[:] = DEPTH
    stack = zarr.open_array(tmp_path)
    assert stack.serializer == codec and 0 < np.mean((stack[:].astype(int) - DEPTH) ** 2) <= 16


def test_numcodecs_codes_colour_and_refuses_damage():
    codec = numcodecs.get_codec({"id": "graphcodec", "channel_axis": True, "step": FINEST_STEP})
    data = codec.encode(COLOUR[None])
    assert np.array_equal(codec.decode(data, out=np.empty_like(COLOUR)), COLOUR)
    for damaged in (data[:-1], data + b"\0", b"\1" + data[1:]):
        with pytest.raises(graphcodec.FormatError):
            codec.decode(damaged)
    with pytest.raises(graphcodec.OptionError, match="unknown option level"):
        graphcodec.numcodecs.Graphcodec(level=3)


def test_a_store_is_lossless_unless_asked_otherwise():
    assert graphcodec.numcodecs.Graphcodec().encode(DEPTH[0]).endswith(graphcodec.encode(DEPTH[0], lossless=True))


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        (".zarray", {"compressors": graphcodec.numcodecs.Graphcodec(), "zarr_format": 2}),
        ("zarr.json", {"serializer": graphcodec.zarr.Graphcodec(), "compressors": None}),
    ],
)
def test_a_store_with_a_later_option_is_read_but_not_written(tmp_path, name, layout):
    zarr.create_array(tmp_path, data=DEPTH[0], **layout)
    path = tmp_path / name
    path.write_text(path.read_text().replace('"channel_axis"', '"later": [1], "channel_axis"'))
    stack = zarr.open_array(tmp_path)
    with pytest.raises(graphcodec.OptionError, match="unknown option later"):
        stack[:] = DEPTH[1]
    assert np.array_equal(stack[:], DEPTH[0])


@pytest.mark.parametrize("kind", KINDS)
def test_a_bound_holds_however_a_chunk_is_written(kind):
    stack = create(kind, DEPTH, DEPTH.shape, fill=65534, max_error=4, effort=1)
    for frame in range(3):
        stack[frame] = DEPTH[frame]
    for row in range(0, 12, 3):
        assert (stack[3:, row:] == 65534).all()
        stack[3:, row : row + 3] = DEPTH[3:, row : row + 3]
    stack[:] = stack[:]
    assert abs(stack[:].astype(int) - DEPTH).max() == 4


def test_a_bound_keeps_holes_and_alpha():
    stack = create("format 3", COLOUR, COLOUR.shape, channel_axis=True, max_error=20, nodata=41)
    stack[:] = COLOUR
    assert np.array_equal(stack[:] == 41, COLOUR == 41) and np.array_equal(stack[:, :, 3], COLOUR[:, :, 3])
    assert abs(stack[:].astype(int) - COLOUR).max() == 20


@pytest.mark.parametrize("kind", ["format 3", "shards"])
def test_a_target_holds_when_frames_and_rows_are_written_one_by_one(kind):
    stack = create(kind, DEPTH, DEPTH.shape, rmse=9, max_error=20, effort=1)
    for frame in range(4):
        stack[frame] = DEPTH[frame]
    for row in range(0, 12, 3):
        stack[4, row : row + 3] = DEPTH[4, row : row + 3]
    assert all(0 < rmse(found, frame) <= 9 for found, frame in zip(stack[:], DEPTH, strict=True))
    assert abs(stack[:].astype(int) - DEPTH).max() <= 20


@pytest.mark.parametrize("kind", ["format 2", "format 3"])
@pytest.mark.parametrize(
    ("fill", "hole", "options"),
    [(65535, 700, {}), (65535, 0, {}), (0, 700, {"nodata": None}), (0, 700, {"mode": "dct"})],
)
def test_padding_counts_in_no_target_and_stays_the_fill_value(kind, fill, hole, options):
    frame = DEPTH[0].copy()
    frame[2, 2] = hole
    stack = create(kind, frame, (32, 32), fill, rmse=9, **options)
    stack[:] = frame
    assert rmse(stack[:], frame) <= 9 and (stack[2, 2] == 0) == (hole == 0)
    assert (rmse(stack[:], frame) > 0) == (hole != 0 and "mode" not in options)
    stack.resize((32, 32))
    assert (stack[12:] == fill).all() and (stack[:, 14:] == fill).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["Delta", "FixedScaleOffset"])
def test_filters_before_the_codec_lose_nothing_more(kind, name):
    settings = {"dtype": "<u2"} | ({"offset": 400, "scale": 1} if name == "FixedScaleOffset" else {})
    module = numcodecs if kind == "format 2" else zarr.codecs.numcodecs
    stack = create(kind, DEPTH, (2, 12, 14), 500, [getattr(module, name)(**settings)], max_error=4, effort=1)
    stack[:] = DEPTH
    assert np.array_equal(stack[:], DEPTH)


def test_the_rows_of_a_flattened_chunk_are_found():
    rows, columns = np.mgrid[:48, :60]
    assert row_length((1000 + 3 * rows + 5 * columns).astype(np.uint16).ravel()) == 60
    assert row_length(np.zeros(13, np.uint8)) == 13


@pytest.mark.parametrize(
    ("kind", "shape", "dtype", "options", "cause"),
    [
        ("format 3", (9,), "u2", {}, "at least 2 axes"),
        ("shards", (9, 9), "u2", {"channel_axis": True}, "at least 3 axes"),
        ("format 3", (9, 9, 5), "u1", {"channel_axis": True}, "at most 4 channels"),
        ("format 3", (9, 9), "i8", {}, "int64"),
        ("shards", (9, 9), "c8", {}, "complex64"),
        ("format 3", (9, 9), "u1", {"nodata": 300}, "nodata"),
        ("format 3", (20000, 20000), "u1", {}, "over the limit"),
    ],
)
def test_an_array_that_cannot_be_stored_is_not_created(kind, shape, dtype, options, cause):
    with pytest.raises(graphcodec.GraphcodecError, match=cause):
        create(kind, np.broadcast_to(np.zeros((), dtype), shape), shape, **options)


@pytest.mark.parametrize("kind", ["format 3", "shards"])
def test_only_the_frames_asked_for_are_decoded_or_coded(kind, monkeypatch):
    stack = create(kind, DEPTH, DEPTH.shape, effort=1)
    stack[:] = DEPTH
    calls = []
    for name in ("decode", "encode"):
        call = getattr(graphcodec, name)
        monkeypatch.setattr(graphcodec, name, lambda *a, name=name, call=call, **k: calls.append(name) or call(*a, **k))
    assert np.array_equal(stack[1:5:2, 3], DEPTH[1:5:2, 3]) and calls == ["decode"] * 2
    stack[2] = DEPTH[0]
    assert calls[2:] == ["encode"] and np.array_equal(stack[:], DEPTH[[0, 1, 0, 3, 4]])


@pytest.mark.parametrize(
    ("way", "selection"),
    [
        ("oindex", np.s_[4, 1, 5]),
        ("oindex", np.s_[1:, ::5, 3]),
        ("oindex", np.s_[[0, 3, 4], 2, [1, 9]]),
        ("oindex", np.s_[1, :, [1, 2, 9]]),
        ("oindex", np.s_[[True, False, False, True, True], :, :]),
        ("vindex", np.s_[[0, 4, 4], [1, 2, 11], [13, 0, 5]]),
        ("vindex", DEPTH > 890),
    ],
)
def test_each_kind_of_selection_acts_as_with_zarrs_own_codec(way, selection):
    ours, plain = create("format 3", DEPTH, (3, 12, 8), effort=1), zarr.create_array({}, data=DEPTH, chunks=(3, 12, 8))
    ours[:] = DEPTH
    part = getattr(plain, way)[selection]
    assert np.array_equal(getattr(ours, way)[selection], part)
    for values in (part + 1000, 7):
        getattr(ours, way)[selection] = getattr(plain, way)[selection] = values
        assert np.array_equal(ours[:], plain[:])


def test_a_chunk_of_fill_values_is_not_stored():
    stack = create("format 3", DEPTH, DEPTH.shape, 9, effort=1)
    stack[1] = DEPTH[1]
    assert stack.nchunks_initialized == 1
    stack[1] = 9
    assert stack.nchunks_initialized == 0
