"""imageio's way to .gfc files, which `graphcodec.pillow` registers. It goes through Pillow where that has a mode for
the samples, and past it where Pillow would cut or convert them."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np
from imageio.core.request import URI_BYTES, InitializationError, IOMode
from imageio.core.v3_plugin_api import ImageProperties, PluginV3
from imageio.plugins.pillow import PillowPlugin
from PIL import ImageMode

import graphcodec
from graphcodec.codec.container import MAGIC, unpack
from graphcodec.codec.options import Options
from graphcodec.errors import GraphcodecError, OptionError
from graphcodec.images.gfc import SUFFIX
from graphcodec.images.image_file import several_images
from graphcodec.images.metadata import from_pillow, to_stored

KEYWORDS = (*(field.name for field in fields(Options)), "maxval", "progress")


def pillow_holds(dtype: np.dtype, channels: int) -> bool:
    return dtype.name in ("bool", "uint8") or (dtype.name == "uint16" and channels == 1)


def is_pillow_mode(mode: Any) -> bool:
    try:
        return mode is None or bool(ImageMode.getmode(mode))
    except KeyError:
        return False


class Plugin(PluginV3):
    def __init__(self, request: Any) -> None:
        super().__init__(request)
        self.pillow: Any = None
        if request.mode.io_mode == IOMode.write:
            if (request.extension or request.format_hint) != f".{SUFFIX}":
                raise InitializationError("graphcodec writes only .gfc files")
            self.pillow = PillowPlugin(request)
            return
        if not request.firstbytes.startswith(MAGIC):
            raise InitializationError("not a graphcodec file")
        stream = request.get_file()
        start, self.data = stream.tell(), stream.read()
        stream.seek(start)
        try:
            self.frame = unpack(self.data, None).frame
        except GraphcodecError as error:
            raise InitializationError("left to Pillow, which names the damage") from error
        if pillow_holds(self.frame.sample_type.dtype, self.frame.channels):
            raise InitializationError("left to Pillow")

    def read(self, *, index: Any = 0, **conversions: Any) -> np.ndarray:
        if asked := [name for name in ("mode", "pilmode", "rotate", "apply_gamma") if conversions.get(name)]:
            raise OptionError(f"{asked[0]} needs Pillow, which has no mode for these samples")
        if index not in (0, None, ...):
            raise IndexError("a .gfc file holds one image")
        samples = graphcodec.decode(self.data)
        return samples[None] if index is ... else samples

    def iter(self) -> Iterator[np.ndarray]:
        yield self.read()

    def properties(self, index: Any = 0) -> Any:
        frame = self.frame
        shape = frame.height, frame.width, frame.channels
        return ImageProperties(
            shape if frame.channels > 1 or frame.has_channel_axis else shape[:2], frame.sample_type.dtype
        )

    def metadata(self, index: Any = 0, exclude_applied: bool = True) -> dict[str, Any]:
        header = graphcodec.info(self.data)
        return {key: header[key] for key in ("maxval", "nodata")}

    def write(self, ndimage: Any, *, mode: Any = None, **asked: Any) -> bytes | None:
        if not is_pillow_mode(mode):
            mode, asked = None, asked | {"gfc_mode": mode}
        samples = np.asarray(ndimage)
        if mode is not None or pillow_holds(samples.dtype, samples.shape[-1] if samples.ndim > 2 else 1):
            return self.pillow.write(ndimage, mode=mode, **asked)
        is_batch = isinstance(ndimage, list) or asked.get("is_batch") or samples.ndim > 3 or samples.shape[2:] > (4,)
        if is_batch and len(samples) > 1:
            raise several_images("this sequence")
        asked["mode"] = asked.get("gfc_mode", "auto")
        options = {name: asked[name] for name in KEYWORDS if name in asked}
        metadata = {} if asked.get("strip") else to_stored(from_pillow(asked))
        data = graphcodec.encode(samples[0] if is_batch else samples, metadata=metadata, **options)
        self.request.get_file().write(data)
        return data if self.request._uri_type == URI_BYTES else None

    def close(self) -> None:
        self.request.finish() if self.pillow is None else self.pillow.close()
