"""From a file to its samples, and to an account of what the encoder did."""

from dataclasses import dataclass

import numpy as np

from graphcodec.codec import auto
from graphcodec.codec.container import Container
from graphcodec.codec.passes import Listener, Passes
from graphcodec.codec.tiles import split
from graphcodec.coders.wavefront.format import tile as wavefront
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.core.trace import Trace
from graphcodec.errors import NewerFormatError


@dataclass(frozen=True)
class Decoded:
    image: np.ndarray
    bits: dict[str, float]  # by section
    trace: Trace | None


def decode_image(
    container: Container, threads: int | None, tracing: bool = False, progress: Listener | None = None
) -> Decoded:
    frame = container.frame
    recipe = None
    if container.recipe:  # the papers' modes load only for their own files
        from graphcodec.coders.papers.engine.tile import TileCoder
        from graphcodec.coders.papers.modes import recipe_from_bytes

        if frame.nodata is not None:
            raise NewerFormatError("no-data value with a recipe")
        recipe = recipe_from_bytes(container.recipe)
    image = np.empty((frame.height, frame.width, frame.channels), frame.dtype)
    tiles = split(frame)

    def decode_tile(number: int) -> tuple[dict[str, float], Trace | None]:
        tile, payload = tiles[number], container.payloads[number]
        part = Trace.blank(*tile.shape[:2]) if tracing and tile.group.channels.start == 0 else None
        is_auto = recipe is None or tile.group.is_alpha
        if is_auto and wavefront.is_wavefront(payload):
            if part:
                part.names = ["wavefront"]
            return wavefront.decode_tile(payload, tile.of(image), frame.maxval, frame.nodata, frame.table_set), part
        if frame.bits > 16:
            raise NewerFormatError("method for codes of 32 bits")
        coder = Coder(Direction.READ, payload)
        if recipe is None or is_auto:
            samples = auto.decode_tile(coder, tile.shape, frame, part)
        else:
            samples = TileCoder(coder, recipe, tile.shape, frame.maxval, frame.table_set, part).code()
        coder.check()
        tile.of(image)[...] = samples
        return coder.bits_by_section(), part

    bits: dict[str, float] = {}
    trace = Trace.blank(frame.height, frame.width) if tracing else None
    outcomes = Passes(threads, progress).run(decode_tile, tiles, range(len(tiles)))
    for tile, (tile_bits, part) in zip(tiles, outcomes, strict=True):
        bits |= {name: bits.get(name, 0) + spent for name, spent in tile_bits.items()}
        if trace and part:
            trace.paste(tile.rows, tile.columns, part)
    if container.seams.limit:
        from graphcodec.codec.seams import heal

        heal(image, frame, container.seams)
    if frame.grey_as_rgb:
        image[:, :, 1:3] = image[:, :, :1]
    if frame.value_map:
        image = frame.value_map.restore(image, frame.maxval, frame.nodata)
    keeps_axis = frame.channels > 1 or frame.has_channel_axis
    return Decoded(image if keeps_axis else image.reshape(frame.height, frame.width), bits, trace)
