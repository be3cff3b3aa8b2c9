"""The encoder's choice of the tiles' size. It follows from the image and the options, never from the threads."""

import math
from dataclasses import replace

import numpy as np

from graphcodec.codec.frame import Frame
from graphcodec.codec.options import AUTO, Options
from graphcodec.codec.tiles import LARGEST_TILE, LONGEST_SIDE, is_possible_tile, split

# Each thread holds a tile, and the search for a surface takes several times the memory of the other methods.
LARGEST_SURFACE_TILE = 512 * 384
ALIGNMENT = 64


def choose_tile(samples: np.ndarray, frame: Frame, options: Options, has_layers: bool) -> tuple[int, int] | None:
    """The width and height of a whole tile, or None if the image is one. Larger tiles cost fewer bits.

    `has_layers` tells whether the surface and the texture will be tried.
    """
    if is_possible_tile(frame.width, frame.height):
        return None
    large = replace(frame, tile=even_tile(frame, LARGEST_TILE))
    if options.mode == AUTO and has_layers and may_have_surface(samples, large, options):
        return even_tile(frame, LARGEST_SURFACE_TILE)
    return large.tile


def may_have_surface(samples: np.ndarray, frame: Frame, options: Options) -> bool:
    from graphcodec.codec.auto.content import plausible_methods  # compiled, and reading images must work without

    grey = [tile for tile in split(frame) if tile.group.count == 1 and (options.lossy_alpha or not tile.group.is_alpha)]
    looks = (plausible_methods(tile.of(samples).astype(np.int32), frame, options.effort, False) for tile in grey)
    return any(method.has_surface for methods in looks for method in methods)


def even_tile(frame: Frame, most_pixels: int) -> tuple[int, int]:
    """Near to square where the image allows, and with no sliver left over."""
    short, long = sorted((frame.width, frame.height))
    across = even_share(short, max(round(short / math.isqrt(most_pixels)), 1))
    longest = min(most_pixels // across // ALIGNMENT * ALIGNMENT, LONGEST_SIDE)
    along = even_share(long, -(-long // longest))
    return (along, across) if frame.width >= frame.height else (across, along)


def even_share(length: int, parts: int) -> int:
    return min(-(-length // (parts * ALIGNMENT)) * ALIGNMENT, length)
