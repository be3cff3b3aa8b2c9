"""A still-image codec for depth maps and photographs, with transforms that come from graphs.

    data = graphcodec.encode(array, psnr=44)
    array = graphcodec.decode(data)

Calls release the GIL and are safe from several threads. The codec loads at the first call.
"""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from graphcodec.caching import kept_for_ever
from graphcodec.codec.container import unpack
from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.codec.options import AUTO, DEFAULT_EFFORT, NoData, Options, check_number
from graphcodec.core import require_build
from graphcodec.errors import (
    FormatError,
    GraphcodecError,
    ImageError,
    LimitError,
    NewerFormatError,
    NotBuiltError,
    OptionError,
    TargetError,
)
from graphcodec.forking import guard_forks
from graphcodec.palette import colours_of, palette_in
from graphcodec.version import __version__

__all__ = [
    "FormatError",
    "GraphcodecError",
    "ImageError",
    "LimitError",
    "NewerFormatError",
    "NotBuiltError",
    "OptionError",
    "TargetError",
    "__version__",
    "decode",
    "encode",
    "info",
    "read_metadata",
]

guard_forks()
_require_build_once = kept_for_ever(require_build)


def encode(
    image: np.ndarray,
    *,
    quality: float | None = None,
    step: float | None = None,
    psnr: float | None = None,
    rmse: float | str | None = None,
    size: int | None = None,
    bpp: float | None = None,
    max_error: float | str | None = None,
    lossless: bool = False,
    lossy_alpha: bool = False,
    nodata: NoData = "auto",
    mode: str | os.PathLike[str] = AUTO,
    effort: int = DEFAULT_EFFORT,
    threads: int | None = None,
    maxval: int | None = None,
    metadata: Mapping[str, bytes] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> bytes:
    """Code an H×W or H×W×{1,2,3,4} array of integers or floats. The options are those of `graphcodec encode`.

    `maxval` is the largest value that a sample of uint8 or uint16 may take, if less than the type's; it is PSNR's peak.
    `metadata` is stored as it is. `progress` gets the samples done and due in each pass, starting at 0; calls come
    from any of the threads, one at a time.
    """
    options = Options(
        quality=quality,
        step=step,
        psnr=psnr,
        rmse=rmse,
        size=size,
        bpp=bpp,
        max_error=max_error,
        lossless=lossless,
        lossy_alpha=lossy_alpha,
        nodata=nodata,
        mode=mode,
        effort=effort,
        threads=threads,
    )
    chunks = _checked_metadata({} if metadata is None else metadata)
    _require_build_once()
    from graphcodec.codec.policy import encode_image

    return encode_image(image, options, maxval, chunks, progress)


def decode(
    data: bytes,
    *,
    threads: int | None = None,
    max_pixels: int = DEFAULT_MAX_PIXELS,
    progress: Callable[[int, int], None] | None = None,
    indices: bool = False,
) -> np.ndarray:
    """The array that was coded, with its shape and dtype, in native byte order.

    A file that the command made of a palette image gives its colours, or with `indices` the indices into its palette.
    """
    _check_decoding(threads, max_pixels)
    from graphcodec.codec.decoder import decode_image

    container = unpack(_as_bytes(data), max_pixels)
    palette = None if indices else palette_in(container.metadata)
    samples = decode_image(container, threads, progress=progress).image
    return samples if palette is None else colours_of(samples, palette)


def info(
    data: bytes, *, verify: bool = False, threads: int | None = None, max_pixels: int = DEFAULT_MAX_PIXELS
) -> dict[str, Any]:
    """The header as plain values, after a look at the checksum.

    With `verify` the file is decoded too, and "sections" tells what the payload's bytes were spent on.
    """
    _check_decoding(threads, max_pixels)
    from graphcodec.codec.summary import summarise

    return summarise(_as_bytes(data), verify, threads, max_pixels)


def read_metadata(data: bytes) -> dict[str, bytes]:
    """What `encode` was given as `metadata`."""
    return dict(unpack(_as_bytes(data), None).metadata)


def _checked_metadata(metadata: Mapping[str, bytes]) -> dict[str, bytes]:
    if not isinstance(metadata, Mapping) or not all(
        isinstance(name, str) and isinstance(content, bytes) for name, content in metadata.items()
    ):
        raise OptionError("metadata must map names to bytes")
    return dict(metadata)


def _check_decoding(threads: int | None, max_pixels: int) -> None:
    check_number("threads", threads, 1, whole=True)
    check_number("max-pixels", max_pixels, 1, whole=True)
    _require_build_once()


def _as_bytes(data: bytes) -> bytes:
    try:
        return data if isinstance(data, bytes) else memoryview(data).tobytes()
    except TypeError:
        raise FormatError(f"expected the bytes of a file, not {type(data).__name__}") from None
