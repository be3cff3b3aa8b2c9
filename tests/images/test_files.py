import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import graphcodec
from graphcodec.images import FileError, files, find_images
from graphcodec.images.files import write_whole
from graphcodec.images.permissions import Access

ONE_PIXEL = b"P5 1 1 255 \7"


@pytest.fixture(params=["unnamed", "renamed"])
def path(request, tmp_path, monkeypatch):
    if request.param == "renamed":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    return tmp_path / "new" / "out"


def test_a_file_is_replaced_only_on_request_and_keeps_its_permissions(path):
    write_whole(path, b"old")
    path.chmod(0o640)
    with pytest.raises(FileError, match="out: already exists"):
        write_whole(path, b"new")
    assert path.read_bytes() == b"old"
    write_whole(path, b"new", overwrite=True)
    assert (path.read_bytes(), path.stat().st_mode & 0o777, os.listdir(path.parent)) == (b"new", 0o640, ["out"])


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_write_that_stops_halfway_loses_nothing(path, monkeypatch, error):
    def half(stream, data, target):
        stream.write(data[:2])
        raise error

    write_whole(path, b"old")
    monkeypatch.setattr(files, "fill", half)
    with pytest.raises((FileError, KeyboardInterrupt)):
        write_whole(path, b"newer", overwrite=True)
    assert (path.read_bytes(), os.listdir(path.parent)) == (b"old", ["out"])


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(tmp_path / "pipe", b"data")
        assert reader.read() == b"data" and (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o400])
def test_an_output_is_no_more_open_than_its_input(path, command, mode):
    Path("a.pgm").write_bytes(ONE_PIXEL)
    Path("a.pgm").chmod(mode)
    Path("old.png").touch(0o666)
    command("encode", "a.pgm")
    command("decode", "a.gfc", "old.png", "-f")
    assert [Path(name).stat().st_mode & 0o777 & ~mode for name in ("a.gfc", "old.png")] == [0, 0]
    assert Path("a.gfc").stat().st_mode & 0o600 == mode & 0o600


def test_a_group_that_the_output_cannot_have_gets_no_access(path, monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    monkeypatch.setattr(os, "chown", refuse)
    write_whole(path, b"data", access=Access(0o660, os.getegid() + 1))
    assert path.stat().st_mode & 0o777 == 0o600


def test_standard_output_by_name_is_written_where_it_stands(tmp_path):
    (tmp_path / "a.pgm").write_bytes(ONE_PIXEL)
    (tmp_path / "log").write_bytes(b"earlier\n")
    with open(tmp_path / "log", "ab") as log:
        words = ["encode", tmp_path / "a.pgm", "-o", "/dev/stdout", "--lossless"]
        subprocess.run([sys.executable, "-m", "graphcodec", *words], stdout=log, check=True)
    earlier, coded = (tmp_path / "log").read_bytes().split(b"\n", 1)
    assert earlier == b"earlier" and graphcodec.decode(coded).tolist() == [[7]]


def test_a_named_pipe_in_a_folder_is_no_image(tmp_path):
    (tmp_path / "a.pgm").write_bytes(ONE_PIXEL)
    os.mkfifo(tmp_path / "x.png")
    assert find_images(tmp_path) == [tmp_path / "a.pgm"] and find_images(tmp_path / "x.png") == [tmp_path / "x.png"]


def test_folders_deeper_than_python_recurses(command):
    deep = "d/" * (sys.getrecursionlimit() + 100)
    try:
        write_whole(f"in/{deep}a.pgm", ONE_PIXEL)
        assert command("encode", "in", "-o", "out", "--lossless")["output"] == f"out/{deep}a.gfc"
    finally:
        subprocess.run(["rm", "-rf", "in", "out"], check=True)  # pytest's own removal recurses
