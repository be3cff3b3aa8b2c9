"""graphcodec info"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import click
import numpy as np

import graphcodec
from graphcodec.batch.plan import SPECIAL, is_folder
from graphcodec.cli import common
from graphcodec.codec.container import unpack
from graphcodec.codec.sample_type import has_maxval
from graphcodec.core import require_build
from graphcodec.errors import OptionError
from graphcodec.images import FileError, ImageFile, gfc, write_image
from graphcodec.images.files import is_special, naming, walk
from graphcodec.images.formats import open_seekable
from graphcodec.images.metadata import DEFLATED
from graphcodec.images.samples import describe_layout, layout_of

DECODED_UNASKED = 1 << 22  # pixels


@click.command(short_help="Show a .gfc file's header and where its bytes went.")
@click.argument("paths", nargs=-1, required=True, type=common.ANY_PATH, metavar="FILE.gfc...")
@click.option(
    "--verify/--no-verify",
    default=None,
    help="Decode the file, which proves it whole and tells where the bytes went. Default: up to 4 megapixels.",
)
@click.option(
    "--map",
    "map_path",
    type=click.Path(readable=False),
    metavar="OUT.png",
    help="Draw the blocks, their modes and the edges sent over the picture.",
)
@common.force_option
@common.threads_option
@common.max_pixels_option
@common.json_option
def info(
    paths: tuple[str, ...], verify: bool | None, map_path: str | None, force: bool, as_json: bool, **limits: Any
) -> None:
    """Show the header of .gfc files and where their bytes went. The checksum is always checked.

    \b
    Examples:
      graphcodec info depth.gfc
      graphcodec info depth.gfc --map blocks.png
      graphcodec info coded/ --verify --json
    """
    if map_path is not None:
        if len(paths) > 1 or is_folder(paths[0]):
            raise OptionError("--map draws one file: give one")
        common.check_picture_path(map_path, paths, force)
    require_build()
    status = 0
    for path, problem in coded_files(paths):
        try:
            if problem:
                raise problem
            source = common.resolve_source(path)
            with naming(common.label_of(path)):
                with open_seekable(source) as stream:
                    data = gfc.read_bytes(stream)
                summary = {"file": path, **common.interruptibly(partial(summarise, data, verify, **limits))}
                if map_path is not None:
                    write_image(map_path, common.interruptibly(partial(map_of, data, **limits)), overwrite=force)
        except FileError as error:
            status = common.FAILED
            common.complain(str(error))
            if as_json:
                common.print_json({"file": path, "error": str(error)})
        else:
            (common.print_json if as_json else print_summary)(summary)
    click.get_current_context().exit(status)


def coded_files(paths: Sequence[str]) -> Iterator[tuple[str, FileError | None]]:
    for path in paths:
        found = None
        for found in walk(path, [gfc.SUFFIX]) if is_folder(path) else [path]:
            if isinstance(found, FileError):
                yield path, found
            elif found != path and is_special(found):
                common.say(f"note: {found}: {SPECIAL}")
            else:
                yield found, None
        if found is None:
            yield path, FileError(f"{path}: no .gfc files in this folder")


def summarise(data: bytes, verify: bool | None, threads: int | None, max_pixels: int) -> dict[str, Any]:
    if verify is None:
        frame = unpack(data, None).frame
        verify = frame.width * frame.height <= min(DECODED_UNASKED, max_pixels)
    return {**graphcodec.info(data, verify=verify, threads=threads, max_pixels=max_pixels), "verified": verify}


def map_of(data: bytes, threads: int | None, max_pixels: int) -> ImageFile:
    from graphcodec.codec.decoder import decode_image
    from graphcodec.images.drawings import draw_map

    container = unpack(data, max_pixels)
    decoded = decode_image(container, threads, tracing=True)
    assert decoded.trace is not None
    return ImageFile.full_range(draw_map(decoded.image, decoded.trace, container.frame.sample_type.nodata))


def print_summary(summary: dict[str, Any]) -> None:
    layout = describe_layout(*(summary[key] for key in ("width", "height", "channels", "bits")))
    if not has_maxval(dtype := np.dtype(summary["dtype"])):
        layout = layout_of(np.broadcast_to(dtype.type(0), (summary["height"], summary["width"], summary["channels"])))
    elif summary["maxval"] != 2 ** summary["bits"] - 1:
        layout += f", maxval {summary['maxval']}"
    rows = [
        ("image", layout),
        ("no-data", "none" if summary["nodata"] is None else str(summary["nodata"])),
        ("mode", summary["mode"]),
        ("format", f"version {summary['version']}, {common.counted(summary['tiles'], 'tile')}"),
        ("metadata", ", ".join(ascii(name.removesuffix(DEFLATED))[1:-1] for name in summary["metadata"]) or "none"),
        ("checked", "checksum and decoding" if summary["verified"] else "checksum only; --verify decodes too"),
        ("size", f"{summary['size']:,} bytes, {summary['bpp']:.4g} bpp"),
    ]
    common.print_text(click.format_filename(common.label_of(summary["file"])))
    common.print_rows(rows, "  ")
    digits = len(f"{summary['size']:,}")
    sections = sorted(summary["sections"].items(), key=lambda section: -section[1])
    shares = [(name, f"{size:{digits},.0f}  {100 * size / summary['size']:5.1f} %") for name, size in sections]
    common.print_rows(shares, "    ")
