""".gfc files as images with their maxval, no-data value, palette and metadata."""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any, BinaryIO

import numpy as np

import graphcodec
from graphcodec.codec.container import MAGIC, unpack, unseal
from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.codec.options import AUTO, CONTROLS, Options
from graphcodec.errors import GraphcodecError
from graphcodec.images.bands import BANDS
from graphcodec.images.files import peek
from graphcodec.images.image_file import ImageFile
from graphcodec.images.metadata import DEFLATED, ESSENTIAL, EXIF, from_stored, stripped, to_stored
from graphcodec.images.nodata import tagged_nodata, with_nodata
from graphcodec.images.palettes import check_palette, in_colours
from graphcodec.images.tags import as_sample, is_same_nodata
from graphcodec.palette import PALETTE, pack_palette, palette_in

__all__ = ["decode", "encode"]

SUFFIX = "gfc"


def is_gfc(stream: BinaryIO) -> bool:
    return peek(stream, len(MAGIC)) == MAGIC


def read_bytes(stream: BinaryIO) -> bytes:
    """The whole file; a foreign one is refused by its first bytes, however large it is."""
    if not is_gfc(stream):
        unseal(peek(stream, len(MAGIC)))
    return stream.read()


def encode(image: ImageFile, **options: Any) -> bytes:
    """Takes the keywords of `graphcodec.encode`, but for `maxval` and `metadata`, which are the image's.

    The image's no-data value is the default one. Indices into a palette are coded without loss.
    """
    image, keywords = prepare(image, options)
    return graphcodec.encode(image.samples, **keywords)


def prepare(image: ImageFile, options: Mapping[str, Any]) -> tuple[ImageFile, dict[str, Any]]:
    """The image as it is coded, with notes on what the options cost it, and the keywords for `graphcodec.encode`."""
    options = dict(options)
    if image.nodata is None:
        image = replace(image, nodata=tagged_nodata(image))
    if image.palette is not None:
        check_palette(image)
        if needs_colours(options):
            image = in_colours(image.noting("the colours are coded, as these options cannot keep a palette's indices"))
    image, options["nodata"] = choose_nodata(image, options)
    stored = to_stored(image.metadata)
    if image.palette is not None:
        Options(**{name: value for name, value in options.items() if name != "progress"})
        # A hole would be taken for a colour by whoever reads the header, and the tag travels in any case.
        options |= {"lossless": True, "max_error": None, "nodata": "none"}
        stored[PALETTE] = pack_palette(image.palette)
    elif BANDS in image.metadata and not image.has_alpha:
        options.pop("lossy_alpha", None)  # as alpha, a plain band would lose its holes
    return image, dict(maxval=image.maxval, metadata=stored, **options)


def needs_colours(options: Mapping[str, Any]) -> bool:
    """Whether loss is asked for. A bound alone only allows it."""
    has_control = any(options.get(name) is not None for name in CONTROLS)
    return has_control or bool(options.get("lossy_alpha")) or options.get("mode", AUTO) != AUTO


def choose_nodata(image: ImageFile, options: Mapping[str, Any]) -> tuple[ImageFile, Any]:
    """The image with a tag that is true of the coded samples, and the value for the codec."""
    asked, own = options.get("nodata", "auto"), image.nodata
    if own is None:
        return image, asked
    if asked == "auto":
        if (mode := options.get("mode", AUTO)) != AUTO:
            return image.noting(f"mode {mode} does not keep the holes that the no-data value {own} marks"), asked
        return image, own if math.isfinite(own) else asked  # NaN and the infinities are exact in any case
    value = as_sample(float(asked), image.samples.dtype) if isinstance(asked, Real) else None
    if is_same_nodata(value, own):
        return image, asked
    change = "dropped" if value is None else f"replaced by {value}"
    return with_nodata(image, value).noting(f"the file's no-data value {own} is {change}"), asked


def decode(
    data: bytes,
    *,
    threads: int | None = None,
    max_pixels: int = DEFAULT_MAX_PIXELS,
    progress: Callable[[int, int], None] | None = None,
    strip: bool = False,
    indices: bool = False,
) -> ImageFile:
    """`strip` leaves the metadata behind. With `indices`, a palette image keeps its palette."""
    stored = graphcodec.read_metadata(data)
    palette = palette_in(stored)
    stored.pop(PALETTE, None)
    metadata = readable(stored, [EXIF, *ESSENTIAL]) if strip else from_stored(stored)
    samples = graphcodec.decode(data, threads=threads, max_pixels=max_pixels, progress=progress, indices=True)
    kind = unpack(bytes(data), None).frame.sample_type
    image = ImageFile(samples, kind.maxval, metadata, palette=palette)
    check_palette(image)
    # The header's 0 for 16-bit grey is the codec's own default, which says nothing about the original file.
    is_default = kind.nodata == 0 and samples.dtype == np.uint16 and np.atleast_3d(samples).shape[2] == 1
    image = replace(image, nodata=tagged_nodata(image) if kind.nodata is None or is_default else kind.nodata)
    image = stripped(image) if strip else image
    return image if indices else in_colours(image)


def readable(stored: Mapping[str, bytes], names: Collection[str]) -> dict[str, bytes]:
    """Those of the named entries that are not damaged."""
    metadata: dict[str, bytes] = {}
    for name in stored:
        if name.removesuffix(DEFLATED) in names:
            with suppress(GraphcodecError):
                metadata |= from_stored({name: stored[name]})
    return metadata
