"""graphcodec compare"""

import os
from dataclasses import asdict, dataclass
from typing import Any

import click

import graphcodec
from graphcodec import metrics
from graphcodec.batch.plan import PIPE
from graphcodec.cli import common
from graphcodec.codec.options import AUTO, NoData, Options
from graphcodec.errors import OptionError
from graphcodec.images import ImageFile, gfc, write_image
from graphcodec.images.files import naming
from graphcodec.images.formats import open_seekable, read_stream
from graphcodec.images.holes import nodata_of


@dataclass(frozen=True)
class Side:
    """One of the two images, with its header if it came from a .gfc file."""

    image: ImageFile
    header: dict[str, Any] | None = None


@click.command(short_help="Measure how far one image is from another.")
@click.argument("original", type=common.ANY_PATH)
@click.argument("other", type=common.ANY_PATH)
@click.option(
    "--nodata",
    default="auto",
    callback=common.as_option_value,
    metavar="V|none",
    help="The value that marks holes. Default: the .gfc file's; else the original's tag, else 0 for 16-bit grey.",
)
@click.option("--diff", type=click.Path(readable=False), metavar="OUT.png", help="Draw the errors and changed holes.")
@click.option(
    "--view",
    type=click.Path(readable=False),
    metavar="OUT.png",
    help="Draw both images side by side, depth as a shaded surface, and the errors beside them.",
)
@common.force_option
@common.threads_option
@common.max_pixels_option
@common.json_option
@common.guarding_stdout()
def compare(
    original: str,
    other: str,
    nodata: NoData,
    diff: str | None,
    view: str | None,
    force: bool,
    as_json: bool,
    **limits: Any,
) -> None:
    """Print the PSNR, the absolute and relative errors and the changed holes of OTHER against ORIGINAL.

    Either may be an image or a .gfc file. The errors are over the colour channels, without the original's holes.
    The peak is the original's maxval.

    \b
    Examples:
      graphcodec compare depth.png depth.gfc
      graphcodec compare depth.png depth.gfc --view surfaces.png
      graphcodec compare depth.png decoded.png --nodata 0 --diff errors.png
    """
    if original == other == PIPE:
        raise OptionError("only one of the images can come from the pipe")
    Options(nodata=nodata)
    pictures = [path for path in (diff, view) if path is not None]
    if len(set(map(os.path.realpath, pictures))) < len(pictures):
        raise OptionError(f"--diff and --view would both be written to {view}")
    for path in pictures:
        common.check_picture_path(path, [original, other], force)
    first, second = load(original, **limits), load(other, **limits)
    hole = choose_nodata(nodata, first, second)
    samples = first.image.samples, second.image.samples
    with naming(f"{common.label_of(original)} and {common.label_of(other)}"):
        comparison = metrics.compare(*samples, maxval=first.image.maxval, nodata=hole)
    if diff is not None:
        from graphcodec.images.drawings import draw_difference

        write_image(diff, ImageFile.full_range(draw_difference(*samples, hole)), overwrite=force)
    if view is not None:
        from graphcodec.images.drawings import draw_view

        write_image(view, ImageFile.full_range(draw_view(*samples, first.image.maxval, hole)), overwrite=force)
    figures = asdict(comparison) | {"peak": metrics.peak_of(samples[0], first.image.maxval, hole), "nodata": hole}
    figures |= {key: second.header and second.header[key] for key in ("size", "bpp")}
    (common.print_json if as_json else print_figures)({"original": original, "other": other, **figures})


def load(path: str, threads: int | None, max_pixels: int) -> Side:
    source = common.resolve_source(path)
    with naming(common.label_of(path)), open_seekable(source) as stream:
        if not gfc.is_gfc(stream):
            return Side(read_stream(stream, max_pixels, strip=True))
        data = stream.read()
        image = common.interruptibly(lambda: gfc.decode(data, threads=threads, max_pixels=max_pixels, strip=True))
        return Side(image, graphcodec.info(data))


def choose_nodata(asked: NoData, first: Side, second: Side) -> float | None:
    """A value that a file names comes before a default, and of those a .gfc file's comes first."""
    if asked == "auto":
        sides = (second, first) if second.header else (first, second)
        for side in sides:
            if side.image.nodata is not None:
                return side.image.nodata
        for side in sides:
            if side.header and side.header["mode"] == AUTO:  # the papers' modes store no value
                return side.header["nodata"]
    return nodata_of(first.image, asked)


def print_figures(figures: dict[str, Any]) -> None:
    psnr = f"{figures['psnr']:.2f} dB (peak {common.amount(figures['peak'])})"
    rows = [
        ("PSNR", psnr if figures["max_error"] else "infinite"),
        ("RMSE", f"{figures['rmse']:.5g}"),
        ("largest error", common.amount(figures["max_error"])),
        ("relative RMSE", common.percent(figures["relative_rmse"])),
        ("largest relative", common.percent(figures["max_relative_error"])),
    ]
    if figures["alpha_max_error"] is not None:
        rows.append(("largest in alpha", str(figures["alpha_max_error"])))
    holes = "no no-data value" if figures["nodata"] is None else f"no-data is {figures['nodata']}"
    rows.append(("changed holes", f"{figures['changed_holes']:,} ({holes})"))
    if figures["size"]:
        rows.append(("size", f"{figures['size']:,} bytes, {figures['bpp']:.4g} bpp"))
    common.print_rows(rows)
