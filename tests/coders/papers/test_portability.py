"""Files decode to the same samples under any BLAS kernel, vector kernel and thread count."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest

import graphcodec
from graphcodec.coders.papers.modes.built_in import BUILT_IN
from graphcodec.scenes import render

DECODE_ALL = """
import pathlib, sys, graphcodec
for path in pathlib.Path(sys.argv[1]).glob("*.gfc"):
    decoded = graphcodec.decode(path.read_bytes(), threads=int(sys.argv[2]))
    print(path.stem, decoded.tobytes() == path.with_suffix(".raw").read_bytes())
"""
OLD_CORES = ("Prescott", "Nehalem") if platform.machine() in ("x86_64", "AMD64") else ("", "")


@pytest.fixture(scope="module")
def coded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("coded")
    # Wide enough for several tiles, so that threads have work to share; flat past the scene, so that it is quick.
    image = np.pad(render(1, 64, 24, "disparity"), ((0, 0), (0, 4100)))
    for mode in BUILT_IN:
        data = graphcodec.encode(image, quality=85, mode=mode, threads=1)
        (folder / f"{mode}.gfc").write_bytes(data)
        (folder / f"{mode}.raw").write_bytes(graphcodec.decode(data, threads=1).tobytes())
    return folder


@pytest.mark.parametrize(("core", "kernels", "threads"), [(OLD_CORES[0], "portable", "1"), (OLD_CORES[1], "", "3")])
def test_another_machine_gets_the_same_samples(coded, core, kernels, threads):
    machine = {"OPENBLAS_CORETYPE": core, "OPENBLAS_NUM_THREADS": threads, "GRAPHCODEC_KERNELS": kernels}
    command = [sys.executable, "-c", DECODE_ALL, coded, threads]
    report = subprocess.run(command, env=os.environ | machine, capture_output=True, text=True, check=True).stdout
    assert sorted(report.splitlines()) == sorted(f"{mode} True" for mode in BUILT_IN)
