"""Pictures for people: what the encoder did, and where a decoded image is wrong."""

import colorsys
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from graphcodec.codec.sample_type import is_valid
from graphcodec.core.trace import LEFT_LINK, UPPER_LINK, Trace
from graphcodec.images.holes import changed_holes
from graphcodec.images.relief import Relief, heights_of
from graphcodec.images.samples import distance, split_alpha

Colour = tuple[int, int, int]
Legend = Sequence[tuple[Colour, str]]

MAP_SIDE = 2048  # smaller pictures are enlarged towards this, so that lines fall between their pixels
LARGEST_ZOOM = 8
BORDER, EDGE, CHANGED_HOLE, PAPER = (16, 16, 16), (255, 255, 255), (0, 200, 255), (48, 48, 48)
HEAT = [(0, 0, 0), (110, 20, 110), (220, 60, 50), (250, 170, 20), (255, 255, 220)]
GOLDEN_TURN = 0.381966
NARROWEST_LEGEND = NARROWEST_PANEL = 320


def draw_map(image: np.ndarray, trace: Trace, nodata: float | None) -> np.ndarray:
    """The picture in grey, tinted by each block's mode, with block borders in black and sent edges in white."""
    names = trace.names
    areas = np.bincount(trace.labels.ravel(), minlength=len(names))
    ranked = [int(label) for label in np.argsort(-areas, kind="stable") if label < len(names) and areas[label]]
    tints = np.full((256, 3), 128, np.uint8)
    legend = []
    for rank, label in enumerate(ranked):
        tints[label] = tint = distinct_colour(rank)
        legend.append((tint, f"{names[label]} {100 * areas[label] / trace.labels.size:.1f} %"))
    canvas = tints[trace.labels] // 2 + stretched_grey(image, nodata)[:, :, None] // 2
    zoom = min(max(MAP_SIDE // max(canvas.shape[:2]), 1), LARGEST_ZOOM)
    canvas = canvas.repeat(zoom, axis=0).repeat(zoom, axis=1)
    for links, colour, name in ((trace.borders, BORDER, "block border"), (trace.cuts, EDGE, "edge sent")):
        if links.any():
            canvas[:, ::zoom][(links & LEFT_LINK > 0).repeat(zoom, axis=0)] = colour
            canvas[::zoom][(links & UPPER_LINK > 0).repeat(zoom, axis=1)] = colour
            legend.append((colour, name))
    return with_legend(canvas, legend or [((128, 128, 128), "no blocks or edges")])


def distinct_colour(rank: int) -> Colour:
    red, green, blue = colorsys.hsv_to_rgb((0.58 + rank * GOLDEN_TURN) % 1, (0.9, 0.55)[rank // 8 % 2], 1)
    return round(255 * red), round(255 * green), round(255 * blue)


def stretched_grey(image: np.ndarray, nodata: float | None) -> np.ndarray:
    """Depth uses a small part of its range, and would look black."""
    grey, valid = heights_of(image, nodata)
    low, high = np.percentile(grey[valid], [0.5, 99.5]) if valid.any() else (0, 1)
    return (np.clip((grey - low) / (high - low or 1), 0, 1) * 255 * valid).astype(np.uint8)


def pixel_errors(original: np.ndarray, decoded: np.ndarray, nodata: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's largest error, holes aside, and whether a hole changed there."""
    before, after = np.atleast_3d(original), np.atleast_3d(decoded)
    colours, decoded_colours = split_alpha(before)[0], split_alpha(after)[0]
    errors = distance(before, after)
    errors[:, :, : colours.shape[2]][~(is_valid(colours, nodata) & np.isfinite(decoded_colours))] = 0
    return finite(errors.max(axis=2)), changed_holes(colours, decoded_colours, nodata).max(axis=2)


def finite(values: np.ndarray) -> np.ndarray:
    """The distance between two float64 samples, or its share of one, may be beyond their range."""
    return np.nan_to_num(values, copy=False)


def colours_along(ramp: Sequence[Colour], shares: np.ndarray) -> np.ndarray:
    """The colour at each share of the way, from 0 to 1."""
    places, stops = np.linspace(0, 1, 256), np.linspace(0, 1, len(ramp))
    table = np.column_stack([np.interp(places, stops, channel) for channel in np.transpose(ramp)]).astype(np.uint8)
    return table[np.rint(255 * np.clip(shares, 0, 1)).astype(np.uint8)]


def heat_map(errors: np.ndarray, changed: np.ndarray, unit: str = "") -> tuple[np.ndarray, Legend]:
    """On a square-root scale, so that small errors show beside large ones."""
    largest = errors.max().item()
    canvas = colours_along(HEAT, np.sqrt(errors / (largest or 1)))
    canvas[changed] = CHANGED_HOLE
    marks = [largest * stop**2 for stop in np.linspace(0, 1, len(HEAT))]
    legend = []
    for mark in sorted({round(mark) if isinstance(largest, int) else mark for mark in marks}):
        colour = colours_along(HEAT, np.sqrt(mark / (largest or 1)))
        legend.append((tuple(colour.tolist()), f"error {mark:{'d' if isinstance(mark, int) else '.3g'}}{unit}"))
    return canvas, legend + [(CHANGED_HOLE, "changed hole")] * bool(changed.any())


def draw_difference(original: np.ndarray, decoded: np.ndarray, nodata: float | None) -> np.ndarray:
    return with_legend(*heat_map(*pixel_errors(original, decoded, nodata)))


def shown(samples: np.ndarray, relief: Relief | None, maxval: int | None) -> np.ndarray:
    """In 8-bit RGB: a surface if there is a relief to draw it by, else a colour picture."""
    if relief is None:
        return np.rint(split_alpha(samples)[0] * np.float32(255 / (maxval or 1))).clip(0, 255).astype(np.uint8)
    return relief.shade(samples)


def draw_view(original: np.ndarray, decoded: np.ndarray, maxval: int | None, nodata: float | None) -> np.ndarray:
    """The two images and the errors, side by side. Depth's errors are drawn as shares of its values."""
    relief = Relief.suiting(original, nodata)
    errors, changed = pixel_errors(original, decoded, nodata)
    is_relative = relief is not None and relief.is_perspective
    if is_relative:
        depths = np.atleast_3d(original)[:, :, 0]
        with np.errstate(all="ignore"):
            errors = finite(np.where(depths > 0, errors / depths * 100.0, 0))
    heat, legend = heat_map(errors, changed, " %" * is_relative)
    panels = {"original": shown(original, relief, maxval), "decoded": shown(decoded, relief, maxval), "error": heat}
    zoom = min(-(-NARROWEST_PANEL // heat.shape[1]), max(MAP_SIDE // len(heat), 1))
    width, height = zoom * heat.shape[1], zoom * len(heat)
    unit = text_unit(3 * width)
    sheet = Image.new("RGB", (3 * width + 2 * unit, height + 2 * unit), PAPER)
    for place, (title, panel) in enumerate(panels.items()):
        left = place * (width + unit)
        sheet.paste(Image.fromarray(panel.repeat(zoom, axis=0).repeat(zoom, axis=1)), (left, 2 * unit))
        ImageDraw.Draw(sheet).text((left + unit / 2, unit / 3), title, "white", ImageFont.load_default(unit))
    return with_legend(np.asarray(sheet), legend)


def text_unit(width: int) -> int:
    return max(width // 80, 12)


def with_legend(canvas: np.ndarray, legend: Legend) -> np.ndarray:
    """The legend goes under the picture, whose pixels keep their coordinates."""
    height, width = canvas.shape[0], max(canvas.shape[1], NARROWEST_LEGEND)
    unit = text_unit(width)
    font = ImageFont.load_default(unit)
    column_width = 3 * unit + int(max(font.getlength(text) for _, text in legend))
    columns = max((width - unit) // column_width, 1)
    rows = -(-len(legend) // columns)
    sheet = Image.new("RGB", (max(width, column_width), height + (2 * rows + 1) * unit), PAPER)
    sheet.paste(Image.fromarray(canvas))
    pen = ImageDraw.Draw(sheet)
    for index, (colour, text) in enumerate(legend):
        left, top = unit + index % columns * column_width, height + unit + index // columns * 2 * unit
        pen.rectangle((left, top, left + unit, top + unit), colour, outline="grey")
        pen.text((left + 1.4 * unit, top - unit / 8), text, "white", font)
    return np.asarray(sheet)
