"""The picture codecs that come with the optional imagecodecs package."""

from typing import ClassVar

import numpy as np

from graphcodec.bench.adapters.aids import LosslessPeer, LossyPeer, tolerance_in
from graphcodec.bench.adapters.base import ANY_CHANNELS, Ladder, Number, Rules, Settings
from graphcodec.bench.adapters.library import library, library_version
from graphcodec.bench.pictures import Picture

JXL_SIGNATURE = b"\0\0\0\x0cJXL \r\n\x87\n"
JXL_STREAM_BOXES = {b"jxlc": 8, b"jxlp": 12}  # and the length of their heads
SPIFF_START, SPIFF_BYTES = b"\xff\xd8\xff\xe8\0\x20SPIFF\0", 44


def jxl_container_size(data: bytes) -> int:
    """libjxl puts boxes around 16-bit and float images, only to name their level."""
    start, size = data.find(JXL_SIGNATURE), 0
    while 0 <= start < len(data):
        length = int.from_bytes(data[start : start + 4]) or len(data) - start
        size += JXL_STREAM_BOXES.get(data[start + 4 : start + 8], length)
        start += length
    return size


class JpegXl(LossyPeer):
    options: ClassVar[Rules] = {"distance": Number(0.05, 25, whole=False), "effort": Number(1, 10), "container": bool}
    controls = ("distance",)

    def version(self) -> str:
        return library_version("jpegxl")

    def ladder(self, picture: Picture) -> Ladder:
        return "distance", (0.2, 0.4, 0.8, 1.5, 3, 6, 12)

    def pack(self, picture: Picture, settings: Settings) -> bytes:
        options = {"distance": settings["distance"], "effort": settings.get("effort", 7)}
        return bytes(library().jpegxl_encode(picture.samples, **options, lossless=False, numthreads=1))

    def unpack(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        return library().jpegxl_decode(data, numthreads=1)

    def container_size(self, data: bytes) -> int:
        return jxl_container_size(data)


class LosslessJpegXl(LosslessPeer):
    options: ClassVar[Rules] = {**LosslessPeer.options, "effort": Number(1, 10), "ranked": bool, "container": bool}
    wide_channels = ANY_CHANNELS
    types = (*LosslessPeer.types, "float32")  # in float16 it turns NaN into infinity

    def version(self) -> str:
        return library_version("jpegxl")

    def pack(self, samples: np.ndarray, settings: Settings) -> bytes:
        return bytes(library().jpegxl_encode(samples, lossless=True, effort=settings.get("effort", 7), numthreads=1))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        return library().jpegxl_decode(data, numthreads=1)

    def container_size(self, data: bytes) -> int:
        return jxl_container_size(data)


class JpegLs(LosslessPeer):
    """Uses its own near-lossless mode, except where that would change holes or cannot express the bound."""

    options: ClassVar[Rules] = {**LosslessPeer.options, "container": bool}
    channels = deep_channels = (1, 3, 4)

    def version(self) -> str:
        return library_version("jpegls")

    def is_native(self, picture: Picture, settings: Settings) -> bool:
        bound = tolerance_in(settings)
        return picture.nodata is None and not bound.relative and bound.absolute <= (255 if picture.is_deep else 127)

    def encode(self, picture: Picture, settings: Settings) -> bytes:
        if self.is_native(picture, settings):
            return self.pack(picture.samples, settings, int(tolerance_in(settings).absolute))
        return super().encode(picture, settings)

    def decode(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        if self.is_native(like, settings):
            return np.minimum(library().jpegls_decode(data), like.maxval)
        return super().decode(data, like, settings)

    def pack(self, samples: np.ndarray, settings: Settings, bound: int = 0) -> bytes:
        # Noise outgrows the usual buffer. A sample's code has at most four times its bits, before bits are stuffed.
        return bytes(library().jpegls_encode(samples, bound, out=5 * samples.nbytes + 1024))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        return library().jpegls_decode(data)

    def container_size(self, data: bytes) -> int:
        return SPIFF_BYTES * (SPIFF_START in data)


class LibPng(LosslessPeer):
    """As most programs write PNG, where the `png` peer has Pillow look for the smallest file."""

    options: ClassVar[Rules] = {**LosslessPeer.options, "level": Number(1, 9)}

    def version(self) -> str:
        return library_version("png")

    def pack(self, samples: np.ndarray, settings: Settings) -> bytes:
        return bytes(library().png_encode(samples, settings.get("level", 6)))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        return library().png_decode(data)
