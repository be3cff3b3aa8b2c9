"""A failure here means that the format's pages, as this decoder follows them, do not give a stream's samples."""

import pytest

from reference.__main__ import report
from reference.reading import NotCoveredError
from reference.streams import FILES, FOLDER, MANIFEST, QUICK, SLOW, decode_file

pytest.importorskip("numpy", minversion="2", reason="the reference decoder relies on how NumPy 2 rounds scalars")

# It is a surface, but the mask before its method takes seconds to read.
SLOW_TO_REFUSE = {"long-surface-holes"}


@pytest.mark.parametrize("name", QUICK)
def test_a_covered_stream_decodes_to_its_hash(name):
    assert decode_file(FOLDER / FILES[name]) == MANIFEST[FILES[name]]


def test_every_covered_stream_is_listed():
    def is_refused(name):
        try:
            decode_file(FOLDER / FILES[name])
        except NotCoveredError:
            return True
        return False

    assert {*QUICK, *SLOW} <= FILES.keys()
    others = sorted(FILES.keys() - {*QUICK, *SLOW, *SLOW_TO_REFUSE})
    assert [name for name in others if not is_refused(name)] == [], "add these to tests/reference/streams.py"


def test_the_command_tells_right_from_wrong(monkeypatch, capsys):
    assert report(FOLDER / "one-pixel.gfc")
    monkeypatch.setitem(MANIFEST["one-pixel.gfc"], "samples_sha256", "0")
    assert not report(FOLDER / "one-pixel.gfc")
    assert not report(FOLDER / "mode-dct.gfc")
    printed = capsys.readouterr()
    assert "WRONG" in printed.out
    assert "mode-dct.gfc: a recipe is not covered" in printed.err
