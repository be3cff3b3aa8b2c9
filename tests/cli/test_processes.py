"""What needs a real process: pipes, terminals, signals, and a Dask cluster on loopback."""

import json
import os
import pty
import resource
import select
import shutil
import signal
import socket
import subprocess
import sys
import time
from functools import partial
from glob import glob
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import graphcodec


def test_pipes_from_end_to_end(spawn, depth):
    coded, messages = spawn("encode - --step 4").communicate(Path("a.png").read_bytes())
    assert coded == graphcodec.encode(depth, step=4) and b"lossy: largest error" in messages
    image, messages = spawn("decode - --format pgm").communicate(coded)
    assert (image, messages) == (b"P5\n32 24\n65535\n" + graphcodec.decode(coded).astype(">u2").tobytes(), b"")


def test_binary_data_is_not_written_to_a_terminal(spawn):
    screen, terminal = pty.openpty()
    with open(screen, "rb"), open(terminal, "wb"):
        process = spawn("encode a.png -", stdout=terminal)
        assert b"terminal" in process.stderr.read() and process.wait() == 2


def test_a_closed_pipe_ends_quietly(spawn):
    process = spawn("encode a.png -")
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 1)


@pytest.mark.parametrize("line", ["encode - b.gfc", "decode - b.png", "info -", "compare a.png /dev/stdin"])
def test_a_foreign_pipe_is_refused_before_it_ends(spawn, line):
    process = spawn(line)
    process.stdin.write(b"y\n" * 100)
    process.stdin.flush()
    assert process.wait(60) == 1 and b"stdin: not a " in process.stderr.read()


def test_a_write_that_the_system_cuts_short_keeps_the_old_file(spawn, depth, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # the limit would cut cached bytecode short too
    Path("a.gfc").write_bytes(graphcodec.encode(depth))
    Path("b.pgm").write_bytes(b"old")
    process = spawn("decode a.gfc b.pgm -f", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)))
    assert (process.stderr.read(), process.wait()) == (b"graphcodec: b.pgm: file too large\n", 1)
    assert Path("b.pgm").read_bytes() == b"old" and sorted(os.listdir()) == ["a.gfc", "a.png", "b.pgm"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_only_whole_files_and_the_batch_resumes(spawn, cli, frames, depth, number):
    frames("1.png", "3.png")
    os.mkfifo("frames/2.png")  # its job never ends, so the signal has to cut it off
    line = "encode frames/1.png frames/2.png frames/3.png -o out --json -j 1"
    process = spawn(line, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    assert json.loads(process.stdout.readline())["status"] == "done"
    process.send_signal(number)
    assert process.wait(60) == -number and os.listdir("out") == ["1.gfc"]
    assert (b"stopped with 2 to do" in process.stderr.read()) == (number != signal.SIGKILL)
    os.unlink("frames/2.png")
    frames("2.png")
    assert cli("encode frames -o out --skip-existing").status == 0
    assert [path.read_bytes() for path in Path("out").iterdir()] == [graphcodec.encode(depth)] * 3


def test_a_cluster_finishes_a_batch_whose_worker_is_killed(spawn, frames, depth):
    frames(*(f"{index}.png" for index in range(8)))
    Path("frames/bad.png").write_text("not an image")
    os.mkfifo("frames/4-held.png")
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        worker = f"{address} --host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard"
        doomed = spawn(worker, "distributed.cli.dask_worker", cwd="/", stderr=subprocess.DEVNULL)
        batch = spawn(f"encode {' '.join(sorted(glob('frames/*')))} -o out --json --scheduler {address}")
        client.wait_for_workers(1, 60)
        with open("frames/4-held.png", "wb"):  # returns once the worker is inside this job
            doomed.kill()
            doomed.wait()
        os.unlink("frames/4-held.png")
        frames("4-held.png")
        spawn(worker, "distributed.cli.dask_worker", cwd="/", stderr=subprocess.DEVNULL)
        out, err = batch.communicate(timeout=120)
        Path("mine.toml").write_text('base = "dct"')  # which the worker's own folder does not hold
        assert spawn(f"encode a.png --mode mine.toml:block=4 --scheduler {address}").wait(120) == 0
    assert sorted(json.loads(line)["status"] for line in out.splitlines()) == ["done"] * 9 + ["failed"]
    assert batch.returncode == 1 and b"frames/bad.png: not a PNG" in err and b"Traceback" not in err
    assert [path.read_bytes() for path in Path("out").iterdir()] == [graphcodec.encode(depth)] * 9


@pytest.mark.parametrize(
    ("source", "fault", "is_late"),
    [
        ("raise ImportError('absent')", b"cannot import graphcodec (absent)", False),
        ("__version__ = '0.9'", b"has graphcodec 0.9", True),
    ],
)
def test_a_worker_without_this_graphcodec_ends_the_batch_with_one_line(spawn, source, fault, is_late):
    os.mkdir("other")
    Path("other/graphcodec.py").write_text(source)  # which hides the real one from a process that starts there
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        line = f"encode a.png --scheduler {cluster.scheduler_address}"
        if is_late:
            batch = spawn(line)
            while not cluster.scheduler.tasks and batch.poll() is None:
                time.sleep(0.02)
        worker = f"{cluster.scheduler_address} --host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard"
        spawn(worker, "distributed.cli.dask_worker", cwd="other", stderr=subprocess.DEVNULL)
        if not is_late:
            client.wait_for_workers(1, 60)
            batch = spawn(line)
        _, err = batch.communicate(timeout=120)
    assert batch.returncode == 1 and fault in err and err.count(b"\n") == 1 and not Path("a.gfc").exists()


def test_tls_without_certificates_gets_one_line(spawn):
    with socket.create_server(("127.0.0.1", 0)) as server:
        process = spawn(f"encode a.png --scheduler tls://127.0.0.1:{server.getsockname()[1]}")
        _, err = process.communicate(timeout=120)
    assert process.returncode == 1 and b"certificates" in err and err.count(b"\n") == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, None], ids=["Ctrl-C", "SIGTERM", "time-out"])
