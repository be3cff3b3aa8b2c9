"""The command that writes the streams, on a catalogue of two."""

import numpy as np
import pytest
from click.testing import CliRunner

from conformance import __main__ as command
from conformance.makers import coded
from conformance.manifest import mismatches, read_streams


def flat(value):
    return coded(np.full((2, 2), value, np.uint8), lossless=True)


@pytest.fixture
def write(tmp_path, monkeypatch):
    def run(catalogue):
        monkeypatch.setattr(command, "CATALOGUE", catalogue)
        return CliRunner().invoke(command.main, ["--folder", str(tmp_path)])

    return run


def test_streams_are_never_replaced(write, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "missing_tools", lambda files: [])
    write({"a.gfc": flat(1)})
    assert write({"a.gfc": flat(2), "b.gfc": flat(3)}).exit_code == 0
    assert read_streams(tmp_path) == {"a.gfc": flat(1)(), "b.gfc": flat(3)()} and not mismatches(tmp_path)
    (tmp_path / "a.gfc").write_bytes(flat(4)())
    (tmp_path / "b.gfc").unlink()
    refusal = write({"a.gfc": flat(2), "b.gfc": flat(3)})
    assert refusal.exit_code == 1 and "a.gfc, b.gfc" in refusal.output
    assert read_streams(tmp_path) == {"a.gfc": flat(4)()}


def test_nothing_is_written_while_a_tool_goes_unused(write, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "missing_tools", lambda files: ["tool palette"])
    refusal = write({"a.gfc": flat(1)})
    assert refusal.exit_code == 1 and "tool palette" in refusal.output and not read_streams(tmp_path)
