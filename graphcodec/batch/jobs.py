"""The work on one file. A job writes nothing, so it can be dropped or run again, here or on another machine."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import graphcodec
from graphcodec.batch.loss import Loss, measure_loss
from graphcodec.images import gfc
from graphcodec.images.default_format import default_suffix
from graphcodec.images.formats import image_bytes, open_seekable, read_stream
from graphcodec.images.image_file import ImageFile
from graphcodec.images.permissions import Access, access_to


@dataclass(frozen=True)
class Product:
    data: bytes
    input_bytes: int
    width: int
    height: int
    notes: list[str]
    loss: Loss | None = None  # of an encode
    access: Access | None = None  # to the input

    @classmethod
    def of(
        cls,
        image: ImageFile,
        data: bytes,
        input_bytes: int,
        notes: list[str],
        access: Access | None,
        loss: Loss | None = None,
    ) -> "Product":
        height, width = image.samples.shape[:2]
        return cls(data, input_bytes, width, height, [*image.notes, *notes], loss, access)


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
            image = read_stream(stream, self.max_pixels, self.strip, indices=True)
            input_bytes, access = stream.seek(0, os.SEEK_END), access_to(stream)
        image, keywords = gfc.prepare(image, self.options)
        data = graphcodec.encode(image.samples, threads=self.threads, progress=self.progress, **keywords)
        loss, notes = measure_loss(image, data, keywords, self.threads)
        return Product.of(image, data, input_bytes, notes, access, loss)


@dataclass(frozen=True, kw_only=True)
class Decoding(Conversion):
    suffix: str | None  # None leaves the choice to each file

    def __call__(self, source: str | bytes) -> Product:
        with open_seekable(source) as stream:
            coded, access = gfc.read_bytes(stream), access_to(stream)
        image = gfc.decode(
            coded,
            threads=self.threads,
            max_pixels=self.max_pixels,
            progress=self.progress,
            strip=self.strip,
            indices=True,
        )
        data, notes = image_bytes(image, self.suffix or default_suffix(coded))
        return Product.of(image, data, len(coded), notes, access)
