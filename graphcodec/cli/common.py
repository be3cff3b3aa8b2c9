"""What the commands share: options, messages, JSON, and the pipes."""

import json
import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO, TypeVar

import click

from graphcodec.batch import open_executor
from graphcodec.batch.plan import PIPE, refuse_input
from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.errors import OptionError
from graphcodec.images.files import EXISTS, FileError, is_device, naming, suffix_of
from graphcodec.images.formats import check_writable, read_pipe

FAILED, USAGE = 1, 2

Outcome = TypeVar("Outcome")

_guarded_stdout: list[TextIO] = []

# Paths are checked where they are opened, so that a bad one fails that input and not the command.
ANY_PATH = click.Path(readable=False, allow_dash=True)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON on stdout, one object a line.")
force_option = click.option("-f", "--force", is_flag=True, help="Overwrite outputs that exist.")
threads_option = click.option(
    "-j", "--threads", type=click.IntRange(1), metavar="N", help="Threads to use. Default: the cores available."
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on a Dask cluster, whose workers see the inputs at the same paths."
)
max_pixels_option = click.option(
    "--max-pixels",
    type=click.IntRange(1),
    default=DEFAULT_MAX_PIXELS,
    metavar="N",
    help="Refuse larger images before taking memory. Default: 2^28.",
)


def as_option_value(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    """A number if it is written as one, or else the text. `Options` says what is allowed."""
    if text is None:
        return None
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text.lower()


def say(message: str) -> None:
    click.echo(click.format_filename(message), err=True)


def complain(message: str) -> None:
    say(f"graphcodec: {message}")


@contextmanager
def guarding_stdout() -> Iterator[None]:
    """Sends what libraries print, as OpenEXR does of a damaged file, to stderr and not among our JSON or samples."""
    _guarded_stdout.append(sys.stdout)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _guarded_stdout.pop()


def stdout() -> TextIO:
    return _guarded_stdout[0] if _guarded_stdout else sys.stdout


def print_text(text: str = "") -> None:
    if stdout() is None:  # it was closed before the start
        return
    encoding = getattr(stdout(), "encoding", None) or "utf-8"  # which may lack the letters of a name
    with naming("stdout"):
        click.echo(text.encode(encoding, "backslashreplace").decode(encoding), stdout())


def print_json(value: Any) -> None:
    print_text(json.dumps(without_infinities(value)))


def without_infinities(value: Any) -> Any:
    """JSON has none, so they become null."""
    if isinstance(value, dict):
        return {key: without_infinities(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [without_infinities(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_rows(rows: Sequence[tuple[str, str]], indent: str = "") -> None:
    width = max(len(label) for label, _ in rows)
    for label, text in rows:
        print_text(f"{indent}{label:{width}}  {text}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(error: float) -> str:
    return str(error) if isinstance(error, int) else f"{error:.5g}"


def percent(share: float) -> str:
    return f"{100 * share:,.0f} %" if 1 <= share < 1e6 else f"{100 * share:.3g} %"


def interruptibly(work: Callable[[], Outcome]) -> Outcome:
    """Compiled code does not hear Ctrl-C, so it runs in another thread while this one listens."""
    with open_executor(1) as executor:
        return next(executor.map_unordered(lambda job: job(), [work]))[1]


def label_of(source: str) -> str:
    return "stdin" if source == PIPE else source


def resolve_source(source: str) -> str | bytes:
    """The path, or for - the content of stdin."""
    if source != PIPE:
        return source
    if sys.stdin is None or sys.stdin.isatty():
        raise OptionError("- reads from a pipe, and stdin is not one")
    with naming("stdin"):
        return read_pipe(sys.stdin.buffer)


def write_stdout(data: bytes) -> None:
    with naming("stdout"):
        left = memoryview(data)
        while left:
            left = left[stdout().buffer.write(left) :]
        stdout().buffer.flush()


def check_picture_path(path: str, inputs: Sequence[str], force: bool) -> None:
    """Before the work that a picture shows."""
    check_writable(suffix_of(path))
    refuse_input(path, inputs)
    if os.path.exists(path) and not force and not is_device(path):
        raise FileError(f"{path}: {EXISTS}")
