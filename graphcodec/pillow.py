"""Importing this module teaches Pillow, and through it imageio, to open and save .gfc files.

import graphcodec.pillow
Image.open("depth.png").save("depth.gfc", max_error=4)
"""

from dataclasses import fields, replace
from importlib.util import find_spec
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile

import graphcodec
from graphcodec.codec.container import MAGIC, unpack
from graphcodec.codec.options import AUTO, CONTROLS, Options
from graphcodec.errors import GraphcodecError, ImageError
from graphcodec.images import gfc
from graphcodec.images.everyday import from_picture
from graphcodec.images.image_file import several_images
from graphcodec.images.metadata import PNG_CHUNKS, from_pillow, from_stored, to_pillow
from graphcodec.images.png_chunks import Chunk, from_text, to_metadata, to_text
from graphcodec.images.samples import largest_maxval
from graphcodec.palette import palette_in

__all__: list[str] = []

FORMAT = "GFC"
OPENED = "gfc"  # a key of `info`, which copies and crops inherit
KEYWORDS = (*(field.name for field in fields(Options)), "progress")
MODES = {("uint8", 1): "L", ("uint8", 2): "LA", ("uint8", 3): "RGB", ("uint8", 4): "RGBA", ("uint16", 1): "I;16"}
MODES |= {("int8", 1): "I", ("int16", 1): "I", ("int32", 1): "I", ("float16", 1): "F", ("float32", 1): "F"}
MEMORY_TYPES = {"I;16": "<u2", "I": "=i4", "F": "=f4"}  # the other modes have bytes


class PillowError(ImageError, OSError):
    """Pillow's users expect an OSError from a bad file."""


class GfcImageFile(ImageFile.ImageFile):
    format = FORMAT
    format_description = "graphcodec"

    def _open(self) -> None:
        assert self.fp is not None
        try:
            container = unpack(self.fp.read(), None)
            metadata, palette = from_stored(container.metadata), palette_in(container.metadata)
            self.text = to_text(metadata)
        except GraphcodecError as error:
            raise PillowError(str(error)) from error
        frame, sample_type = container.frame, container.frame.sample_type
        dtype, channels, maxval = sample_type.dtype, frame.channels, sample_type.maxval
        if palette is not None:  # which `decode` turns into colours
            dtype, channels, maxval = palette.dtype, palette.shape[1], largest_maxval(palette.dtype)
        if (dtype.name, channels) not in MODES:
            kind = "16-bit colour or alpha" if maxval else f"{channels} channels of " * (channels > 1) + dtype.name
            raise PillowError(f"Pillow has no mode for {kind}: use graphcodec.decode")
        mode = MODES[dtype.name, channels]
        self._mode = "1" if (mode, maxval) == ("L", 1) else mode
        self._size = frame.width, frame.height
        self.info.update({**self.text, **to_pillow(metadata), "maxval": maxval, "nodata": sample_type.nodata})
        self.info[OPENED] = True
        self.tile = [ImageFile._Tile(FORMAT, (0, 0, *self.size), 0, None)]

    def load_seek(self, position: int) -> None:
        """That there is such a method tells `ImageFile.Parser` to wait for the whole file."""
        assert self.fp is not None
        self.fp.seek(position)


class GfcDecoder(ImageFile.PyDecoder):
    _pulls_fd = True

    def decode(self, buffer: Any) -> tuple[int, int]:
        assert self.fd is not None
        try:
            # Image.open has applied Pillow's own limit on pixels.
            samples = graphcodec.decode(self.fd.read(), max_pixels=self.state.xsize * self.state.ysize)
        except GraphcodecError as error:
            raise PillowError(str(error)) from error
        raw = np.ascontiguousarray(samples, MEMORY_TYPES.get(self.mode, "u1")).tobytes()
        self.set_as_raw(raw, "1;8" if self.mode == "1" else self.mode)
        return -1, 0


def save(picture: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    """Takes the options of `graphcodec.encode`; `icc_profile`, `exif`, `xmp`, `comment`, `text`, `pnginfo`; `strip`."""
    asked = picture.encoderinfo
    image = from_picture(picture)
    if picture.mode == "I" and picture.info.get(OPENED):  # it was never uint16
        image = replace(image, samples=np.array(picture), maxval=None)
    metadata = from_pillow({**to_pillow(image.metadata), **asked})
    if pnginfo := asked.get("pnginfo"):
        metadata |= to_metadata(Chunk(kind, content) for kind, content, _ in pnginfo.chunks)
    elif text := asked.get("text", getattr(picture, "text", None)):
        metadata[PNG_CHUNKS] = from_text(text)
    image = replace(image, maxval=asked.get("maxval", image.maxval), metadata={} if asked.get("strip") else metadata)
    stream.write(gfc.encode(image, **options_for(picture)))


def options_for(picture: Image.Image) -> dict[str, Any]:
    """With no control given, what came from a .gfc file loses nothing more, and 32-bit integers lose nothing."""
    asked = picture.encoderinfo
    options = {name: asked[name] for name in KEYWORDS if name in asked}
    if "gfc_mode" in asked:  # imageio takes `mode` for itself
        options["mode"] = asked["gfc_mode"]
    is_asked = any(options.get(name) is not None for name in (*CONTROLS, "max_error", "lossless", "lossy_alpha"))
    if not is_asked and options.get("mode", AUTO) == AUTO and (picture.info.get(OPENED) or picture.mode == "I"):
        options["lossless"] = True
    return options


def save_all(picture: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    if getattr(picture, "n_frames", 1) > 1 or picture.encoderinfo.get("append_images"):
        raise several_images("this sequence")
    save(picture, stream, filename)


def register_with_imageio() -> None:
    from imageio.config import FileExtension, PluginConfig, known_extensions, known_plugins

    extension = f".{gfc.SUFFIX}"
    known_plugins["graphcodec"] = PluginConfig("graphcodec", "Plugin", "graphcodec.imageio")
    known_extensions[extension] = [FileExtension(extension=extension, priority=["graphcodec", "pillow"])]


if find_spec("imageio"):
    register_with_imageio()
Image.register_open(FORMAT, GfcImageFile, lambda start: start.startswith(MAGIC))
Image.register_decoder(FORMAT, GfcDecoder)
Image.register_save(FORMAT, save)
Image.register_save_all(FORMAT, save_all)
Image.register_extension(FORMAT, f".{gfc.SUFFIX}")
