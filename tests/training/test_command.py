import sys

from click.testing import CliRunner

from graphcodec.training.__main__ import main


def test_without_pytorch_the_command_fails_before_any_work(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    result = CliRunner().invoke(main, ["all", str(tmp_path), "-o", str(tmp_path / "trained")])
    assert (result.exit_code, result.output) == (1, "Error: training needs PyTorch: pip install torch\n")
    assert not (tmp_path / "trained").exists()
