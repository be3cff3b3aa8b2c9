"""How the command scales with pixels, threads and files, and how fast it starts: `python -m graphcodec.bench.scaling`.

Times are by the clock, so they need an idle machine with two cores.
"""

import math
import statistics
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np

from graphcodec.bench.report.document import Table
from graphcodec.bench.report.render import markdown_table
from graphcodec.codec.auto import Method
from graphcodec.codec.auto.encoder import MethodEncoder
from graphcodec.codec.container import Container, pack
from graphcodec.codec.frame import Frame
from graphcodec.codec.options import DEFAULT_EFFORT
from graphcodec.images import ImageFile, read_image, write_image
from graphcodec.scenes import render
from graphcodec.tables import newest_set

GRAPHCODEC = ("-m", "graphcodec")
IMPORTS = ("-c", "import numpy, click, PIL.PngImagePlugin")
# A process inherits its parent's peak memory, so a small one stands between.
METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024
TINY_SIDE = 16
LONG_ENOUGH = 6  # seconds


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float


def run_python(*words: object) -> Usage:
    command = [sys.executable, "-S", "-c", METER, *map(str, words)]
    seconds, peak = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()
    return Usage(float(seconds), int(peak) * MAXRSS_UNIT / 1e6)


def encode(path: Path, *options: object, repeats: int = 1) -> Usage:
    """A short run is easily disturbed, so it is repeated. The least time counts, and the most memory."""
    runs: list[Usage] = []
    while len(runs) < repeats and sum(run.seconds for run in runs) < LONG_ENOUGH:
        runs.append(run_python(*GRAPHCODEC, "encode", path, "--force", "--quiet", *options))
    return Usage(min(run.seconds for run in runs), max(run.megabytes for run in runs))


def save(samples: np.ndarray, path: Path) -> Path:
    write_image(path, ImageFile.full_range(samples))
    return path


def repeated(samples: np.ndarray, pixels: float) -> np.ndarray:
    """Mirrored into a square, so that a large image is as hard as a small one."""
    side = round(math.sqrt(pixels))
    return np.pad(samples, [(0, max(side - length, 0)) for length in samples.shape], "symmetric")[:side, :side]


def large_images(photograph: Path, pixels: float, effort: int, rounds: int, folder: Path) -> Table:
    grey = np.atleast_3d(read_image(photograph).samples)[:, :, 0]
    # Each with a PSNR that is usual for it.
    kinds = {
        "photograph": (grey, 38),
        "clean depth": (render(1, sensor="structured-light"), 48),
        "sensor depth": (render(1, sensor="kinect"), 66),
    }
    rows = []
    for name, (samples, psnr) in kinds.items():
        small, large = (save(repeated(samples, pixels / part), folder / f"{part}.png") for part in (10, 1))
        for control in ("--quality=75", "--lossless", f"--psnr={psnr}"):
            two = encode(large, control, "-e", effort, "-j", 2, repeats=rounds)
            ratios = ["", ""]
            if not control.startswith("--psnr"):  # the number of passes would blur the ratios
                one, tenth = (encode(path, control, "-e", effort, "-j", 1, repeats=rounds) for path in (large, small))
                ratios = [f"{one.seconds / two.seconds:.2f}", f"{one.seconds / tenth.seconds:.1f}"]
            rows.append([name, control.replace("=", " "), f"{two.seconds:.1f}", f"{two.megabytes:.0f}", *ratios])
    header = ["image", "option", "seconds", "peak MB", "speed-up of two threads", "time against a tenth of the pixels"]
    return Table(header, rows, text_columns=2)


def start_up(rounds: int, folder: Path) -> Table:
    samples = render(1, TINY_SIDE, TINY_SIDE, "kinect").astype(np.int32)[:, :, None]
    frame = Frame(TINY_SIDE, TINY_SIDE, 1, 16, 65535, nodata=0, table_set=newest_set())
    path, rows = folder / "tiny.gfc", []
    for method in Method:
        path.write_bytes(
            pack(Container(frame, [MethodEncoder(method, samples, frame, DEFAULT_EFFORT, None)(50).payload]))
        )
        decode = (*GRAPHCODEC, "decode", path, "--force", "--quiet")
        pairs = [(run_python(*decode).seconds, run_python(*IMPORTS).seconds) for _ in range(rounds)]
        seconds, ratio = statistics.median(ours for ours, _ in pairs), statistics.median(a / b for a, b in pairs)
        rows.append([method.name.lower().replace("_", " "), f"{1000 * seconds:.0f}", f"{ratio:.2f}"])
    return Table(["method", "ms", "against the imports"], rows)


def batches(files: int, folder: Path) -> Table:
    content, rows = save(render(1, TINY_SIDE, TINY_SIDE), folder / "tiny.png").read_bytes(), []
    for count in (files // 10, files):
        batch = folder / f"batch-{count}"
        batch.mkdir()
        for number in range(count):
            (batch / f"{number}.png").write_bytes(content)
        usage = encode(batch, "--lossless", "-e", 1, "-j", 2)
        rows.append([f"{count:,}", f"{usage.seconds:.1f}", f"{usage.megabytes:.0f}"])
    return Table(["files", "seconds", "peak MB"], rows, text_columns=0)


def tables(photograph: Path, megapixels: float, effort: int, files: int, rounds: int) -> Iterator[tuple[str, Table]]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        yield f"Decoding {TINY_SIDE}×{TINY_SIDE} pixels from the shell", start_up(rounds, folder)
        yield f"Batches of {TINY_SIDE}×{TINY_SIDE} pixels", batches(files, folder)
        title = f"Encoding {megapixels:g} megapixels at effort {effort} on two threads"
        yield title, large_images(photograph, megapixels * 1e6, effort, rounds, folder)


@click.command(help=__doc__)
@click.argument("photograph", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--megapixels", type=click.FloatRange(0.001), default=16, show_default=True)
@click.option("--effort", type=click.IntRange(1, 9), default=1, show_default=True)
@click.option("--files", type=click.IntRange(10), default=10_000, show_default=True, help="In the larger batch.")
@click.option("--rounds", type=click.IntRange(1), default=11, show_default=True, help="Of each short run, at most.")
def main(photograph: Path, megapixels: float, effort: int, files: int, rounds: int) -> None:
    if sys.platform == "win32":
        raise click.ClickException("the peak memory of a process is measured only on Linux and macOS")
    for title, table in tables(photograph, megapixels, effort, files, rounds):
        click.echo(f"{title}\n\n{markdown_table(table)}\n")


if __name__ == "__main__":
    main()