def test_an_external_encoder_and_its_folder_go_with_the_benchmark(spawn, monkeypatch, number):
    os.mkdir("scratch")
    os.mkfifo("alive")
    monkeypatch.setenv("TMPDIR", os.path.abspath("scratch"))
    command = "sh -c 'sleep 100 > alive & wait' {input} {output}"
    Path("b.toml").write_text(f'[[codec]]\nencode = "{command}"\ndecode = "{command}"\ntimeout = {99 if number else 1}')
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = spawn("bench b.toml --images a.png -j 1", preexec_fn=hearing)
    with open("alive", "rb") as alive:  # opens when the encoder's own child starts, and ends when that does
        if number:
            process.send_signal(number)
        assert process.wait(60) == (-number if number else 1)
        assert select.select([alive], [], [], 30)[0] and not os.listdir("scratch")


def test_a_config_names_its_images_in_utf_8_in_any_locale(spawn, monkeypatch):
    os.rename("a.png", "Köln.png".encode())
    Path("b.toml").write_bytes('title = "Köln"\nimages = "Köln.png"\n[[codec]]\npeer = "png"\nlossless = true'.encode())
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    process = spawn("bench b.toml -j 1")
    assert b"1 point measured" in process.communicate()[1] and process.returncode == 0


def test_decoding_loads_no_heavy_library(spawn, monkeypatch):
    Path("b.gfc").write_bytes(graphcodec.encode(np.zeros((2, 2), np.uint8)))
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    _, log = spawn("decode b.gfc").communicate()
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in log.decode().splitlines()}
    assert "numpy" in loaded and not loaded & {"scipy", "tqdm", "imageio", "tifffile", "matplotlib", "distributed"}


@pytest.mark.parametrize(("inputs", "text"), [("held.png", b"0%|"), ("a.png held.png", b"1/2 files")])
def test_slow_work_shows_a_running_clock_on_a_terminal_until_ctrl_c(spawn, inputs, text):
    os.mkfifo("held.png")
    screen, terminal = pty.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "wb"):
        hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        process, seen = spawn(f"encode {inputs}", stderr=terminal, preexec_fn=hearing), b""
        while seen.count(text) < 2:
            assert select.select([shown], [], [], 60)[0], seen
            seen += shown.read(4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT and not os.path.exists("held.gfc")


def test_an_unbuilt_checkout_says_so():
    package = Path(graphcodec.__file__).parent
    shutil.copytree(package, "graphcodec", ignore=shutil.ignore_patterns("*.so", "*.npz", "__pycache__"))
    done = subprocess.run([sys.executable, "-m", "graphcodec", "encode", "a.png"], capture_output=True)
    assert (done.returncode, done.stderr) == (1, b"graphcodec: this checkout is not built: run make\n")
