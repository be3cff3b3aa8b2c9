"""Pictures for people: what the encoder did, and where a decoded image is wrong."""

import colorsys
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from graphcodec.core.trace import LEFT_LINK, UPPER_LINK, Trace
from graphcodec.images.samples import distance, split_alpha

Colour = tuple[int, int, int]
Legend = Sequence[tuple[Colour, str]]

MAP_SIDE = 2048  # smaller pictures are enlarged towards this, so that lines fall between their pixels
LARGEST_ZOOM = 8
BORDER, EDGE, CHANGED_HOLE, PAPER = (16, 16, 16), (255, 255, 255), (0, 200, 255), (48, 48, 48)
HEAT = [(0, 0, 0), (110, 20, 110), (220, 60, 50), (250, 170, 20), (255, 255, 220)]
GOLDEN_TURN = 0.381966
NARROWEST_LEGEND = 320


def draw_map(image: np.ndarray, trace: Trace, nodata: int | None) -> np.ndarray:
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


def stretched_grey(image: np.ndarray, nodata: int | None) -> np.ndarray:
    """Depth uses a small part of its range, and would look black."""
    grey = split_alpha(image)[0].mean(axis=2, dtype=np.float32)
    valid = grey if nodata is None else grey[grey != nodata]
    low, high = np.percentile(valid, [0.5, 99.5]) if valid.size else (0, 1)
    return (np.clip((grey - low) / max(high - low, 1), 0, 1) * 255).astype(np.uint8)


def draw_difference(original: np.ndarray, decoded: np.ndarray, nodata: int | None) -> np.ndarray:
    """Each pixel's largest error as heat, on a square-root scale so that small errors show beside large ones."""
    before, after = np.atleast_3d(original), np.atleast_3d(decoded)
    errors = distance(before, after)
    changed = np.zeros(errors.shape[:2], bool)
    if nodata is not None:
        holes = split_alpha(before)[0] == nodata
        changed = (holes != (split_alpha(after)[0] == nodata)).any(axis=2)
        split_alpha(errors)[0][holes] = 0
    errors = errors.max(axis=2)
    largest = int(errors.max())
    stops = np.linspace(0, 1, len(HEAT))
    shares = np.sqrt(np.arange(largest + 1) / max(largest, 1))
    heat = np.column_stack([np.interp(shares, stops, channel) for channel in np.transpose(HEAT)]).astype(np.uint8)
    canvas = heat[errors]
    canvas[changed] = CHANGED_HOLE
    marks = sorted({round(largest * stop**2) for stop in stops})
    legend = [(tuple(heat[mark].tolist()), f"error {mark}") for mark in marks]
    return with_legend(canvas, legend + [(CHANGED_HOLE, "changed hole")] * bool(changed.any()))


def with_legend(canvas: np.ndarray, legend: Legend) -> np.ndarray:
    """The legend goes under the picture, whose pixels keep their coordinates."""
    height, width = canvas.shape[0], max(canvas.shape[1], NARROWEST_LEGEND)
    unit = max(width // 80, 12)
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
