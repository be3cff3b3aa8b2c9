"""The format that a .gfc file is decoded to when none is named: one that holds its samples, by preference the one
that they came from.
"""

import os
from collections.abc import Collection
from importlib.util import find_spec

import numpy as np

from graphcodec.codec.container import MAGIC, unpack
from graphcodec.codec.sample_type import has_maxval
from graphcodec.core.fields import Reader
from graphcodec.errors import GraphcodecError
from graphcodec.images.bands import BANDS
from graphcodec.images.metadata import DEFLATED, EXR_HEADER, PFM_SCALE

USUAL_SUFFIX = "png"
FIRST_BYTES = 32
FIRST_RELEASE_LAYOUT_BITS = 10  # a file that sets no other bit holds uint8 or uint16


def default_suffix(data: bytes) -> str:
    container = unpack(data, None)
    names = {name.removesuffix(DEFLATED) for name in container.metadata}
    return suffix_for(container.frame.sample_type.dtype, container.frame.channels, names)


def suffix_for(dtype: np.dtype, channels: int, names: Collection[str]) -> str:
    """The names of the metadata tell where the samples came from."""
    if has_maxval(dtype):
        return USUAL_SUFFIX
    if PFM_SCALE in names and dtype.name == "float32" and channels in (1, 3):
        return "pfm"
    if EXR_HEADER in names and dtype.kind != "i" and find_spec("OpenEXR"):
        return "exr"
    # TIFF has a place for most of what an image may carry, and .npy for none of it.
    return "tif" if BANDS in names or EXR_HEADER in names else "npy"


def default_suffix_at(path: str) -> str:
    """Most files of a batch are settled by their first bytes. One that cannot be read fails when it is decoded."""
    if not os.path.isfile(path):
        return USUAL_SUFFIX
    try:
        with open(path, "rb") as stream:
            start = Reader(stream.read(FIRST_BYTES))
            if start.take(len(MAGIC) + 1).startswith(MAGIC):
                _, layout = start.number(), start.number()
                if layout >> FIRST_RELEASE_LAYOUT_BITS:
                    return default_suffix(start.data + stream.read())
    except (OSError, GraphcodecError):
        pass
    return USUAL_SUFFIX
