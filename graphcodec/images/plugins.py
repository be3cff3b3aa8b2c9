"""What the plugins for Pillow and imageio share: the keywords for metadata, and telling of loss."""

import struct
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

from PIL import ExifTags, Image

import graphcodec
from graphcodec.codec.container import Container
from graphcodec.codec.options import AUTO, CONTROLS, Options
from graphcodec.errors import ImageError
from graphcodec.images import gfc
from graphcodec.images.image_file import ImageFile
from graphcodec.images.metadata import EXIF, PNG_CHUNKS, from_pillow, to_pillow
from graphcodec.images.png_chunks import Chunk, from_text, to_metadata, to_text
from graphcodec.images.samples import distance, largest_maxval
from graphcodec.palette import palette_in

OPTIONS = (*(field.name for field in fields(Options)), "progress")
METADATA_KEYWORDS = ("icc_profile", "exif", "xmp", "comment", "text", "pnginfo", "strip")
MODES = {("uint8", 1): "L", ("uint8", 2): "LA", ("uint8", 3): "RGB", ("uint8", 4): "RGBA", ("uint16", 1): "I;16"}
MODES |= {("int8", 1): "I", ("int16", 1): "I", ("int32", 1): "I", ("float16", 1): "F", ("float32", 1): "F"}


class PluginError(ImageError, OSError):
    """The users of both libraries expect an OSError from a bad file."""


def decoded_type(container: Container) -> tuple[Any, int, int | None]:
    """The dtype, channels and maxval of what `decode` gives, which of a palette image is the colours."""
    if (palette := palette_in(container.metadata)) is not None:
        return palette.dtype, palette.shape[1], largest_maxval(palette.dtype)
    return container.frame.sample_type.dtype, container.frame.channels, container.frame.sample_type.maxval


def named_metadata(entries: Mapping[str, bytes]) -> dict[str, Any]:
    """As imageio gives it for other formats: texts by their keywords, Pillow's `info`, and EXIF tags by their names."""
    found: dict[str, Any] = {**to_text(entries), **to_pillow(entries)}
    if EXIF in entries:
        with suppress(OSError, SyntaxError, ValueError, struct.error):  # damaged EXIF is only carried
            (tags := Image.Exif()).load(entries[EXIF])
            found |= {ExifTags.TAGS[tag]: value for tag, value in tags.items() if tag in ExifTags.TAGS}
    return found


def metadata_for(own: Mapping[str, bytes], asked: Mapping[str, Any]) -> dict[str, bytes]:
    """An image's own entries, as the METADATA_KEYWORDS replace or drop them."""
    if asked.get("strip"):
        return {}
    replaced = from_pillow(dict.fromkeys(asked, b"any"))
    metadata = {name: content for name, content in own.items() if name not in replaced} | from_pillow(asked)
    if pnginfo := asked.get("pnginfo"):
        metadata |= to_metadata(Chunk(kind, content) for kind, content, _ in pnginfo.chunks)
    elif text := asked.get("text"):
        metadata[PNG_CHUNKS] = from_text(text)
    return metadata


def encode_and_warn(image: ImageFile, asked: Mapping[str, Any], stays_exact: bool, stacklevel: int) -> bytes:
    """With no control given the file is lossless if it `stays_exact`, and otherwise any loss gets a warning."""
    options = {name: asked[name] for name in OPTIONS if name in asked}
    if "gfc_mode" in asked:  # imageio takes `mode` for itself
        options["mode"] = asked["gfc_mode"]
    has_control = any(options.get(name) is not None for name in (*CONTROLS, "max_error", "lossless", "lossy_alpha"))
    leaves_the_choice = not has_control and options.get("mode", AUTO) == AUTO
    if leaves_the_choice and stays_exact:
        options["lossless"] = True
    image, keywords = gfc.prepare(image, options)
    data, notes = graphcodec.encode(image.samples, **keywords), list(image.notes)
    if leaves_the_choice and not stays_exact and image.maxval is not None:  # the other types are lossless by default
        decoded = graphcodec.decode(data, threads=options.get("threads"), max_pixels=image.samples.size)
        if largest := distance(image.samples.astype(decoded.dtype), decoded).max():
            notes.append(f"the file is lossy, largest error {largest}: give lossless=True, a max_error or a quality")
    for note in notes:
        warnings.warn(f"graphcodec: {note}", stacklevel=stacklevel + 1)
    return data
