"""The peers of the imagecodecs package that were made for arrays of numbers rather than for pictures."""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from graphcodec.bench.adapters.aids import LosslessPeer, error_ladder, tolerance_in
from graphcodec.bench.adapters.base import ANY_CHANNELS, Adapter, Ladder, Number, Rules, Settings
from graphcodec.bench.adapters.library import library, library_version
from graphcodec.bench.adapters.masks import filled, pack_holes, read_holes
from graphcodec.bench.pictures import Picture
from graphcodec.core.fields import Reader
from graphcodec.errors import TargetError

EVERY_TYPE = ("uint8", "uint16", "uint32", "int8", "int16", "int32", "float16", "float32", "float64")


class Zstd(LosslessPeer):
    """Differences along the rows, split into planes of bytes: the usual filters before a general compressor."""

    options: ClassVar[Rules] = {**LosslessPeer.options, "level": Number(1, 22)}
    wide_channels = ANY_CHANNELS
    types = EVERY_TYPE

    def version(self) -> str:
        return library_version("zstd")

    def pack(self, samples: np.ndarray, settings: Settings) -> bytes:
        patterns = samples.view(f"u{samples.itemsize}")
        steps = patterns.copy()
        steps[:, 1:] -= patterns[:, :-1]
        planes = steps.reshape(-1, 1).view(np.uint8).T.tobytes()
        return bytes(library().zstd_encode(planes, settings.get("level", 3)))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        planes = np.frombuffer(library().zstd_decode(data), np.uint8).reshape(dtype.itemsize, -1)
        steps = np.stack(list(planes), axis=1).view(f"u{dtype.itemsize}").reshape(shape)
        return steps.cumsum(axis=1, dtype=steps.dtype).view(dtype)


class Pcodec(LosslessPeer):
    options: ClassVar[Rules] = {**LosslessPeer.options, "level": Number(0, 12)}
    channels = deep_channels = ()
    wide_channels = ANY_CHANNELS
    types = EVERY_TYPE

    def version(self) -> str:
        return library_version("pcodec")

    def pack(self, samples: np.ndarray, settings: Settings) -> bytes:
        return bytes(library().pcodec_encode(np.ascontiguousarray(samples), settings.get("level", 8)))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        return library().pcodec_decode(data, shape, dtype)


class BoundedPeer(Adapter):
    """A codec with an absolute bound of its own. It gets the narrowest of its types that holds the samples."""

    options = LosslessPeer.options
    controls = LosslessPeer.controls
    channels: ClassVar[tuple[int, ...]] = ()
    deep_channels: ClassVar[tuple[int, ...]] = ()
    wide_channels = (1,)
    codec: ClassVar[str]
    types: ClassVar[tuple[str, ...]] = ("float32", "float64")
    has_own_mask: ClassVar[bool] = False

    @abstractmethod
    def pack(self, samples: np.ndarray, bound: float, valid: np.ndarray) -> bytes: ...

    @abstractmethod
    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> tuple[np.ndarray, np.ndarray | None]:
        """The samples, and which are valid if the codec has a mask."""

    def version(self) -> str:
        return library_version(self.codec)

    def ladder(self, picture: Picture) -> Ladder:
        return error_ladder(picture)

    def working_type(self, picture: Picture) -> np.dtype:
        return next(np.dtype(name) for name in self.types if np.can_cast(picture.samples.dtype, name))

    def encode(self, picture: Picture, settings: Settings) -> bytes:
        if (tolerance := tolerance_in(settings)).relative:
            raise TargetError("takes only absolute bounds")
        samples = np.where(picture.valid, picture.samples, 0) if self.has_own_mask else filled(picture)
        working = np.ascontiguousarray(samples, self.working_type(picture))
        bound = tolerance.absolute
        if samples.dtype.kind == "f":  # its result is rounded to the type once more
            bound = max(bound - float(np.spacing(np.abs(samples).max())), 0)
        else:
            bound = math.floor(bound) + 0.49 * (working.dtype.kind == "f")
        return pack_holes(picture, self.has_own_mask) + self.pack(working, bound, picture.valid)

    def decode(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        reader, dtype = Reader(data), like.samples.dtype
        kinds, places = read_holes(reader, like, self.has_own_mask)
        samples, valid = self.unpack(reader.take(reader.left), like.samples.shape, self.working_type(like))
        if samples.dtype.kind == "f" and dtype.kind != "f":
            samples = np.rint(samples).clip(np.iinfo(dtype).min, np.iinfo(dtype).max)
        samples = samples.astype(dtype, copy=False).reshape(like.samples.shape)
        if like.nodata is not None:
            strays = samples == dtype.type(like.nodata)
            samples[strays] = beside(dtype.type(like.nodata))
        for kind, place in zip(kinds, places if valid is None else [~valid, *places], strict=False):
            samples[place] = kind
        return samples


def beside(nodata: np.generic) -> float:
    """A valid value next to it, for a sample that came back as a hole."""
    if nodata.dtype.kind == "f":
        return np.nextafter(nodata, nodata.dtype.type(nodata.item() <= 0))
    return nodata.item() + (1 if nodata.item() <= 0 else -1)


class Lerc(BoundedPeer):
    """With its own mask of holes, then Deflate, as GeoTIFF files have it."""

    codec = "lerc"
    channels = deep_channels = (1,)
    types = ("int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64")
    has_own_mask = True

    def pack(self, samples: np.ndarray, bound: float, valid: np.ndarray) -> bytes:
        return bytes(library().lerc_encode(samples, bound, masks=None if valid.all() else valid, compression="deflate"))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> tuple[np.ndarray, np.ndarray | None]:
        return library().lerc_decode(data, masks=True)


class Sz3(BoundedPeer):
    codec = "sz3"

    def pack(self, samples: np.ndarray, bound: float, valid: np.ndarray) -> bytes:
        return bytes(library().sz3_encode(samples, "abs", bound, out=2 * samples.nbytes + (1 << 16)))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> tuple[np.ndarray, None]:
        return library().sz3_decode(data, shape, dtype), None


class Zfp(BoundedPeer):
    codec = "zfp"

    def pack(self, samples: np.ndarray, bound: float, valid: np.ndarray) -> bytes:
        modes = library().ZFP.MODE
        return bytes(library().zfp_encode(samples, bound, mode=modes.FIXED_ACCURACY if bound else modes.REVERSIBLE))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> tuple[np.ndarray, None]:
        return library().zfp_decode(data), None


class Sperr(BoundedPeer):
    codec = "sperr"
    options: ClassVar[Rules] = {"max_error": LosslessPeer.options["max_error"]}
    controls = ("max_error",)

    def ladder(self, picture: Picture) -> Ladder:
        key, bounds = error_ladder(picture)
        return key, [bound for bound in bounds if bound] or bounds

    def pack(self, samples: np.ndarray, bound: float, valid: np.ndarray) -> bytes:
        if not bound:
            raise TargetError("has no lossless mode")
        return bytes(library().sperr_encode(samples, bound, "pwe", numthreads=1))

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> tuple[np.ndarray, None]:
        return library().sperr_decode(data, numthreads=1), None
