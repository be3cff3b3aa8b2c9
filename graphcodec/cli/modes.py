"""graphcodec modes"""

import textwrap
from collections.abc import Mapping
from typing import Any

import click

from graphcodec.cli.common import json_option, print_json, print_text
from graphcodec.codec.options import AUTO
from graphcodec.core import require_build

AUTO_MODE: dict[str, Any] = {
    "name": AUTO,
    "paper": None,
    "summary": "The default, and the only mode that takes --lossless, --max-error, --nodata and --effort",
    "parts": [],
}
WIDTH = 100


@click.command(short_help="List each mode, its parts and its paper.")
@json_option
def modes(as_json: bool) -> None:
    """List the modes that `encode --mode` takes, each with its parts and its paper.

    \b
    Examples:
      graphcodec modes
      graphcodec modes --json | jq -r .name
    """
    require_build()
    from graphcodec.coders.papers.modes import describe_modes

    for mode in [AUTO_MODE, *describe_modes()]:
        (print_json if as_json else print_mode)(mode)


def print_mode(mode: Mapping[str, Any]) -> None:
    print_text(click.style(mode["name"], bold=True))
    details = {"": mode["summary"], "parts: ": ", ".join(mode["parts"]), "paper: ": mode["paper"]}
    for label, text in details.items():
        if text:
            first, others = f"  {label}", " " * (2 + len(label))
            print_text(
                textwrap.fill(text, WIDTH, initial_indent=first, subsequent_indent=others, break_on_hyphens=False)
            )
    print_text()
