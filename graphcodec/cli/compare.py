"""graphcodec compare"""

import math
from dataclasses import asdict, dataclass
from typing import Any

import click

from graphcodec import metrics
from graphcodec.batch.plan import PIPE
from graphcodec.cli import common
from graphcodec.codec.container import unpack
from graphcodec.codec.frame import Frame
from graphcodec.errors import OptionError
from graphcodec.images import ImageFile, gfc, write_image
from graphcodec.images.files import naming
from graphcodec.images.formats import open_seekable, read_stream


@dataclass(frozen=True)
class Side:
    """One of the two images, with its header and size if it came from a .gfc file."""

    image: ImageFile
    frame: Frame | None = None
    size: int | None = None


@click.command(short_help="Measure how far one image is from another.")
@click.argument("original", type=common.ANY_PATH)
@click.argument("other", type=common.ANY_PATH)
@click.option(
    "--nodata",
    default="auto",
    callback=common.parse_nodata,
    metavar="V|none",
    help="The value that marks holes. Default: the .gfc file's; without one, 0 for 16-bit grey, else none.",
)
@click.option("--diff", type=click.Path(readable=False), metavar="OUT.png", help="Draw the errors and changed holes.")
@common.force_option
@common.threads_option
@common.max_pixels_option
@common.json_option
def compare(
    original: str, other: str, nodata: int | str, diff: str | None, force: bool, as_json: bool, **limits: Any
) -> None:
    """Print the PSNR, RMSE, largest error and changed holes of OTHER against ORIGINAL.

    Either may be an image or a .gfc file. The errors are over the colour channels, without the original's holes.
    The peak is the original's maxval.

    \b
    Examples:
      graphcodec compare depth.png depth.gfc
      graphcodec compare depth.png decoded.png --nodata 0 --diff errors.png
    """
    if original == other == PIPE:
        raise OptionError("only one of the images can come from the pipe")
    if diff is not None:
        common.check_picture_path(diff, [original, other], force)
    first, second = load(original, **limits), load(other, **limits)
    hole = choose_nodata(nodata, first, second)
    samples = first.image.samples, second.image.samples
    with naming(f"{common.label_of(original)} and {common.label_of(other)}"):
        comparison = metrics.compare(*samples, maxval=first.image.maxval, nodata=hole)
    if diff is not None:
        from graphcodec.images.drawings import draw_difference

        write_image(diff, ImageFile.full_range(draw_difference(*samples, hole)), overwrite=force)
    bpp = second.size and 8 * second.size / math.prod(samples[0].shape[:2])
    figures = asdict(comparison) | {"peak": first.image.maxval, "nodata": hole, "size": second.size, "bpp": bpp}
    (common.print_json if as_json else print_figures)({"original": original, "other": other, **figures})


def load(path: str, threads: int | None, max_pixels: int) -> Side:
    source = common.resolve_source(path)
    with naming(common.label_of(path)), open_seekable(source) as stream:
        if not gfc.is_gfc(stream):
            return Side(read_stream(stream, max_pixels, strip=True))
        data = stream.read()
        image = common.interruptibly(lambda: gfc.decode(data, threads=threads, max_pixels=max_pixels, strip=True))
        return Side(image, unpack(data, max_pixels).frame, len(data))


def choose_nodata(asked: int | str, first: Side, second: Side) -> int | None:
    if isinstance(asked, int):
        if asked > first.image.maxval:
            raise OptionError(f"nodata {asked} is above the original's largest value, {first.image.maxval}")
        return asked
    if asked == "none":
        return None
    if frame := second.frame or first.frame:
        return frame.nodata
    return 0 if first.image.bits == 16 and first.image.channels == 1 else None


def print_figures(figures: dict[str, Any]) -> None:
    rows = [
        ("PSNR", f"{figures['psnr']:.2f} dB (peak {figures['peak']})" if figures["mse"] else "infinite"),
        ("RMSE", f"{figures['rmse']:.5g}"),
        ("largest error", str(figures["max_error"])),
    ]
    if figures["alpha_max_error"] is not None:
        rows.append(("largest in alpha", str(figures["alpha_max_error"])))
    holes = "no no-data value" if figures["nodata"] is None else f"no-data is {figures['nodata']}"
    rows.append(("changed holes", f"{figures['changed_holes']:,} ({holes})"))
    if figures["size"]:
        rows.append(("size", f"{figures['size']:,} bytes, {figures['bpp']:.4g} bpp"))
    common.print_rows(rows)
