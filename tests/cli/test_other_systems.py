"""The ways of Windows and macOS, imitated."""

import io
import ntpath
import os
import runpy
import shutil
import signal
import subprocess
import sys
import unicodedata
from pathlib import Path
from queue import Empty
from types import SimpleNamespace

import pytest

from graphcodec.batch.executor import wait_for
from graphcodec.bench import meter
from graphcodec.bench.text import split_words
from graphcodec.cli import die_of
from graphcodec.images import files, places

COMPOSED, APART = (unicodedata.normalize(form, "é") for form in ("NFC", "NFD"))
# What a drive makes of a name before it compares.
DRIVES = {"Linux": str, "Windows": str.upper, "macOS": lambda name: unicodedata.normalize("NFD", name).lower()}


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize("names", [("x", "X"), ("left/x", "Left/x"), (COMPOSED, APART)])
@pytest.mark.parametrize(("command", "suffix"), [("encode", "png"), ("decode", "gfc")])
def test_outputs_clash_if_the_drive_takes_their_names_for_one(cli, monkeypatch, drive, names, command, suffix):
    def exists(path, really=os.path.exists):
        folder, name = os.path.split(path)
        return really(path) or (os.path.isdir(folder) and DRIVES[drive](name) in map(DRIVES[drive], os.listdir(folder)))

    if places.ignored_in(os.getcwd()) != (False, False):
        pytest.skip("the inputs would be one file here")
    cli("encode a.png -e 0")
    for name in names:
        files.write_whole(f"frames/{name}.{suffix}", Path(f"a.{suffix}").read_bytes())
    monkeypatch.setattr(os.path, "exists", exists)
    result = cli(f"{command} frames -o out", *["-e0"] * (command == "encode"))
    if DRIVES[drive](names[0]) == DRIVES[drive](names[1]):
        assert result.status == 2 and "which this drive does not tell from" in result.err
        assert sorted(os.listdir()) == ["a.gfc", "a.png", "frames"]
    else:
        assert result.status == 0 and len(list(Path("out").rglob("*.*"))) == 2


def test_files_are_written_without_the_calls_that_windows_lacks(cli, monkeypatch):
    Path("a.png").chmod(0o400)
    for name in ("O_TMPFILE", "chown", "fchown", "chmod", "fchmod", "link"):
        monkeypatch.delattr(os, name, raising=False)
    assert [cli("encode a.png -e 0 -f").status for _ in range(2)] == [0, 0]
    assert sorted(os.listdir()) == ["a.gfc", "a.png"]


def test_a_drive_that_numbers_no_files_loses_no_folder_and_no_input(cli, frames, monkeypatch):
    def unnumbered(*arguments, really=os.stat, **keywords):
        mode, _, *rest = really(*arguments, **keywords)
        return os.stat_result([mode, 0, *rest])

    frames("1.png", "deeper/2.png")
    monkeypatch.setattr(os, "stat", unnumbered)
    assert [len(cli("encode frames -e 0 -f --json").records) for _ in range(2)] == [2, 2]
    assert "inputs are never overwritten" in cli("decode frames/1.gfc -o frames/1.gfc --format png -f").err


def test_the_search_for_a_folder_ends_at_a_missing_drive(monkeypatch):
    path = SimpleNamespace(exists=lambda _: False, dirname=ntpath.dirname)
    monkeypatch.setattr(places, "os", SimpleNamespace(path=path))
    assert places.nearest_existing(r"Z:\coded\left") == "Z:\\"


def test_nul_is_no_terminal(monkeypatch):
    class Nul(io.FileIO):
        def isatty(self):
            return True

    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    with Nul(os.devnull, "w") as nul:
        assert not files.is_terminal(nul)
        monkeypatch.setattr(os, "get_terminal_size", lambda _: (80, 24))
        assert files.is_terminal(nul)


def test_ctrl_c_is_heard_and_is_not_taken_for_a_regression(monkeypatch):
    waits = []

    def get(timeout):
        waits.append(timeout)
        if len(waits) < 3:
            raise Empty
        return "done"

    assert wait_for(SimpleNamespace(get=get)) == "done" and max(waits) < 1
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(signal, "raise_signal", lambda _: sys.exit(3))
    monkeypatch.setattr(os, "_exit", sys.exit)
    with pytest.raises(SystemExit, match="130"):
        die_of(signal.SIGINT)


@pytest.mark.parametrize(("system", "first"), [("win32", r"C:\bin\x265"), ("linux", "C:binx265")])
def test_a_backslash_in_a_command_is_part_of_a_windows_path(monkeypatch, system, first):
    monkeypatch.setattr(sys, "platform", system)
    assert split_words(r'C:\bin\x265 "a b" #1') == [first, "a b", "#1"]


def test_a_brief_call_takes_some_time_on_a_coarse_clock(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    for clock in ("process_time", "thread_time"):
        monkeypatch.setattr(meter.time, clock, lambda: 0.0)
    assert runpy.run_path(meter.__file__)["metered"](lambda: sum(range(1000)), False)[1] > 0


def build_under_msvc(monkeypatch, clang):
    """The build command as Windows sets it up, with one module, where `clang` is what the PATH has of clang-cl."""
    from setuptools import Distribution
    from setuptools.command.build_ext import build_ext

    script = runpy.run_path(str(Path(__file__).parents[2] / "setup.py"))
    command = script["BuildWithGccOrClang"](Distribution())
    command.compiler = SimpleNamespace(compiler_type="msvc", initialized=True, cc="cl.exe")
    command.extensions = [script["extension"](Path("graphcodec/core/vector.py"))]
    monkeypatch.setattr(build_ext, "build_extensions", lambda self: None)
    monkeypatch.setattr(shutil, "which", lambda name: clang)
    monkeypatch.setattr(subprocess, "run", lambda words, **options: SimpleNamespace(stdout="builtins.lib\n"))
    command.build_extensions()
    return command


def test_msvc_is_refused_with_what_to_do(monkeypatch):
    from setuptools.errors import PlatformError

    with pytest.raises(PlatformError, match="put its clang-cl on the PATH, or install a wheel"):
        build_under_msvc(monkeypatch, None)


def test_clang_takes_the_place_of_msvc_and_keeps_arithmetic_exact(monkeypatch):
    command = build_under_msvc(monkeypatch, "clang-cl.exe")
    (module,) = command.extensions
    assert command.compiler.cc == "clang-cl.exe"
    assert module.extra_objects == ["builtins.lib"]
    flags = module.extra_compile_args
    assert flags.index("/clang:-fno-fast-math") < flags.index("/clang:-ffp-contract=off")
