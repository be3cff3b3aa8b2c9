"""NumPy's .npy files. The header is checked before any memory is taken, and nothing is unpickled."""

import io
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from graphcodec.errors import ImageError
from graphcodec.images.files import LOOK_AHEAD
from graphcodec.images.image_file import (
    ImageFile,
    check_sample_type,
    check_size,
    lost_maxval,
    parsing,
    several_images,
    trailing,
)
from graphcodec.images.metadata import fit_metadata


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    with parsing(".npy"):
        major, _ = npy_format.read_magic(stream)
        shape, _, dtype = (npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0)(stream)
        check_sample_type(dtype)
        if len(shape) not in (2, 3) or (len(shape) == 3 and not 1 <= shape[2] <= 4):
            raise ImageError(f"the shape must be HxW or HxWxC with C from 1 to 4, not {shape}: save each frame apart")
        check_size(shape[1], shape[0], max_pixels)
        stream.seek(0)
        samples = npy_format.read_array(stream, allow_pickle=False)
    rest = stream.read(LOOK_AHEAD)
    if rest.startswith(npy_format.MAGIC_PREFIX):
        raise several_images("this .npy file")
    return ImageFile.full_range(samples.astype(dtype.newbyteorder("="), copy=False)).without(*trailing(rest))


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    stream = io.BytesIO()
    np.save(stream, image.samples)
    _, notes = fit_metadata(image, ".npy", [])
    if not image.is_full_range:
        notes.append(lost_maxval(".npy", image.maxval))
    return stream.getvalue(), notes
