"""Images whose samples are indices into a palette, which is how maps of classes are stored."""

from dataclasses import replace

import numpy as np

from graphcodec.codec.sample_type import has_maxval
from graphcodec.errors import ImageError
from graphcodec.images.image_file import ImageFile
from graphcodec.images.nodata import with_nodata
from graphcodec.images.samples import largest_maxval
from graphcodec.palette import MOST_COLOURS, colours_of

INDICES_ONLY = ("pgm", "pbm")


def check_palette(image: ImageFile) -> None:
    palette = image.palette
    if palette is None:
        return
    is_table = isinstance(palette, np.ndarray) and palette.ndim == 2 and palette.shape[1] in (3, 4)
    if not is_table or len(palette) > MOST_COLOURS or not has_maxval(palette.dtype):
        raise ImageError(f"a palette must be an array of up to {MOST_COLOURS} colours, Nx3 or Nx4, uint8 or uint16")
    if image.samples.ndim != 2 or not has_maxval(image.samples.dtype):
        raise ImageError("the indices of a palette image must be HxW, uint8 or uint16")
    if image.samples.max() >= len(palette):
        raise ImageError("a pixel's colour is not in the palette")


def in_colours(image: ImageFile) -> ImageFile:
    """The image without a palette. Its no-data value was an index, so that goes too."""
    if image.palette is None:
        return image
    colours = colours_of(image.samples, image.palette)
    if image.nodata is not None:
        image = with_nodata(image, None).without("the no-data value, which is an index into the palette")
    return replace(image, samples=colours, maxval=largest_maxval(colours.dtype), palette=None)


def fit_palette(image: ImageFile, suffix: str) -> ImageFile:
    """As the format can hold it: with its palette, or else as colours or bare indices, with a note."""
    palette = image.palette
    if palette is None:
        return image
    is_small, is_opaque = image.bits == 8 and palette.itemsize == 1, palette.shape[1] == 3
    if {"png": is_small, "bmp": is_small and is_opaque, "tif": is_opaque, "tiff": is_opaque}.get(suffix):
        return replace(image, palette=palette[: 2**image.bits])
    if suffix in INDICES_ONLY:
        return replace(image, palette=None).noting(f".{suffix} has no place for the palette, so it holds the indices")
    better = "png" if is_small else "tif" if is_opaque else "pgm"
    note = f".{suffix} has no place for this palette, so it holds the colours; .{better} keeps the indices"
    return in_colours(image.noting(note))
