"""A file's header picks its tables, so files of several sets open side by side."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import graphcodec
from graphcodec import tables
from graphcodec.codec.assembly import Assembler
from graphcodec.codec.auto import Method
from graphcodec.codec.auto.encoder import MethodEncoder
from graphcodec.codec.container import Container, pack, unpack
from graphcodec.codec.encoder import ImageEncoder
from graphcodec.codec.options import Options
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
        ("contours", Method.SURFACE),
        ("surface_coefficients", Method.SURFACE),
        ("surface_filter", Method.SURFACE),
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
    assert not decodes_to(relabelled(files[2][0], FIRST_SET), files[2][1])


def test_a_recipe_takes_its_graphs_from_the_set_of_the_file(second_set):
    options = Options(mode="depth-gft-trained", step=4)
    image = render(3, 48, 40, "disparity")
    source = describe(image, options, None)
    source = replace(source, frame=replace(source.frame, table_set=second_set("graphs")))
    data = ImageEncoder(Assembler(source, options, {}, None)).encode()
    picture = graphcodec.decode(data)
    assert np.mean((picture - image.astype(float)) ** 2) < 4**2 / 4
    assert not decodes_to(relabelled(data, FIRST_SET), picture)


def test_sets_share_the_tables_that_did_not_change(second_set):
    second, first = second_set("holes"), table_set_numbered(1)
    assert second.load("texture") is first.load("texture")
    assert not np.array_equal(second.load("holes")["biases0"], first.load("holes")["biases0"])


@pytest.mark.parametrize("number", [0, 3])
def test_a_set_that_is_not_there_asks_for_a_newer_version(second_set, number):
    data = relabelled(graphcodec.encode(DEPTH, lossless=True, effort=1), TableSet(number))
    with pytest.raises(graphcodec.NewerFormatError, match=f"table set {number}"):
        graphcodec.decode(data)
