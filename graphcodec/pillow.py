"""Importing this module teaches Pillow, and imageio too, to open and save .gfc files.

import graphcodec.pillow
Image.open("depth.png").save("depth.gfc", max_error=4)
"""

from dataclasses import replace
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile

import graphcodec
import graphcodec.imageio
from graphcodec.codec.container import MAGIC, unpack
from graphcodec.errors import GraphcodecError
from graphcodec.images import gfc
from graphcodec.images.everyday import from_picture
from graphcodec.images.image_file import several_images
from graphcodec.images.metadata import from_stored, to_pillow
from graphcodec.images.plugins import MODES, PluginError, decoded_type, encode_and_warn, metadata_for
from graphcodec.images.png_chunks import to_text

__all__: list[str] = []

FORMAT = "GFC"
OPENED = "gfc"  # a key of `info`, which copies and crops inherit
CALLER = 3  # frames up from `save`, past Pillow's
MEMORY_TYPES = {"I;16": "<u2", "I": "=i4", "F": "=f4"}  # the other modes have bytes


class GfcImageFile(ImageFile.ImageFile):
    format = FORMAT
    format_description = "graphcodec"

    def _open(self) -> None:
        assert self.fp is not None
        try:
            container = unpack(self.fp.read(), None)
            metadata, (dtype, channels, maxval) = from_stored(container.metadata), decoded_type(container)
            self.text = to_text(metadata)
        except GraphcodecError as error:
            raise PluginError(str(error)) from error
        frame, sample_type = container.frame, container.frame.sample_type
        if (dtype.name, channels) not in MODES:
            kind = "16-bit colour or alpha" if maxval else f"{channels} channels of " * (channels > 1) + dtype.name
            raise PluginError(f"Pillow has no mode for {kind}: use graphcodec.decode")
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
            raise PluginError(str(error)) from error
        raw = np.ascontiguousarray(samples, MEMORY_TYPES.get(self.mode, "u1")).tobytes()
        self.set_as_raw(raw, "1;8" if self.mode == "1" else self.mode)
        return -1, 0


def save(picture: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    """Takes the options of `graphcodec.encode`; `icc_profile`, `exif`, `xmp`, `comment`, `text`, `pnginfo`; `strip`."""
    asked = picture.encoderinfo
    image = from_picture(picture)
    if picture.mode == "I" and picture.info.get(OPENED):  # it was never uint16
        image = replace(image, samples=np.array(picture), maxval=None)
    metadata = metadata_for(image.metadata, {"text": getattr(picture, "text", None), **asked})
    image = replace(image, maxval=asked.get("maxval", image.maxval), metadata=metadata)
    # What came from a .gfc file loses nothing more, and 32-bit integers lose nothing.
    stream.write(encode_and_warn(image, asked, picture.info.get(OPENED) or picture.mode == "I", CALLER))


def save_all(picture: Image.Image, stream: IO[bytes], filename: str | bytes) -> None:
    if getattr(picture, "n_frames", 1) > 1 or picture.encoderinfo.get("append_images"):
        raise several_images("this sequence")
    save(picture, stream, filename)


Image.register_open(FORMAT, GfcImageFile, lambda start: start.startswith(MAGIC))
Image.register_decoder(FORMAT, GfcDecoder)
Image.register_save(FORMAT, save)
Image.register_save_all(FORMAT, save_all)
Image.register_extension(FORMAT, f".{gfc.SUFFIX}")
