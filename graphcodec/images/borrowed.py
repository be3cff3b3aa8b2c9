"""Samples from one of imageio's plugins, for a format that has no reader here.

A plugin may rescale, convert or cut samples without a word, so each caller first makes sure from the header that this
file is not such a case. The plugin is always named and gets only bytes: left to itself imageio tries every plugin that
it has, and some of those read other files, run programs or download them.
"""

import io
from typing import Any

import imageio.v3 as imageio
import numpy as np
from PIL import Image

from graphcodec.errors import ImageError, LimitError
from graphcodec.images.image_file import parsing


def read_samples(data: bytes, kind: str, shape: tuple[int, int, int], plugin: str, **keywords: Any) -> np.ndarray:
    """In native byte order. `shape` is the height, width and channels that the header gives."""
    with parsing(kind):
        try:
            samples = imageio.imread(io.BytesIO(data), plugin=plugin, index=0, **keywords)
        except OSError as error:
            cause = error.__cause__ or error  # imageio's own message says only that the plugin failed
            if isinstance(cause, Image.DecompressionBombError):
                raise LimitError(f"{shape[1]}x{shape[0]} is more than Pillow reads of a {kind} file") from error
            raise cause from None
    if np.atleast_3d(samples).shape != shape:
        raise ImageError(f"damaged {kind} file: its samples do not match its header")
    return samples.astype(samples.dtype.newbyteorder("="), copy=False)


def inexact(what: str) -> ImageError:
    return ImageError(f"{what} is not supported, as it cannot be read exactly: convert the image to PNG or TIFF")
