"""Importing this module teaches imageio to read and write .gfc files. imageio has no way to find a plugin itself.

import graphcodec.imageio
imageio.v3.imwrite("depth.gfc", depth, max_error="1%")
"""

import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from imageio.config import FileExtension, PluginConfig, known_extensions, known_plugins
from imageio.core.request import URI_BYTES, URI_FILE, URI_FILENAME, InitializationError, IOMode, Request
from imageio.core.v3_plugin_api import ImageProperties, PluginV3
from PIL import Image, ImageMode

import graphcodec
from graphcodec.codec.container import MAGIC, unpack
from graphcodec.errors import GraphcodecError, OptionError
from graphcodec.images.everyday import from_picture
from graphcodec.images.files import FileError, is_special, write_whole
from graphcodec.images.gfc import SUFFIX
from graphcodec.images.image_file import ImageFile, several_images
from graphcodec.images.metadata import EXIF, from_stored
from graphcodec.images.plugins import (
    METADATA_KEYWORDS,
    MODES,
    OPTIONS,
    PluginError,
    decoded_type,
    encode_and_warn,
    metadata_for,
    named_metadata,
)
from graphcodec.images.samples import without_lone_axis
from graphcodec.images.tags import nodata_in, tags_in, upright
from graphcodec.palette import PALETTE

__all__: list[str] = []

NAME, EXTENSION = "graphcodec", f".{SUFFIX}"
KEYWORDS = (*OPTIONS, *METADATA_KEYWORDS, "maxval", "metadata", "gfc_mode", "shape")
CALLER = 3  # frames up from `Plugin.write`, past `imwrite`
# The arrays that were read, by their id. imageio returns plain arrays, which have no place for a mark.
READ_ARRAYS: WeakValueDictionary[int, np.ndarray] = WeakValueDictionary()


class Plugin(PluginV3):
    def __init__(self, request: Request) -> None:
        self.data: bytes | None = None  # the file, once it is read or written
        if request.mode.io_mode == IOMode.read:
            self.data = gfc_bytes(request.get_file())
        elif request.extension not in (EXTENSION, None):
            raise InitializationError(f"graphcodec writes only {EXTENSION} files")
        super().__init__(request)

    def close(self) -> None:
        if hasattr(self, "_request"):  # one that was declined goes on to the next plugin, and must stay open
            super().close()

    @contextmanager
    def reading(self, index: Any) -> Iterator[bytes]:
        if index not in (0, None, ...):
            raise IndexError(f"a {EXTENSION} file holds one image")
        assert self.data is not None
        try:
            yield self.data
        except OptionError:
            raise
        except GraphcodecError as error:
            raise PluginError(f"{self.request.filename}: {error}") from error

    def read(
        self,
        *,
        index: Any = 0,
        mode: str | None = None,
        pilmode: str | None = None,
        rotate: bool = False,
        exifrotate: bool = False,
        apply_gamma: bool = False,
        writeable_output: bool = True,
        **options: Any,
    ) -> np.ndarray:
        """Takes the keywords of `graphcodec.decode` and of imageio's plugin for Pillow, whose last two do nothing."""
        with self.reading(index) as data:
            samples = without_lone_axis(graphcodec.decode(data, **{"max_pixels": pillows_limit(), **options}))
            if not options.get("indices"):
                samples = samples.astype(self.properties().dtype, copy=False)
            if rotate or exifrotate:
                samples = upright(samples, self.entries().get(EXIF, b""))
        if mode := pilmode or mode:
            samples = converted(samples, mode)
        READ_ARRAYS[id(owner_of(samples))] = owner_of(samples)
        return samples[None] if index is ... else samples

    def iter(self, **keywords: Any) -> Iterator[np.ndarray]:
        yield self.read(**keywords)

    def properties(self, index: Any = 0) -> ImageProperties:
        with self.reading(index) as data:
            dtype, channels, maxval = decoded_type(container := unpack(data, None))
        shape = (container.frame.height, container.frame.width, *[channels] * (channels > 1))
        if (dtype.name, channels, maxval) == ("uint8", 1, 1):
            dtype = np.dtype(bool)  # as imageio gives every bitmap
        return ImageProperties((1, *shape), dtype, 1, True) if index is ... else ImageProperties(shape, dtype)

    def metadata(self, index: Any = 0, exclude_applied: bool = True) -> dict[str, Any]:
        """Keywords that make `write` give another image this one's metadata, maxval and no-data value."""
        with self.reading(index) as data:
            dtype, channels, maxval = decoded_type(container := unpack(data, None))
            found = named_metadata(entries := self.entries())
        if exclude_applied:
            found.pop("Orientation", None)  # as imageio does for other formats
        if mode := MODES.get((dtype.name, channels)):
            found["mode"] = "1" if (mode, maxval) == ("L", 1) else mode
        frame = container.frame
        found["shape"] = frame.width, frame.height  # in the order that imageio has from Pillow
        nodata = frame.sample_type.nodata
        if nodata is None and dtype.kind == "f":  # the header names no NaN or infinity, which are exact in any case
            nodata = nodata_in(tags_in(entries.get(EXIF, b"")), dtype)
        return found | {"maxval": maxval, "nodata": nodata, "metadata": entries}

    def entries(self) -> dict[str, bytes]:
        with self.reading(0) as data:
            stored = graphcodec.read_metadata(data)
            return from_stored({name: content for name, content in stored.items() if name != PALETTE})

    def write(
        self, ndimage: Any, *, mode: Any = None, format: str | None = None, is_batch: bool | None = None, **asked: Any
    ) -> bytes | None:
        """Nothing is opened before the whole file is ready."""
        if format is not None and format.lower() != SUFFIX:
            raise OptionError(f"graphcodec cannot write the format {format!r}: name another extension or plugin")
        if self.data is not None:
            raise several_images("this sequence")
        samples = only_image(ndimage, is_batch)
        if mode is not None and not is_pillow_mode(mode):
            mode, asked = None, asked | {"gfc_mode": mode}
        image, own = image_of(samples, mode), graphcodec._checked_metadata(asked.get("metadata") or {})
        image = replace(image, maxval=asked.get("maxval", image.maxval), metadata=metadata_for(own, asked))
        warn_of_unknown(asked, own)
        data = encode_and_warn(image, asked, id(owner_of(samples)) in READ_ARRAYS, CALLER)
        deliver(data, self.request)
        self.data = data
        return data if self.request._uri_type == URI_BYTES else None


