"""What a careful user would do to code depth with a general-purpose codec."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from graphcodec.bench.adapters.base import Adapter, Ladder, Rules, Settings
from graphcodec.bench.adapters.indices import read_table, to_indices
from graphcodec.bench.adapters.masks import filled, pack_mask, unpack_mask
from graphcodec.bench.pictures import Picture
from graphcodec.core.fields import Reader
from graphcodec.errors import TargetError
from graphcodec.images.rounding import Tolerance

ERROR_SHARES = (1 / 1024, 1 / 512, 1 / 256, 1 / 128, 1 / 64, 1 / 32, 1 / 16)  # of the span
FLOAT_ERROR_SHARES = (1e-5, 1e-4, 1e-3, 1e-2, 3e-2)
LENGTH_BYTES = 3


def error_ladder(picture: Picture) -> Ladder:
    if picture.samples.dtype.kind == "f":
        return "max_error", [0, *(float(f"{share * picture.span:.2g}") for share in FLOAT_ERROR_SHARES)]
    return "max_error", sorted({0, *(round(share * picture.span) for share in ERROR_SHARES)})


def tolerance_in(settings: Settings) -> Tolerance:
    return Tolerance.of(settings.get("max_error", 0))


class LosslessPeer(Adapter):
    """A lossless codec, made lossy by a quantiser that keeps the holes.

    For an absolute bound on uint8 and uint16 that is uniform, and keeps 0, or the no-data value, to itself. For other
    bounds and types the codec gets indices into a table of levels.
    """

    options: ClassVar[Rules] = {"max_error": Tolerance, "lossless": bool}
    controls: ClassVar[tuple[str, ...]] = ("max_error", "lossless")
    types: ClassVar[tuple[str, ...]] = ("uint8", "uint16")  # that the codec itself takes

    @abstractmethod
    def pack(self, samples: np.ndarray, settings: Settings) -> bytes: ...

    @abstractmethod
    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray: ...

    def ladder(self, picture: Picture) -> Ladder:
        return error_ladder(picture)

    def needs_table(self, picture: Picture, settings: Settings) -> bool:
        if settings.get("ranked") or picture.samples.dtype.name not in self.types:
            return True
        tolerance = tolerance_in(settings)
        return bool(tolerance.relative) or (picture.is_wide and bool(tolerance.absolute))

    def encode(self, picture: Picture, settings: Settings) -> bytes:
        tolerance = tolerance_in(settings)
        if self.needs_table(picture, settings):
            table, indices = to_indices(picture, tolerance)
            if indices.dtype.name not in self.types:
                raise TargetError("needs more than 65,536 levels")
            return table + self.pack(indices, settings)
        step, pivot = 2 * int(tolerance.absolute) + 1, picture.nodata or 0
        if step == 1:
            return self.pack(picture.samples, settings)
        offsets = picture.samples.astype(np.int32) - pivot
        indices = np.sign(offsets) * ((np.abs(offsets) + step - 1) // step) + math.ceil(pivot / step)
        return self.pack(indices.astype(picture.samples.dtype), settings)

    def decode(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        shape, dtype = like.samples.shape, like.samples.dtype
        tolerance = tolerance_in(settings)
        if self.needs_table(like, settings):
            table = read_table(reader := Reader(data), like, tolerance)
            samples = table[self.unpack(reader.take(reader.left), shape, np.min_scalar_type(len(table) - 1))]
            return samples if like.is_wide else np.minimum(samples, like.maxval)
        bound, pivot = int(tolerance.absolute), like.nodata or 0
        if bound == 0:
            return self.unpack(data, shape, dtype)
        step = 2 * bound + 1
        indices = self.unpack(data, shape, dtype).astype(np.int32) - math.ceil(pivot / step)
        return np.clip(pivot + indices * step - np.sign(indices) * bound, 0, like.maxval).astype(dtype)


class LossyPeer(Adapter):
    """A transform codec. Holes are filled from the nearest sample, and a lossless mask brings them back."""

    mask_effort: ClassVar[int | None] = None  # of JPEG XL; None is the library's default

    @abstractmethod
    def pack(self, picture: Picture, settings: Settings) -> bytes: ...

    @abstractmethod
    def unpack(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray: ...

    def encode(self, picture: Picture, settings: Settings) -> bytes:
        if picture.nodata is None or settings.get("lossless"):
            return self.pack(picture, settings)
        samples, mask = picture.samples, b""
        if not picture.valid.all():
            mask = pack_mask(picture.valid, self.mask_effort)
            samples = filled(picture)
        return len(mask).to_bytes(LENGTH_BYTES) + mask + self.pack(replace(picture, samples=samples), settings)

    def decode(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        if like.nodata is None or settings.get("lossless"):
            return np.minimum(self.unpack(data, like, settings), like.maxval)
        end = LENGTH_BYTES + int.from_bytes(data[:LENGTH_BYTES])
        samples = np.minimum(self.unpack(data[end:], like, settings), like.maxval)
        samples[samples == like.nodata] = like.nodata - 1 if like.nodata else 1
        if end > LENGTH_BYTES:
            samples[~unpack_mask(data[LENGTH_BYTES:end]).reshape(samples.shape)] = like.nodata
        return samples
