"""graphcodec decode"""

import os
from typing import Any

import click

from graphcodec.batch.jobs import Decoding
from graphcodec.batch.plan import PIPE, Plan
from graphcodec.cli.common import ANY_PATH
from graphcodec.cli.conversion import RunOptions, conversion_options, convert, split_output
from graphcodec.errors import OptionError
from graphcodec.images.default_format import USUAL_SUFFIX, default_suffix_at
from graphcodec.images.files import is_device, suffix_of
from graphcodec.images.formats import IMAGE_SUFFIXES, WRITERS, check_writable
from graphcodec.images.gfc import SUFFIX


@click.command(short_help="Turn .gfc files back into images.")
@click.argument("paths", nargs=-1, required=True, type=ANY_PATH, metavar="INPUT... [OUT.png]")
@click.option("-o", "--output", type=ANY_PATH, metavar="FILE|DIR", help="Default: beside each input.")
@click.option(
    "--format",
    "asked",
    type=click.Choice(list(WRITERS), case_sensitive=False),
    metavar="FORMAT",
    help=f"For a pipe or a batch: {', '.join(WRITERS)}. Default: {USUAL_SUFFIX}, or for signed, 32-bit and float"
    " samples the format that they came from.",
)
@conversion_options
def decode(
    paths: tuple[str, ...], output: str | None, asked: str | None, strip: bool, max_pixels: int, **run: Any
) -> None:
    """Turn .gfc files back into images. The output's extension picks the format.

    Folders recurse and keep their layout, and - is a pipe. A format that cannot hold the samples is refused.

    \b
    Examples:
      graphcodec decode depth.gfc                     # writes depth.png
      graphcodec decode depth.gfc depth.npy
      graphcodec decode coded/ -o frames/ --format tiff
      graphcodec decode depth.gfc - --format pgm | pnmfile
    """
    inputs, output = split_output(paths, output, [SUFFIX], IMAGE_SUFFIXES)
    plan = Plan(inputs, output, [SUFFIX], asked or USUAL_SUFFIX, None if asked else default_suffix_at)
    # An input that is missing may have been meant as a folder, and then the output needs no extension.
    is_missing = inputs[0] != PIPE and not os.path.lexists(inputs[0])
    is_file = output != PIPE and not plan.output_is_folder
    if output and is_file and not is_device(output) and (suffix_of(output) or not is_missing):
        asked = format_of(output, asked)
    decoding = Decoding(suffix=asked, max_pixels=max_pixels, strip=strip)
    click.get_current_context().exit(convert(plan, decoding, RunOptions(**run)))


def format_of(output: str, asked: str | None) -> str:
    suffix = suffix_of(output)
    if asked is None:
        check_writable(suffix)
    elif suffix in IMAGE_SUFFIXES and suffix != asked and {suffix, asked} != {"tif", "tiff"}:
        raise OptionError(f"--format {asked} and the extension of {output} contradict each other")
    return asked or suffix
