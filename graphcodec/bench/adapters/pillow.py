"""The peers that come with Pillow, tuned for PSNR rather than for looks."""

import io
import math
from typing import Any, ClassVar

import numpy as np
import PIL
from PIL import Image, features

from graphcodec.bench.adapters.aids import LosslessPeer, LossyPeer
from graphcodec.bench.adapters.base import Ladder, MissingCodecError, Number, Rules, Settings
from graphcodec.bench.pictures import Picture

JFIF_BYTES = 18
RIFF_BYTES = 20  # the heads of the file and of its first chunk


def save(samples: np.ndarray, file_format: str, **options: Any) -> bytes:
    Image.fromarray(samples).save(buffer := io.BytesIO(), file_format, **options)
    return buffer.getvalue()


def library_version(feature: str) -> str:
    if not features.check(feature):
        raise MissingCodecError(f"this Pillow was built without {feature}")
    return f"Pillow {PIL.__version__}, {feature} {features.version(feature)}"


class PillowPeer(LossyPeer):
    feature: ClassVar[str]
    controls: ClassVar[tuple[str, ...]] = ("quality",)
    deep_channels: ClassVar[tuple[int, ...]] = ()

    def version(self) -> str:
        return library_version(self.feature)

    def unpack(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        image = Image.open(io.BytesIO(data))
        return np.asarray(image if like.is_deep else image.convert(("L", "LA", "RGB", "RGBA")[like.channels - 1]))


class Jpeg(PillowPeer):
    feature = "jpg"
    options: ClassVar[Rules] = {"quality": Number(1, 100), "optimize": bool, "container": bool}
    channels = (1, 3)

    def ladder(self, picture: Picture) -> Ladder:
        return "quality", (6, 12, 25, 50, 75, 88, 95, 98)

    def pack(self, picture: Picture, settings: Settings) -> bytes:
        return save(picture.samples, "JPEG", **{"optimize": True, "subsampling": "4:4:4", **settings})

    def container_size(self, data: bytes) -> int:
        return JFIF_BYTES


class WebP(PillowPeer):
    feature = "webp"
    options: ClassVar[Rules] = {"quality": Number(0, 100), "method": Number(0, 6), "lossless": bool, "container": bool}
    controls = ("quality", "lossless")

    def ladder(self, picture: Picture) -> Ladder:
        return "quality", (2, 15, 40, 70, 85, 93, 98)

    def pack(self, picture: Picture, settings: Settings) -> bytes:
        return save(picture.samples, "WEBP", **{"method": 6, "exact": True, **settings})

    def container_size(self, data: bytes) -> int:
        return RIFF_BYTES


class Jpeg2000(PillowPeer):
    feature = "jpg_2000"
    options: ClassVar[Rules] = {"psnr": Number(1, 200, whole=False), "lossless": bool}
    controls = ("psnr", "lossless")
    deep_channels = (1,)

    def ladder(self, picture: Picture) -> Ladder:
        headroom = round(20 * math.log10(picture.maxval / picture.span))
        return "psnr", [headroom + psnr for psnr in range(28, 65 if picture.is_deep else 53, 4)]

    def pack(self, picture: Picture, settings: Settings) -> bytes:
        options: dict[str, Any] = {"no_jp2": True, "mct": int(picture.channels >= 3)}
        if not settings.get("lossless"):
            # OpenJPEG's peak is that of the sample type.
            psnr = settings["psnr"] + 20 * math.log10(np.iinfo(picture.samples.dtype).max / picture.maxval)
            options |= {"irreversible": True, "quality_mode": "dB", "quality_layers": [psnr]}
        return save(picture.samples, "JPEG2000", **options)


class Avif(PillowPeer):
    feature = "avif"
    options: ClassVar[Rules] = {"quality": Number(0, 100), "speed": Number(0, 10), "screen": bool, "container": bool}

    def ladder(self, picture: Picture) -> Ladder:
        return "quality", (5, 20, 35, 50, 65, 80, 90)

    def pack(self, picture: Picture, settings: Settings) -> bytes:
        samples, advanced = picture.samples, {"tune": "psnr"}
        # The palette tool is what makes AV1 good at depth maps, in which most neighbours are equal.
        if settings.get("screen", 2 * np.count_nonzero(samples[:, 1:] == samples[:, :-1]) > samples.size):
            advanced["tune-content"] = "screen"
        return save(
            samples,
            "AVIF",
            quality=settings["quality"],
            speed=settings.get("speed", 6),
            subsampling="4:0:0" if picture.channels < 3 else "4:4:4",
            max_threads=1,
            advanced=advanced,
        )

    def unpack(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        from PIL import AvifImagePlugin

        AvifImagePlugin.DEFAULT_MAX_THREADS = 1  # Pillow has no other way to say so when reading
        return super().unpack(data, like, settings)

    def container_size(self, data: bytes) -> int:
        return data.index(b"mdat") + 4 - (data.index(b"ftypavif") - 4)


class Png(LosslessPeer):
    deep_channels = (1,)

    def version(self) -> str:
        return library_version("zlib")

    def pack(self, samples: np.ndarray, settings: Settings) -> bytes:
        return save(samples, "PNG", optimize=True)

    def unpack(self, data: bytes, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        return np.asarray(Image.open(io.BytesIO(data)))
