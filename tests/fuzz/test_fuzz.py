"""A short run on the normal build, and proof that the fuzzer sees each kind of failure."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import graphcodec
from fuzz.__main__ import main
from fuzz.sandbox import ACCEPTED, FAILED, REFUSED, Sandbox
from fuzz.targets import TARGETS, cases

# The test runner has threads, which the children never touch.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
FAULTS = {
    b"crash": lambda: os.kill(os.getpid(), signal.SIGKILL),
    b"spin": lambda: sum(1 for _ in iter(int, 1)),
    b"sleep": lambda: time.sleep(60),
    b"allocate": lambda: np.zeros(1 << 30, np.uint8),
    b"raise": lambda: [][0],
    b"cast": lambda: np.array([np.nan]).astype(int),
    b"print": lambda: os.write(2, b"runtime error"),
    b"refuse": lambda: graphcodec.info(b""),
    b"accept": lambda: None,
}
LINUX_ONLY = pytest.mark.skipif(sys.platform != "linux", reason="memory is limited only on Linux")


def faulty_reader(data):
    FAULTS[data]()


def test_a_short_run_finds_nothing(tmp_path):
    path = os.pathsep.join([str(Path(graphcodec.__file__).parents[1]), str(Path(__file__).parents[1])])
    command = [sys.executable, "-m", "fuzz", "--runs", "400", "--keep", tmp_path]
    run = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    counts = {name: list(map(int, counts)) for name, *counts in map(str.split, run.stdout.splitlines()[2:])}
    assert counts.keys() == TARGETS.keys() and all(accepted and refused for accepted, refused, _ in counts.values())


@pytest.mark.parametrize(
    ("fault", "sign"),
    [
        (b"crash", "crash: SIGKILL"),
        (b"spin", "hang: over"),
        (b"sleep", "hang: no answer"),
        pytest.param(b"allocate", "MemoryError", marks=LINUX_ONLY),
        (b"raise", "IndexError"),
        (b"cast", "invalid value"),
        (b"print", "runtime error"),
    ],
)
def test_each_kind_of_failure_is_seen_and_survived(fault, sign):
    with Sandbox({b"spin": 0.1, b"sleep": 0.02}.get(fault, 10)) as sandbox:
        verdict, report = sandbox.run(faulty_reader, fault)
        assert verdict == FAILED and sign in report
        sandbox.seconds = 10
        assert sandbox.run(faulty_reader, b"print").report == "runtime error"
        assert [sandbox.run(faulty_reader, data).verdict for data in (b"accept", b"refuse")] == [ACCEPTED, REFUSED]


def test_a_failing_input_is_kept_and_can_be_run_again(tmp_path, monkeypatch):
    monkeypatch.setitem(TARGETS, "pnm", TARGETS["pnm"]._replace(make=lambda rng: b"raise", read=faulty_reader))
    assert CliRunner().invoke(main, ["--target", "pnm", "--runs", "1", "--keep", str(tmp_path)]).exit_code == 1
    assert (tmp_path / "1-0.pnm").read_bytes() == b"raise"
    again = CliRunner().invoke(main, [str(tmp_path / "1-0.pnm")])
    assert again.exit_code == 1 and "IndexError" in again.output


def test_the_seed_alone_decides_the_inputs():
    alone = list(cases(5, 6, ["pnm"]))
    assert alone == [case for case in cases(5, 9, ["png", "pnm"]) if case[0] == "pnm"] != list(cases(6, 6, ["pnm"]))
