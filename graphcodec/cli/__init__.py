"""The command line. It alone prints and exits, apart from the `python -m` tools."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from types import FrameType
from typing import NoReturn

import click

from graphcodec.cli.common import FAILED, USAGE, complain
from graphcodec.errors import GraphcodecError, OptionError
from graphcodec.images.files import cause_of
from graphcodec.version import __version__

COMMANDS = ("encode", "decode", "info", "compare", "bench", "modes")


class LazyGroup(click.Group):
    """Each command is in the module of its name, which loads only when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, "-V", "--version", message="graphcodec %(version)s")
def commands() -> None:
    """Compress depth maps and photographs.

    \b
    Examples:
      graphcodec encode depth.png --max-error 4
      graphcodec decode depth.gfc back.png
      graphcodec compare depth.png depth.gfc

    Exit status: 0 done, 1 an input failed, 2 wrong usage, 3 bench found a regression.
    """


class Terminated(BaseException):
    """SIGTERM, as an exception, so that it unwinds as Ctrl-C does."""


def raise_terminated(number: int, frame: FrameType | None) -> None:
    raise Terminated


def die_of(number: signal.Signals) -> NoReturn:
    """End at once, whatever threads are at work, and so that a shell's loop ends too."""
    if sys.platform != "win32":  # where any signal ends a process with status 3, which to us is a regression
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command and give its exit status."""
    try:
        status = commands.main(arguments, "graphcodec", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (GraphcodecError, OSError, MemoryError) as error:
        name = getattr(error, "filename", None)
        complain(f"{name}: {cause_of(error)}" if name else cause_of(error))
        return USAGE if isinstance(error, OptionError) else FAILED
    return status if isinstance(status, int) else 0


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    signal.signal(signal.SIGTERM, raise_terminated)
    warnings.filterwarnings("ignore", module="PIL|pydicom")  # they are about tags that we copy or leave unread
    try:
        status = run(arguments)
    except (click.Abort, KeyboardInterrupt):
        die_of(signal.SIGINT)
    except Terminated:
        die_of(signal.SIGTERM)
    try:
        sys.stdout.flush()
    except (OSError, AttributeError):
        # The failed write has been reported; Python would try it again on its way out.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()  # spares the collector a last walk over every module
    sys.exit(status)
