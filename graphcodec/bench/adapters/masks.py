"""Holes for codecs that have none: masks beside the file, and the nearest sample in their place."""

import io

import numpy as np
from PIL import Image
from scipy import ndimage

from graphcodec.bench.pictures import Picture
from graphcodec.core.fields import Reader, sized


def filled(picture: Picture) -> np.ndarray:
    if picture.valid.all():
        return picture.samples
    if not picture.valid.any():
        return np.zeros_like(picture.samples)
    nearest = ndimage.distance_transform_edt(~picture.valid, return_distances=False, return_indices=True)
    return picture.samples[tuple(nearest)]


def pack_mask(valid: np.ndarray, effort: int | None = None) -> bytes:
    """The smaller of a 1-bit PNG and, where it is installed, lossless JPEG XL."""
    rows = valid.reshape(len(valid), -1)
    Image.fromarray(rows).save(png := io.BytesIO(), "PNG", optimize=True)
    try:
        from imagecodecs import jpegxl_encode

        jxl = jpegxl_encode(rows.astype(np.uint8), lossless=True, effort=effort, numthreads=1)
        return min(png.getvalue(), bytes(jxl), key=len)
    except ImportError:
        return png.getvalue()


def unpack_mask(data: bytes) -> np.ndarray:
    if data.startswith(b"\x89PNG"):
        return np.asarray(Image.open(io.BytesIO(data)))
    from imagecodecs import jpegxl_decode

    return jpegxl_decode(data, numthreads=1) > 0


def pack_holes(picture: Picture, has_own_mask: bool) -> bytes:
    """Each value that marks holes, and a mask for each. A codec's own mask serves for the first."""
    kinds = np.unique(picture.samples[~picture.valid])  # all NaNs are one
    places = [np.isnan(picture.samples) if np.isnan(kind) else picture.samples == kind for kind in kinds]
    return sized(kinds.tobytes()) + b"".join(sized(pack_mask(~place)) for place in places[has_own_mask:])


def read_holes(reader: Reader, like: Picture, has_own_mask: bool) -> tuple[np.ndarray, list[np.ndarray]]:
    """The values, and where those without the codec's own mask belong."""
    kinds = np.frombuffer(reader.sized(), like.samples.dtype)
    return kinds, [~unpack_mask(reader.sized()).reshape(like.samples.shape) for _ in kinds[has_own_mask:]]