def by_content(request: Request) -> Plugin:
    """For imageio's round of all plugins, when no extension tells it. A pipe that is looked into is spoilt for them."""
    if request.mode.io_mode != IOMode.read or (request._uri_type == URI_FILENAME and is_special(request.filename)):
        raise InitializationError("not a file to look into")
    if request._uri_type == URI_FILE and not can_seek(stream := request.get_file()):
        if not (hasattr(stream, "peek") and stream.peek(len(MAGIC)).startswith(MAGIC)):
            raise InitializationError("not a graphcodec stream")
    try:
        return Plugin(request)
    except InitializationError:
        request.finish()
        raise


def can_seek(stream: Any) -> bool:
    with suppress(AttributeError, OSError):
        stream.seek(stream.tell())
        return True
    return False


def gfc_bytes(stream: Any) -> bytes:
    """From where the stream stands, or else from its start, where imageio reads other formats."""
    if not can_seek(stream):
        return stream.read()
    position = stream.tell()
    for start in (position, 0):
        stream.seek(start)
        if stream.read(len(MAGIC)) == MAGIC:
            return MAGIC + stream.read()
    stream.seek(position)
    raise InitializationError("not a graphcodec file")


def deliver(data: bytes, request: Request) -> None:
    if request._uri_type != URI_FILENAME:
        request.get_file().write(data)
        return
    try:
        write_whole(request.filename, data, overwrite=True)
    except FileError as error:
        if isinstance(cause := error.__cause__, OSError):
            raise OSError(cause.errno, cause.strerror, request.filename) from None
        raise


def pillows_limit() -> int:
    """Programs that use imageio set the limit on pixels there. Pillow refuses at twice the number."""
    return sys.maxsize if Image.MAX_IMAGE_PIXELS is None else max(int(2 * Image.MAX_IMAGE_PIXELS), 1)


def owner_of(samples: np.ndarray) -> np.ndarray:
    """The array whose memory a crop or another view shares."""
    while isinstance(samples.base, np.ndarray):
        samples = samples.base
    return samples


def is_pillow_mode(mode: Any) -> bool:
    with suppress(KeyError):
        return bool(ImageMode.getmode(mode))
    return False


def converted(samples: np.ndarray, mode: str) -> np.ndarray:
    if samples.dtype != bool and (samples.dtype.name, np.atleast_3d(samples).shape[2]) not in MODES:
        raise OptionError(f"mode {mode} needs Pillow, which has no mode for these samples")
    if samples.dtype.kind in "if":  # Pillow has them only in 32 bits, and would take int8 for unsigned
        samples = samples.astype(f"{samples.dtype.kind}4")
    return np.array(Image.fromarray(samples).convert(mode))


def only_image(ndimage: Any, is_batch: bool | None) -> np.ndarray:
    """As imageio has it, a list is a sequence of images, and so is an array that cannot be one image."""
    if not isinstance(ndimage, list):
        ndimage = np.asarray(ndimage)
        if not (ndimage.ndim > 3 or ndimage.shape[2:] > (4,) if is_batch is None else is_batch):
            return ndimage
    if len(ndimage) > 1:
        raise several_images("this sequence")
    return np.asarray(ndimage[0] if len(ndimage) else ndimage)


def image_of(samples: np.ndarray, mode: str | None) -> ImageFile:
    """A mode of Pillow's says what the samples are, unless their type says the same."""
    if samples.dtype == bool:
        return ImageFile(samples.astype(np.uint8), 1)
    if mode in (None, MODES.get((samples.dtype.name, np.atleast_3d(samples).shape[2]))):
        return ImageFile.full_range(samples)
    return from_picture(Image.fromarray(samples, mode))


def warn_of_unknown(asked: Mapping[str, Any], entries: Mapping[str, bytes]) -> None:
    """imageio's other plugins pass over them, so they are no error. `metadata` gives texts and tags by name too."""
    if unknown := [name for name in asked if name not in KEYWORDS]:
        if unknown := sorted(set(unknown) - set(named_metadata(entries))):
            warnings.warn(f"graphcodec: unknown keywords have no effect: {', '.join(unknown)}", stacklevel=CALLER + 1)


def register() -> None:
    """Without an extension imageio asks its plugins in order, and some of its own would take or refuse anything."""
    others = dict(known_plugins)
    known_plugins.clear()
    known_plugins[f"{NAME}-by-content"] = PluginConfig(NAME, by_content.__name__, __name__)
    known_plugins.update(others | {NAME: PluginConfig(NAME, Plugin.__name__, __name__)})
    known_extensions[EXTENSION] = [FileExtension(extension=EXTENSION, priority=[NAME], name=NAME)]


register()
