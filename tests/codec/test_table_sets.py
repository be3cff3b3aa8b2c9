"""A file's header picks its tables, so files of several sets open side by side."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import graphcodec
from conformance.pictures import PHOTO, read
from graphcodec import tables
from graphcodec.codec.assembly import Assembler
from graphcodec.codec.auto import Method
from graphcodec.codec.auto.encoder import MethodEncoder
from graphcodec.codec.auto.table_needs import MASK_TABLES, METHOD_TABLES, WAVEFRONT_TABLES
from graphcodec.codec.container import Container, pack, unpack
from graphcodec.codec.encoder import StepEncoder
from graphcodec.codec.frame import Frame
from graphcodec.codec.options import Options
from graphcodec.codec.recipe_tiles import RECIPE_TABLES
from graphcodec.codec.source import describe
from graphcodec.scenes import render
from graphcodec.tables import FIRST_SET, TableSet, table_set_numbered

DEPTH = render(4, 48, 40, "kinect")
SHIPPED = tables.FOLDER


@pytest.fixture
def second_set(tmp_path, monkeypatch):
    """Makes a set 2, the newest, in which one table differs from set 1."""
    shutil.copytree(SHIPPED / "1", tmp_path / "1")
    (tmp_path / "2").mkdir()
    monkeypatch.setattr(tables, "FOLDER", tmp_path)

    def with_other(name):
        arrays = {
            key: np.roll(array, 1, 0) if "biases" in key or key == "labels" else array
            for key, array in FIRST_SET.load(name).items()
        }
        np.savez(tmp_path / "2" / f"{name}.npz", **arrays)
        return table_set_numbered(2)

    return with_other


def relabelled(data, table_set):
    container = unpack(data, None)
    return pack(replace(container, frame=replace(container.frame, table_set=table_set)))


def decodes_to(data, picture):
    try:
        return np.array_equal(graphcodec.decode(data), picture)
    except graphcodec.FormatError:
        return False


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("holes", Method.SAMPLES),
        ("depth_samples", Method.SAMPLES),
        ("texture", Method.TEXTURE),
        ("restoration", Method.TEXTURE),
    ],
)
def test_files_of_two_sets_decode_in_one_process(second_set, name, method):
    files = {}
    for table_set in (FIRST_SET, second_set(name)):
        frame = replace(describe(DEPTH, Options(), None).frame, table_set=table_set)
        coded = MethodEncoder(method, DEPTH.astype(np.int32)[:, :, None], frame, 4, None)(60)
        files[table_set.number] = pack(Container(frame, [coded.payload])), coded.picture[:, :, 0]
    for number, (data, picture) in files.items():
        assert decodes_to(data, picture)
        assert graphcodec.info(data)["table_set"] == number
    # An encoder may leave off a filter whose table is scrambled, so only one of the files need depend on its set.
    swapped = [(relabelled(data, table_set_numbered(3 - number)), picture) for number, (data, picture) in files.items()]
    assert not all(decodes_to(data, picture) for data, picture in swapped)


def test_a_surface_names_set_2_and_is_another_under_set_1():
    data = graphcodec.encode(read("depth8")[:96, :96], step=14, effort=3)
    info = graphcodec.info(data, verify=True)
    assert info["table_set"] == 2 and "edges" in info["sections"]
    assert not decodes_to(relabelled(data, FIRST_SET), graphcodec.decode(data))


def test_a_recipe_takes_its_graphs_from_the_set_of_the_file(second_set):
    options = Options(mode="depth-gft-trained", step=4)
    image = render(3, 48, 40, "disparity")
    source = describe(image, options, None)
    source = replace(source, frame=replace(source.frame, table_set=second_set("graphs")))
    data = StepEncoder(Assembler(source, options, {}, None), step=4).best().data
    picture = graphcodec.decode(data)
    assert np.mean((picture - image.astype(float)) ** 2) < 4**2 / 4
    assert not decodes_to(relabelled(data, FIRST_SET), picture)


@pytest.mark.parametrize(("name", "needed"), [("texture", 2), ("restoration", 2), ("holes", 1), ("graphs", 1)])
def test_a_file_names_the_oldest_set_that_decodes_it(second_set, name, needed):
    second_set(name)
    photo = PHOTO[:48, :48]
    data = StepEncoder(Assembler(describe(photo, Options(), None), Options(effort=2), {}, None), step=9).best().data
    assert graphcodec.info(data)["table_set"] == needed
    assert np.mean((graphcodec.decode(data) - photo.astype(float)) ** 2) < 9**2 / 4


def test_every_table_that_decoding_reads_is_among_the_needs():
    listed = {*MASK_TABLES, *RECIPE_TABLES, *WAVEFRONT_TABLES}.union(*METHOD_TABLES.values())
    assert {path.stem for path in SHIPPED.glob("*/*.npz")} - listed == {"turn_costs"}


def test_sets_share_the_tables_that_did_not_change(second_set):
    second, first = second_set("holes"), table_set_numbered(1)
    assert second.load("texture") is first.load("texture")
    assert not np.array_equal(second.load("holes")["biases0"], first.load("holes")["biases0"])


@pytest.mark.parametrize("number", [0, 3])
def test_a_set_that_is_not_there_asks_for_a_newer_version(second_set, number):
    data = pack(Container(Frame(1, 1, 1, 8, 255, table_set=TableSet(number)), [b""]))
    with pytest.raises(graphcodec.NewerFormatError, match=f"table set {number}"):
        graphcodec.decode(data)
