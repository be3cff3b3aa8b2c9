"""The work on one file. A job writes nothing, so it can be dropped or run again, here or on another machine."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from graphcodec.batch.loss import Loss, measure_loss
from graphcodec.images import gfc
from graphcodec.images.formats import image_bytes, open_seekable, read_stream
from graphcodec.images.image_file import ImageFile


@dataclass(frozen=True)
class Product:
    data: bytes
    input_bytes: int
    width: int
    height: int
    notes: list[str]
    loss: Loss | None = None  # of an encode

    @classmethod
    def of(
        cls, image: ImageFile, data: bytes, input_bytes: int, notes: list[str], loss: Loss | None = None
    ) -> "Product":
        height, width = image.samples.shape[:2]
        return cls(data, input_bytes, width, height, notes, loss)


@dataclass(frozen=True, kw_only=True)
class Conversion(ABC):
    """What is done to every file of a batch. Calling it with a path, or with a file's content, does it."""

    max_pixels: int
    strip: bool
    threads: int | None = None
    progress: Callable[[int, int], None] | None = None

    @abstractmethod
    def __call__(self, source: str | bytes) -> Product: ...


@dataclass(frozen=True, kw_only=True)
class Encoding(Conversion):
    options: Mapping[str, Any]

    def __call__(self, source: str | bytes) -> Product:
        with open_seekable(source) as stream:
            image = read_stream(stream, self.max_pixels, self.strip)
            input_bytes = stream.seek(0, os.SEEK_END)
        data = gfc.encode(image, threads=self.threads, progress=self.progress, **self.options)
        loss, notes = measure_loss(image, data, self.options, self.threads)
        return Product.of(image, data, input_bytes, notes, loss)


@dataclass(frozen=True, kw_only=True)
class Decoding(Conversion):
    suffix: str

    def __call__(self, source: str | bytes) -> Product:
        with open_seekable(source) as stream:
            coded = gfc.read_bytes(stream)
        image = gfc.decode(
            coded, threads=self.threads, max_pixels=self.max_pixels, progress=self.progress, strip=self.strip
        )
        data, notes = image_bytes(image, self.suffix)
        return Product.of(image, data, len(coded), notes)
