"""graphcodec encode"""

from dataclasses import fields
from typing import Any

import click

from graphcodec.batch.jobs import Encoding
from graphcodec.batch.plan import Plan
from graphcodec.cli.common import ANY_PATH, as_option_value, guarding_stdout
from graphcodec.cli.conversion import RunOptions, conversion_options, convert, split_output
from graphcodec.codec.options import AUTO, DEFAULT_EFFORT, DEFAULT_QUALITY, Options
from graphcodec.core import require_build
from graphcodec.errors import OptionError
from graphcodec.images.files import suffix_of
from graphcodec.images.formats import IMAGE_SUFFIXES
from graphcodec.images.gfc import SUFFIX


def complete_mode(context: click.Context, parameter: click.Parameter, start: str) -> list[Any]:
    from graphcodec.coders.papers.modes.built_in import BUILT_IN

    names = [name for name in (AUTO, *BUILT_IN) if name.startswith(start)]
    return names or ANY_PATH.shell_complete(context, parameter, start)


@click.command(short_help="Compress images to .gfc files.")
@click.argument("paths", nargs=-1, required=True, type=ANY_PATH, metavar="INPUT... [OUT.gfc]")
@click.option("-o", "--output", type=ANY_PATH, metavar="FILE|DIR", help="Default: beside each input, as .gfc.")
@click.option(
    "-q",
    "--quality",
    type=float,
    metavar="0..100",
    help=f"The default control ({DEFAULT_QUALITY}). In 16-bit grey it follows each sample's value.",
)
@click.option("--step", type=float, metavar="Q", help="Quantiser step in sample units.")
@click.option("--psnr", type=float, metavar="DB", help="The smallest file found with at least this PSNR.")
@click.option(
    "--rmse",
    callback=as_option_value,
    metavar="X|X%",
    help="The smallest file found with at most this RMSE, or relative RMSE.",
)
@click.option("--size", type=int, metavar="BYTES", help="The best file found that is no larger.")
@click.option("--bpp", type=float, metavar="X", help="The same, in bits a pixel.")
@click.option(
    "--max-error",
    callback=as_option_value,
    metavar="N|P%|N+P%",
    help="No sample is off by more than N, P % of its value, or their sum. Alone, or as a cap on another control.",
)
@click.option("--lossless", is_flag=True, help="Every sample comes back.")
@click.option("--lossy-alpha", is_flag=True, help="Code alpha like the colours. Default: alpha is exact.")
@click.option(
    "--nodata",
    default="auto",
    callback=as_option_value,
    metavar="V|none",
    help="Samples equal to V come back as V, and no other becomes V."
    " Default: the file's own tag, else 0 for 16-bit grey in auto, else none.",
)
@click.option(
    "--mode",
    default=AUTO,
    shell_complete=complete_mode,
    metavar="NAME|FILE.toml",
    help="auto (default), a name from `graphcodec modes`, NAME:key=value,... or a mode composed from parts.",
)
@click.option(
    "-e",
    "--effort",
    type=int,
    default=DEFAULT_EFFORT,
    metavar="0..9",
    help=f"Higher is slower and smaller; 0 is for live recording. Default: {DEFAULT_EFFORT}.",
)
@conversion_options
@guarding_stdout()
def encode(paths: tuple[str, ...], output: str | None, strip: bool, max_pixels: int, **options: Any) -> None:
    """Compress images: PNG, PNM, TIFF, PFM, OpenEXR, .npy, DICOM, JPEG and more.

    Folders recurse and keep their layout, and - is a pipe. Give one of --quality, --step, --psnr, --rmse, --size,
    --bpp and --lossless. The bytes do not depend on --threads.

    \b
    Examples:
      graphcodec encode photo.png                     # writes photo.gfc
      graphcodec encode depth.png small.gfc --psnr 44
      graphcodec encode frames/ -o coded/ --max-error 1% --skip-existing
      cat depth.pgm | graphcodec encode - --lossless > depth.gfc
    """
    run = RunOptions(**{field.name: options.pop(field.name) for field in fields(RunOptions)})
    Options(**options)
    if options["mode"] != AUTO:
        require_build()
        from graphcodec.coders.papers.modes.loading import absolute_mode, load_mode

        load_mode(options["mode"])
        if run.scheduler:
            options["mode"] = absolute_mode(options["mode"])
    inputs, output = split_output(paths, output, IMAGE_SUFFIXES, [SUFFIX])
    plan = Plan(inputs, output, IMAGE_SUFFIXES, SUFFIX)
    if output and not plan.output_is_folder and suffix_of(output) in IMAGE_SUFFIXES:
        raise OptionError(f"{output} would hold .gfc data under another format's extension: end its name with .gfc")
    click.get_current_context().exit(convert(plan, Encoding(options=options, max_pixels=max_pixels, strip=strip), run))
